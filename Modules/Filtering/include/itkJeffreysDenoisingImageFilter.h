#ifndef itkJeffreysDenoisingImageFilter_h
#define itkJeffreysDenoisingImageFilter_h

#include "itkImage.h"
#include "itkJeffreysImageFilterBase.h"
#include "itkVectorImage.h"
#include "jdtiDenoising.h"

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
 * its whole input unless it is given both a floor and a noise level or model; then it streams.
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

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(JeffreysDenoisingImageFilter);

  /** Multiplies the noise that the weights allow for. The default is 1; 0 applies the floor and nothing else. */
  itkSetMacro(Strength, double);
  itkGetConstMacro(Strength, double);

  /** The typical relative error of a diffusivity, about 0.07 at an SNR of 20; turns AutomaticNoiseLevel off. The
   * noise near each voxel is still measured, and this level anchors that measure. Unless a model was set, the noise
   * is taken as independent between voxels, which that of real scans is not: prefer SetNoiseModel for those. */
  void
  SetNoiseLevel(double level)
  {
    if (m_AutomaticNoiseLevel || Math::NotExactlyEquals(m_NoiseLevel, level))
    {
      m_NoiseLevel = level;
      m_AutomaticNoiseLevel = false;
      this->Modified();
    }
  }
  itkGetConstMacro(NoiseLevel, double);

  /** Such as GetAppliedNoiseModel() gave for this or a like image; turns AutomaticNoiseLevel off. */
  void
  SetNoiseModel(const jdti::core::NoiseModel & model)
  {
    m_NoiseModel = model;
    this->SetNoiseLevel(model.level);
    this->Modified();
  }

  /** Optional: the scan that was fitted, with a component for each volume, on the input's grid. The automatic noise
   * level is then measured from the residuals of a fit to it. It needs a gradient table, in any frame. */
  itkSetInputMacro(Dwi, DwiImageType);
  itkGetInputMacro(Dwi, DwiImageType);
  void
  SetGradientTable(const jdti::core::GradientTable & gradients)
  {
    m_GradientTable = gradients;
    this->Modified();
  }

  itkSetMacro(AutomaticNoiseLevel, bool);
  itkGetConstMacro(AutomaticNoiseLevel, bool);
  itkBooleanMacro(AutomaticNoiseLevel);

  /** Those of the last update, whether given or found. */
  itkGetConstReferenceMacro(AppliedNoiseModel, jdti::core::NoiseModel);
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
  BeforeThreadedGenerateData() override
  {
    // The pieces of a streamed update share one survey.
    if (this->ChangedSince(m_SurveyTime))
    {
      m_AppliedNoiseModel = m_AutomaticNoiseLevel ? this->FindNoise() : this->Parameters().Noise();
      m_SurveyTime.Modified();
    }
  }

  jdti::core::ScreenCounts
  ComputeTile(const jdti::core::TensorInput & input, const jdti::core::Box & tile) override
  {
    jdti::core::Denoising denoising = this->Parameters();
    denoising.noiseModel = m_AppliedNoiseModel;
    return jdti::core::DenoiseTensors(input, denoising, jdti::core::ViewOf(*this->GetOutput()), tile, { 1, {} }).counts;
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
             m_AutomaticNoiseLevel ? std::nullopt : std::optional(m_NoiseModel) };
  }

  jdti::core::NoiseModel
  FindNoise() const
  {
    using namespace jdti::core;
    const Index3 size = GridOf(*this->GetInput()).size;
    NoiseSurvey  survey(size);
    survey.Add(this->ScreenedInput(),
               WholeBox(size),
               this->KernelExecution(),
               { this->GetDwi() != nullptr ? ViewOf(*this->GetDwi()) : ConstVolumeView(), m_GradientTable });
    for (const Advice & doubt : survey.Doubts())
    {
      Warn(*this, doubt);
    }
    return survey.Model();
  }

  double    m_Strength{ 1 };
  double    m_NoiseLevel{ 0 };
  bool      m_AutomaticNoiseLevel{ true };
  jdti::core::NoiseModel m_NoiseModel;
  jdti::core::NoiseModel m_AppliedNoiseModel;
  jdti::core::GradientTable m_GradientTable;
  TimeStamp m_SurveyTime;
};

} // namespace itk

#endif
