#ifndef itkJeffreysDenoisingImageFilter_h
#define itkJeffreysDenoisingImageFilter_h

#include "itkImage.h"
#include "itkJeffreysImageFilterBase.h"
#include "itkVectorImage.h"
#include "jdtiDenoising.h"
#include "jdtiGradientContainer.h"

namespace itk
{

/** \class JeffreysDenoisingImageFilter
 * \brief Removes noise from a tensor image and keeps its edges, at a strength found from the data.
 *
 * Each tensor becomes a Jeffreys centroid of its neighbours. Their weights fall with distance, and with the difference
 * between voxels of a guide image, relative to the local noise. The centroid is rescaled to a weighted mean of the
 * traces, since noise would otherwise shrink it. docs/denoising.md has the equations.
 *
 * Pixels are DiffusionTensor3D or SymmetricSecondRankTensor of 3x3 floats or doubles, in 2D or 3D. The filter asks for
 * its whole input unless it is given both a floor and a noise level or model; then it streams. With a level, it first
 * reads the input once, piece by piece, for the noise's correlation. With a model, it reads only what it needs.
 *
 * \sa JeffreysImageFilterBase for the mask and the floor.
 * \ingroup JeffreysDTI
 */
template <typename TImage, typename TMaskImage = Image<unsigned char, TImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT JeffreysDenoisingImageFilter : public JeffreysImageFilterBase<TImage, TMaskImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(JeffreysDenoisingImageFilter);

  using Self = JeffreysDenoisingImageFilter;
  using Superclass = JeffreysImageFilterBase<TImage, TMaskImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  static constexpr unsigned int ImageDimension = TImage::ImageDimension;
  using DwiImageType = VectorImage<float, ImageDimension>;
  using GradientDirectionContainerType = jdti::core::GradientContainer;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(JeffreysDenoisingImageFilter);

  /** Multiplies the noise that the weights allow for. The default is 1; 0 applies the floor and nothing else. */
  itkSetMacro(Strength, double);
  itkGetConstMacro(Strength, double);

  /** The typical relative error of a diffusivity, about 0.07 at an SNR of 20; turns AutomaticNoiseLevel off. The
   * noise near each voxel is still measured, and this level anchors that measure. */
  void
  SetNoiseLevel(double level)
  {
    jdti::core::Change(*this, m_NoiseLevel, level);
    this->AutomaticNoiseLevelOff();
  }
  itkGetConstMacro(NoiseLevel, double);

  /** Such as GetAppliedNoiseModel() gave for this or a like image. It sets the noise level too, and serves for as long
   * as AutomaticNoiseLevel is off. */
  void
  SetNoiseModel(const jdti::NoiseModel & model)
  {
    m_NoiseModel = model;
    this->SetNoiseLevel(model.level);
    this->Modified();
  }

  /** Optional: the scan that was fitted, with a component for each volume, on the input's grid. The automatic noise
   * level is then measured from the residuals of a fit to it, and the filter is checked against them: see errorLeft in
   * GetAppliedNoiseModel(). It needs a gradient table, in any frame. */
  itkSetInputMacro(Dwi, DwiImageType);
  itkGetInputMacro(Dwi, DwiImageType);
  void
  SetGradientTable(const jdti::GradientTable & gradients)
  {
    m_GradientTable = gradients;
    this->Modified();
  }
  /** As DiffusionTensor3DReconstructionImageFilter takes them. */
  void
  SetGradientTable(const GradientDirectionContainerType * directions, double bValue)
  {
    this->SetGradientTable(jdti::core::TableOf(*directions, bValue));
  }

  itkSetMacro(AutomaticNoiseLevel, bool);
  itkGetConstMacro(AutomaticNoiseLevel, bool);
  itkBooleanMacro(AutomaticNoiseLevel);

  /** Those of the last update, whether given or found. */
  itkGetConstReferenceMacro(AppliedNoiseModel, jdti::NoiseModel);
  double
  GetAppliedNoiseLevel() const
  {
    return m_AppliedNoiseModel.level;
  }

protected:
  JeffreysDenoisingImageFilter() { this->AddOptionalInputName("Dwi"); }
  ~JeffreysDenoisingImageFilter() override = default;

  jdti::core::Box
  Reach(const jdti::core::Box & outputs) const override
  {
    return this->Parameters().Support().Reach(outputs);
  }

  std::vector<jdti::core::Box>
  Tiles(const jdti::core::Box & outputs, unsigned threads) const override
  {
    return this->Parameters().Tiles(outputs, threads);
  }

  bool
  NeedsWholeInput() const override
  {
    return m_AutomaticNoiseLevel || Superclass::NeedsWholeInput();
  }

  void
  GenerateData() override
  {
    if (!this->HasModel() && !this->SeesWholeInput() && this->SurveyIsStale())
    {
      jdti::core::WithITKErrors(*this, [this] { this->SurveyInPieces(); });
    }
    Superclass::GenerateData();
  }

