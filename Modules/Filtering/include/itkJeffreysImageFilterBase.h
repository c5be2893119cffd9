#ifndef itkJeffreysImageFilterBase_h
#define itkJeffreysImageFilterBase_h

#include "itkImageToImageFilter.h"
#include "jdtiImageFrame.h"
#include "jdtiImageMask.h"
#include "jdtiRunTiles.h"
#include "jdtiSurvey.h"
#include "jdtiUntouchedBuffer.h"

#include <mutex>

namespace itk
{

/** \class JeffreysImageFilterBase
 * \brief The mask, the floor and the counts that the filters of this module share.
 *
 * A voxel is background if it is all zero, has a non-finite component, is zero in the mask, or is negligible: under a
 * fiftieth of the floor. It has no weight. Eigenvalues under the floor are raised to it first. The automatic floor,
 * which is the default, is about a tenth of the tissue's mean diffusivity, and so needs the whole input; a filter given
 * a floor streams. Under the automatic floor, a tensor far larger than any fluid's is a wild fit, and has no weight.
 * Where a filter sees its input or output whole, a doubt about it is an ITK warning.
 *
 * Use the public members through the derived filters. The protected ones may change between releases.
 *
 * \ingroup JeffreysDTI
 */
template <typename TImage, typename TMaskImage>
class ITK_TEMPLATE_EXPORT JeffreysImageFilterBase
  : public ImageToImageFilter<TImage, TImage>
  , public jdti::core::TissueMover
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(JeffreysImageFilterBase);

  using Self = JeffreysImageFilterBase;
  using Superclass = ImageToImageFilter<TImage, TImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  using ImageType = TImage;
  using MaskImageType = TMaskImage;
  using RegionType = typename TImage::RegionType;
  static constexpr unsigned int ImageDimension = TImage::ImageDimension;

  itkOverrideGetNameOfClassMacro(JeffreysImageFilterBase);

  /** Optional: any scalar type, with the input's voxels; its axes may run another way. */
  itkSetInputMacro(MaskImage, MaskImageType);
  itkGetInputMacro(MaskImage, MaskImageType);

  /** In the image's unit; turns AutomaticFloor off. With 0, tensors that are not positive definite have no weight. */
  void
  SetFloor(double floor)
  {
    jdti::core::Change(*this, m_Floor, floor);
    this->AutomaticFloorOff();
  }
  itkGetConstMacro(Floor, double);

  itkSetMacro(AutomaticFloor, bool);
  itkGetConstMacro(AutomaticFloor, bool);
  itkBooleanMacro(AutomaticFloor);

  /** The floor of the last update, whether given or found. */
  virtual double
  GetAppliedFloor() const
  {
    return m_Limits.floor;
  }

  /** Counts over the region of the last update; under streaming, that is the last piece. */
  SizeValueType
  GetNumberOfNonFiniteVoxels() const
  {
    return static_cast<SizeValueType>(m_Counts.nonFinite);
  }
  SizeValueType
  GetNumberOfRaisedVoxels() const
  {
    return static_cast<SizeValueType>(m_Counts.raised);
  }
  SizeValueType
  GetNumberOfWildVoxels() const
  {
    return static_cast<SizeValueType>(m_Counts.wild);
  }

protected:
  JeffreysImageFilterBase()
  {
    this->AddOptionalInputName("MaskImage");
    this->DynamicMultiThreadingOn();
  }
  ~JeffreysImageFilterBase() override = default;

  /** The input voxels that some output voxels need. */
  virtual jdti::core::Box
  Reach(const jdti::core::Box & outputs) const = 0;

  /** The pieces that threads take in turn. */
  virtual std::vector<jdti::core::Box>
  Tiles(const jdti::core::Box & outputs, unsigned threads) const = 0;

  /** Called on several threads at once. */
  virtual jdti::core::ScreenCounts
  ComputeTile(const jdti::core::TensorInput & input, const jdti::core::Box & tile) = 0;

  virtual bool
  NeedsWholeInput() const
  {
    return m_AutomaticFloor;
  }

  /** Returns the limits to apply, and warns of doubts. Only with a given floor may the input be a part. */
  virtual jdti::core::Limits
  Survey(const jdti::core::TensorInput & input, std::optional<double> given) const
  {
    using namespace jdti::core;
    const Tissue tissue(this->SeesWholeInput() ? TensorSample(input) : TensorSample());
    for (const Advice & doubt : tissue.Doubts(tissue.LimitsFor(given), static_cast<bool>(input.mask)))
    {
      Warn(*this, doubt);
    }
    return tissue.LimitsFor(given);
  }

  bool
  SeesWholeInput() const
  {
    const auto whole = [](const auto * image) {
      return image == nullptr || image->GetBufferedRegion() == image->GetLargestPossibleRegion();
    };
    return whole(this->GetInput()) && whole(this->GetMaskImage());
  }

