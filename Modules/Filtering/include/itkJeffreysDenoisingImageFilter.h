#ifndef itkJeffreysDenoisingImageFilter_h
#define itkJeffreysDenoisingImageFilter_h

#include "itkImage.h"
#include "itkJeffreysImageFilterBase.h"
#include "jdtiDenoising.h"

namespace itk
{

/** \class JeffreysDenoisingImageFilter
 * \brief Removes noise from a tensor image and keeps its edges, at a strength found from the data.
 *
 * Each tensor becomes a Jeffreys centroid of its neighbours. Their weights fall with distance, and with the divergence
 * J(D, E) = (tr(D^-1 E) + tr(E^-1 D)) / 2 - 3 between voxels of a guide image, relative to the local noise. The
 * centroid is rescaled to a weighted mean of the traces, since noise would otherwise shrink it.
 *
 * Pixels are DiffusionTensor3D or SymmetricSecondRankTensor of 3x3 floats or doubles, in 2D or 3D. The filter asks for
 * its whole input unless it is given both a floor and a noise level; then it streams.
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
    if (m_AutomaticNoiseLevel || Math::NotExactlyEquals(m_NoiseLevel, level))
    {
      m_NoiseLevel = level;
      m_AutomaticNoiseLevel = false;
      this->Modified();
    }
  }
  itkGetConstMacro(NoiseLevel, double);

  itkSetMacro(AutomaticNoiseLevel, bool);
  itkGetConstMacro(AutomaticNoiseLevel, bool);
  itkBooleanMacro(AutomaticNoiseLevel);

  /** The level of the last update, whether given or found. */
  itkGetConstMacro(AppliedNoiseLevel, double);

protected:
  JeffreysDenoisingImageFilter() = default;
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
      m_AppliedNoiseLevel =
        m_AutomaticNoiseLevel ? jdti::core::NoiseLevel(this->ScreenedInput(), this->KernelExecution()) : m_NoiseLevel;
      m_SurveyTime.Modified();
    }
  }

  jdti::core::ScreenCounts
  ComputeTile(const jdti::core::TensorInput & input, const jdti::core::Box & tile) override
  {
    jdti::core::Denoising denoising = this->Parameters();
    denoising.noiseLevel = m_AppliedNoiseLevel;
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
    os << indent << "AppliedNoiseLevel: " << m_AppliedNoiseLevel << '\n';
  }

private:
  jdti::core::Denoising
  Parameters() const
  {
    return { jdti::core::GridOf(*this->GetInput()).size,
             jdti::core::PerAxis<double, ImageDimension>(this->GetInput()->GetSpacing(), 1),
             m_Strength,
             m_AutomaticNoiseLevel ? std::nullopt : std::optional(m_NoiseLevel) };
  }

  double    m_Strength{ 1 };
  double    m_NoiseLevel{ 0 };
  bool      m_AutomaticNoiseLevel{ true };
  double    m_AppliedNoiseLevel{ 0 };
  TimeStamp m_SurveyTime;
};

} // namespace itk

#endif
