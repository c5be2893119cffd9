#ifndef itkJeffreysProbabilityImageFilter_h
#define itkJeffreysProbabilityImageFilter_h

#include "itkJeffreysDownsamplingImageFilter.h"
#include "itkJeffreysSmoothingImageFilter.h"

namespace itk
{

/** \class JeffreysProbabilityImageFilter
 * \brief Smooths or downsamples an image of categorical distributions, such as tissue classes.
 *
 * Use it as JeffreysProbabilitySmoothingImageFilter or JeffreysProbabilityDownsamplingImageFilter, which have all the
 * settings of the tensor filters. The image is a VectorImage, or an Image of Vector, of two or more floats or doubles.
 *
 * A voxel is background if no class is positive, one is not finite, or the mask is zero. The others are divided by
 * their sum, and classes under the floor are raised to it. The floor is 1e-6 unless set, also with AutomaticFloor on,
 * so the filter always streams; 0 gives the limit of a vanishing floor. Foreground outputs sum to one.
 *
 * Center is Jeffreys, JeffreysFisherRao or GaussBregman (Nielsen 2024).
 *
 * \ingroup JeffreysDTI
 */
template <typename TTensorFilter>
class ITK_TEMPLATE_EXPORT JeffreysProbabilityImageFilter : public TTensorFilter
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(JeffreysProbabilityImageFilter);

  using Self = JeffreysProbabilityImageFilter;
  using Superclass = TTensorFilter;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(JeffreysProbabilityImageFilter);

protected:
  JeffreysProbabilityImageFilter() { this->SetFloor(jdti::core::DefaultProbabilityFloor); }
  ~JeffreysProbabilityImageFilter() override = default;

  bool
  NeedsWholeInput() const override
  {
    return false;
  }

  jdti::core::Limits
  Survey(const jdti::core::TensorInput &, std::optional<double> given) const override
  {
    return given.value_or(jdti::core::DefaultProbabilityFloor);
  }

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    jdti::core::WithITKErrors(*this, [this] { jdti::core::CheckProbabilityCenter(this->GetCenter()); });
  }

  jdti::core::ScreenCounts
  ComputeTile(const jdti::core::TensorInput & input, const jdti::core::Box & tile) override
  {
    return jdti::core::ProbabilityCenters({ input.tensors, input.mask, input.limits.floor },
                                          this->Weights(),
                                          jdti::core::ViewOf(*this->GetOutput()),
                                          tile,
                                          { 1, {} },
                                          this->GetCenter());
  }
};

template <typename TImage, typename TMaskImage = Image<unsigned char, TImage::ImageDimension>>
using JeffreysProbabilitySmoothingImageFilter =
  JeffreysProbabilityImageFilter<JeffreysSmoothingImageFilter<TImage, TMaskImage>>;

template <typename TImage, typename TMaskImage = Image<unsigned char, TImage::ImageDimension>>
using JeffreysProbabilityDownsamplingImageFilter =
  JeffreysProbabilityImageFilter<JeffreysDownsamplingImageFilter<TImage, TMaskImage>>;

} // namespace itk

#endif