  /** The input, the mask and the applied floor, during an update. */
  const jdti::core::TensorInput &
  ScreenedInput() const
  {
    return m_Input;
  }
  const jdti::core::ScreenCounts &
  Counts() const
  {
    return m_Counts;
  }

  /** Whether a setting or any input is newer than that. */
  bool
  ChangedSince(const TimeStamp & time)
  {
    const auto changed = [&time](const DataObject * data) {
      return data != nullptr && std::max(data->GetMTime(), data->GetUpdateMTime()) > time.GetMTime();
    };
    const auto inputs = this->GetInputs();
    return this->GetMTime() > time.GetMTime() || std::any_of(inputs.begin(), inputs.end(), changed);
  }

  /** For a kernel that runs before the tiles: the filter's threads, and abort. */
  jdti::core::Execution
  KernelExecution() const
  {
    return { jdti::core::ThreadCountOf(*this), [this](double) { jdti::core::CheckAbort(*this); } };
  }

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    if (!m_AutomaticFloor && !(m_Floor >= 0 && std::isfinite(m_Floor)))
    {
      itkExceptionMacro(<< "Floor is " << m_Floor << "; it must be finite and not negative");
    }
  }

  void
  VerifyInputInformation() const override
  {
    for (const auto & name : this->GetInputNames())
    {
      const auto * image = dynamic_cast<const ImageBase<ImageDimension> *>(this->ProcessObject::GetInput(name));
      jdti::core::RequireSameGrid(*this, *this->GetInput(), image, name);
    }
  }

  void
  GenerateOutputInformation() override
  {
    using namespace jdti::core;
    Superclass::GenerateOutputInformation();
    SetFrameOf(*this->GetOutput(), FrameOf(this->GetInput()), ComponentsToRAS(*this->GetInput()));
  }

  void
  GenerateInputRequestedRegion() override
  {
    const TImage &  output = *this->GetOutput();
    jdti::core::Box needed = jdti::core::WholeBox(jdti::core::GridOf(*this->GetInput()).size);
    if (!this->NeedsWholeInput())
    {
      needed = this->Reach(jdti::core::BoxOf(output.GetRequestedRegion(), output));
    }
    for (const auto & input : this->GetInputs())
    {
      if (auto * image = dynamic_cast<ImageBase<ImageDimension> *>(input.GetPointer()))
      {
        image->SetRequestedRegion(jdti::core::RegionOf(needed, *image));
      }
    }
    jdti::core::RequestMask(this->GetMaskImage(), jdti::core::GridOf(*this->GetInput()), needed);
  }

  void
  GenerateData() override
  {
    using namespace jdti::core;
    TImage & output = *this->GetOutput();
    ReserveUntouched(output);
    this->AllocateOutputs();

    m_Counts = {};
    // The pieces of a streamed update share one survey.
    const bool fresh = this->ChangedSince(m_FloorTime);
    m_Input = { ViewOf(*this->GetInput()), MaskOfFilter(*this, fresh) };
    WithITKErrors(*this, [&] {
      if (fresh)
      {
        m_Limits = this->Survey(m_Input, m_AutomaticFloor ? std::nullopt : std::optional(m_Floor));
        m_FloorTime.Modified();
      }
      m_Input.limits = m_Limits;
      this->BeforeThreadedGenerateData();
      RunTiles(*this,
               this->Tiles(BoxOf(output.GetRequestedRegion(), output), ThreadCountOf(*this)),
               [&](const Box & tile) { this->DynamicThreadedGenerateData(RegionOf(tile, output)); });
      this->AfterThreadedGenerateData();
    });
    m_Input = {};
    if (output.GetBufferedRegion() == output.GetLargestPossibleRegion() && !HasForeground(ViewOf(output)))
    {
      Warn(*this, EmptyResult(this->GetMaskImage() != nullptr, this->HasInput("Transform")).About("the output"));
    }
  }

  void
  DynamicThreadedGenerateData(const RegionType & region) override
  {
    const auto            counts = this->ComputeTile(m_Input, jdti::core::BoxOf(region, *this->GetOutput()));
    const std::lock_guard lock(m_CountsMutex);
    m_Counts += counts;
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent
       << "AutomaticFloor: " << (m_AutomaticFloor ? "On (needs the whole input; set a floor to stream)" : "Off")
       << '\n';
    os << indent << "Floor: " << m_Floor << '\n';
    os << indent << "AppliedFloor: " << m_Limits.floor << '\n';
    os << indent << "NumberOfNonFiniteVoxels: " << m_Counts.nonFinite << '\n';
    os << indent << "NumberOfRaisedVoxels: " << m_Counts.raised << '\n';
    os << indent << "NumberOfWildVoxels: " << m_Counts.wild << '\n';
  }

private:
  double m_Floor{ 0 };
  bool   m_AutomaticFloor{ true };

  jdti::core::Limits       m_Limits;
  TimeStamp                m_FloorTime;
  jdti::core::TensorInput  m_Input;
  jdti::core::ScreenCounts m_Counts;
  std::mutex               m_CountsMutex;
};

} // namespace itk

#endif
