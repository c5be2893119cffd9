#ifndef itkJeffreysMeanImageFilter_h
#define itkJeffreysMeanImageFilter_h

#include "itkImage.h"
#include "itkJeffreysImageFilterBase.h"
#include "jdtiFrame.h"
#include "jdtiSubjectMean.h"
#include "jdtiWeights.h"

namespace itk
{

/** \class JeffreysMeanImageFilter
 * \brief The weighted Jeffreys centroid across any number of images, voxel by voxel.
 *
 * Give the subjects with SetInput(i, image) or PushBackInput. Each is turned from the frame that travels with it to
 * that of the first. They share one grid and one unit; another grid is an error, and so is a plainly different unit
 * wherever the filter sees its inputs whole. At each voxel, subjects that are background there are left out. The
 * automatic floor is that of all subjects together.
 *
 * The filter's own memory does not grow with the number of inputs. To keep theirs low as well, set a floor and stream.
 *
 * \sa JeffreysImageFilterBase for the mask, which applies to every subject, and the floor.
 * \ingroup JeffreysDTI
 */
template <typename TImage, typename TMaskImage = Image<unsigned char, TImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT JeffreysMeanImageFilter : public JeffreysImageFilterBase<TImage, TMaskImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(JeffreysMeanImageFilter);

  using Self = JeffreysMeanImageFilter;
  using Superclass = JeffreysImageFilterBase<TImage, TMaskImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  using DispersionImageType = Image<typename TImage::PixelType::ValueType, TImage::ImageDimension>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(JeffreysMeanImageFilter);

  /** One for each input, not negative, and of any sum. With none, which is the default, they are equal. */
  void
  SetWeights(const std::vector<double> & weights)
  {
    jdti::core::Change(*this, m_Weights, weights);
  }
  itkGetConstReferenceMacro(Weights, std::vector<double>);

  /** The fraction of all the weight that must be foreground. With the default, 0, one subject is enough. */
  itkSetMacro(MinimumCoverage, double);
  itkGetConstMacro(MinimumCoverage, double);

  /** The weighted mean of the subjects' Jeffreys divergences from the centroid, (tr(D^-1 X) + tr(X^-1 D)) / 2 - 3. */
  DispersionImageType *
  GetDispersionOutput()
  {
    return static_cast<DispersionImageType *>(this->ProcessObject::GetOutput(1));
  }

  using Superclass::MakeOutput;
  DataObject::Pointer
  MakeOutput(ProcessObject::DataObjectPointerArraySizeType index) override
  {
    return index == 1 ? DataObject::Pointer(DispersionImageType::New().GetPointer()) : Superclass::MakeOutput(index);
  }

protected:
  JeffreysMeanImageFilter()
  {
    this->SetNumberOfRequiredOutputs(2);
    this->SetNthOutput(1, Self::MakeOutput(1));
  }
  ~JeffreysMeanImageFilter() override = default;

  jdti::core::Box
  Reach(const jdti::core::Box & outputs) const override
  {
    return outputs;
  }

  /** Few enough rows that their sums stay in the cache from one subject to the next. */
  std::vector<jdti::core::Box>
  Tiles(const jdti::core::Box & outputs, unsigned) const override
  {
    return jdti::core::CutBox(outputs, { outputs[0].Size() + 1, 32, 1 });
  }

  bool
  MovesTissue() const override
  {
    return true;
  }

  jdti::core::Limits
  Survey(const jdti::core::TensorInput & first, std::optional<double> given) const override
  {
    using namespace jdti::core;
    if (given && this->GetOutput()->GetRequestedRegion() != this->GetOutput()->GetLargestPossibleRegion())
    {
      return *given;
    }
    Cohort                                      cohort;
    std::vector<std::pair<std::string, Tissue>> subjects;
    for (unsigned i = 0; i < this->GetNumberOfIndexedInputs(); ++i)
    {
      if (this->WeightOf(i) > 0)
      {
        subjects.emplace_back("input " + std::to_string(i), TensorSample({ ViewOf(*this->GetInput(i)), first.mask }));
        cohort.Add(subjects.back().first, subjects.back().second);
      }
    }
    cohort.CheckUnits();
    const Limits limits = cohort.LimitsFor(given);
    for (const auto & [name, tissue] : subjects)
    {
      for (const Advice & doubt : tissue.Doubts(limits, static_cast<bool>(first.mask)))
      {
        Warn(*this, doubt.About(name));
      }
    }
    return limits;
  }

  void
  BeforeThreadedGenerateData() override
  {
    using namespace jdti::core;
    const auto toRAS = [this](unsigned i) { return ComponentsToRAS(*this->GetInput(i)); };
    m_Turns.clear();
    for (unsigned i = 0; i < this->GetNumberOfIndexedInputs(); ++i)
    {
      m_Turns.push_back(TurnBetween(toRAS(i), toRAS(0)));
    }
  }

  jdti::core::ScreenCounts
  ComputeTile(const jdti::core::TensorInput & first, const jdti::core::Box & tile) override
  {
    using namespace jdti::core;
    const Execution oneThread{ 1, {} };
    SubjectMean     mean(tile);
    ScreenCounts    counts;
    for (unsigned i = 0; i < this->GetNumberOfIndexedInputs(); ++i)
    {
      counts +=
        mean.Add({ ViewOf(*this->GetInput(i)), first.mask, first.limits }, this->WeightOf(i), oneThread, m_Turns[i]);
    }
    mean.Write(ViewOf(*this->GetOutput()), ViewOf(*this->GetDispersionOutput()), m_MinimumCoverage, oneThread);
    return counts;
  }

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    for (unsigned i = 0; i < this->GetNumberOfIndexedInputs(); ++i)
    {
      if (this->GetInput(i) == nullptr)
      {
        itkExceptionMacro(<< "input " << i << " is not set");
      }
    }
    if (!(m_MinimumCoverage >= 0 && m_MinimumCoverage <= 1))
    {
      itkExceptionMacro(<< "MinimumCoverage is " << m_MinimumCoverage << "; it must be from 0 to 1");
    }
    jdti::core::WithITKErrors(*this,
                              [this] { jdti::core::NormalizeWeights(m_Weights, this->GetNumberOfIndexedInputs()); });
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "Weights:" << (m_Weights.empty() ? " equal" : "");
    for (const double weight : m_Weights)
    {
      os << ' ' << weight;
    }
    os << '\n' << indent << "MinimumCoverage: " << m_MinimumCoverage << '\n';
  }

private:
  double
  WeightOf(unsigned input) const
  {
    return m_Weights.empty() ? 1 : m_Weights[input];
  }

  std::vector<jdti::core::Matrix3> m_Turns;
  std::vector<double>              m_Weights;
  double                           m_MinimumCoverage{ 0 };
};

} // namespace itk

#endif