  void
  BeforeThreadedGenerateData() override
  {
    using namespace jdti::core;
    if (this->HasModel())
    {
      m_AppliedNoiseModel = this->Parameters().Noise();
    }
    // The pieces of a streamed update share one survey.
    else if (this->SeesWholeInput() && this->ChangedSince(m_SurveyTime))
    {
      const Index3 size = GridOf(*this->GetInput()).size;
      NoiseSurvey  survey(size);
      survey.Add(this->ScreenedInput(), WholeBox(size), this->KernelExecution(), this->GivenScan());
      this->Apply(survey, this->ScreenedInput().limits);
    }
  }

  jdti::core::ScreenCounts
  ComputeTile(const jdti::core::TensorInput & input, const jdti::core::Box & tile) override
  {
    jdti::core::Denoising denoising = this->Parameters();
    denoising.noiseModel = m_AppliedNoiseModel;
    return jdti::core::DenoiseTensors(input, denoising, jdti::core::ViewOf(*this->GetOutput()), tile, { 1, {} });
  }

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    jdti::core::WithITKErrors(*this, [this] { this->Parameters().Support(); });
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "Strength: " << m_Strength << '\n';
    os << indent << "AutomaticNoiseLevel: "
       << (m_AutomaticNoiseLevel ? "On (needs the whole input; set a noise level to stream)" : "Off") << '\n';
    os << indent << "NoiseLevel: " << m_NoiseLevel << '\n';
    os << indent << "NoiseModel: " << (m_NoiseModel ? m_NoiseModel->Describe() : "(none)") << '\n';
    os << indent << "GradientTable: " << m_GradientTable.bValues.size() << " volumes\n";
    os << indent << "AppliedNoiseLevel: " << m_AppliedNoiseModel.level << '\n';
    os << indent << "AppliedNoiseModel: " << m_AppliedNoiseModel.Describe() << '\n';
  }

private:
  jdti::core::Denoising
  Parameters() const
  {
    return { jdti::core::GridOf(*this->GetInput()).size,
             jdti::core::PerAxis<double, ImageDimension>(this->GetInput()->GetSpacing(), 1),
             m_Strength,
             m_AutomaticNoiseLevel ? std::nullopt : std::optional(m_NoiseLevel),
             m_AutomaticNoiseLevel ? std::nullopt : m_NoiseModel };
  }

  bool
  HasModel() const
  {
    return m_NoiseModel && !m_AutomaticNoiseLevel;
  }

  jdti::core::Scan
  GivenScan() const
  {
    return { this->GetDwi() != nullptr ? jdti::core::ViewOf(*this->GetDwi()) : jdti::core::ConstVolumeView(),
             m_GradientTable };
  }

  /** A streamed input is new with each piece, so it is the pipeline behind it that counts. */
  bool
  SurveyIsStale()
  {
    const auto changed = [this](const DataObject * data) {
      return data != nullptr &&
             (data->GetSource() ? data->GetPipelineMTime() : data->GetMTime()) > m_SurveyTime.GetMTime();
    };
    const auto inputs = this->GetInputs();
    return this->GetMTime() > m_SurveyTime.GetMTime() || std::any_of(inputs.begin(), inputs.end(), changed);
  }

  /** Updates the inputs for a region of the output. */
  void
  Pull(const typename TImage::RegionType & region)
  {
    this->GetOutput()->SetRequestedRegion(region);
    this->GenerateInputRequestedRegion();
    for (const auto & input : this->GetInputs())
    {
      if (input)
      {
        input->PropagateRequestedRegion();
        input->UpdateOutputData();
      }
    }
  }

  /** In slabs as thick as the region that was asked for. */
  void
  SurveyInPieces()
  {
    using namespace jdti::core;
    constexpr unsigned int  last = ImageDimension - 1;
    const auto              wanted = this->GetOutput()->GetRequestedRegion();
    const Index3            size = GridOf(*this->GetInput()).size;
    const jdti::core::Index thickness = std::max<jdti::core::Index>(wanted.GetSize(last), 4);
    NoiseSurvey             survey(size);
    for (Box slab = WholeBox(size); slab[last].begin < size[last]; slab[last].begin += thickness)
    {
      slab[last].end = std::min(slab[last].begin + thickness, size[last]);
      this->Pull(RegionOf(slab, *this->GetOutput()));
      const TensorInput input{ ViewOf(*this->GetInput()), MaskOfFilter(*this, false), this->GetFloor() };
      survey.Add(input, slab, this->KernelExecution(), this->GivenScan());
    }
    this->Pull(wanted);
    this->Apply(survey, this->GetFloor());
  }

  void
  Apply(const jdti::core::NoiseSurvey & survey, const jdti::core::Limits & limits)
  {
    jdti::core::Denoising denoising = this->Parameters();
    denoising.Learn(survey, limits, this->KernelExecution());
    m_AppliedNoiseModel = denoising.Noise();
    m_SurveyTime.Modified();
    for (const jdti::core::Advice & doubt : survey.Doubts(!m_AutomaticNoiseLevel))
    {
      jdti::core::Warn(*this, doubt);
    }
  }

  double                          m_Strength{ 1 };
  double                          m_NoiseLevel{ 0 };
  bool                            m_AutomaticNoiseLevel{ true };
  std::optional<jdti::NoiseModel> m_NoiseModel;
  jdti::NoiseModel                m_AppliedNoiseModel;
  jdti::GradientTable             m_GradientTable;
  TimeStamp                       m_SurveyTime;
};

} // namespace itk

#endif
