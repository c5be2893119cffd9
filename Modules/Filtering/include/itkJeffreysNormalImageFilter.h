#ifndef itkJeffreysNormalImageFilter_h
#define itkJeffreysNormalImageFilter_h

#include "itkJeffreysDownsamplingImageFilter.h"
#include "itkJeffreysSmoothingImageFilter.h"
#include "itkVector.h"

namespace itk
{

/** \class JeffreysNormalImageFilter
 * \brief Smooths or downsamples an image of normal distributions, given as covariances and means.
 *
 * Use it as JeffreysNormalSmoothingImageFilter or JeffreysNormalDownsamplingImageFilter, which have all the settings of
 * the tensor filters. The first input and output are the covariances, which are screened and floored as tensors are.
 * Means have three components, along the axes of the covariances. A zero mean is not background; one that is not finite
 * is.
 *
 * Center is Jeffreys, JeffreysFisherRao, GaussBregman or CalvoOller (Nielsen 2024). A voxel that fails to converge
 * holds the mean of the natural parameters.
 *
 * \ingroup JeffreysDTI
 */
template <typename TTensorFilter, typename TMeanImage>
class ITK_TEMPLATE_EXPORT JeffreysNormalImageFilter : public TTensorFilter
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(JeffreysNormalImageFilter);

  using Self = JeffreysNormalImageFilter;
  using Superclass = TTensorFilter;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  using MeanImageType = TMeanImage;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(JeffreysNormalImageFilter);

  /** Required: on the grid of the covariances. */
  itkSetInputMacro(MeanImage, MeanImageType);
  itkGetInputMacro(MeanImage, MeanImageType);

  MeanImageType *
  GetMeanOutput()
  {
    return static_cast<MeanImageType *>(this->ProcessObject::GetOutput(1));
  }

protected:
  JeffreysNormalImageFilter()
  {
    this->AddRequiredInputName("MeanImage");
    this->SetNumberOfRequiredOutputs(2);
    this->SetNthOutput(1, MeanImageType::New());
  }
  ~JeffreysNormalImageFilter() override = default;

  using Superclass::MakeOutput;
  DataObject::Pointer
  MakeOutput(ProcessObject::DataObjectPointerArraySizeType index) override
  {
    return index == 1 ? DataObject::Pointer(MeanImageType::New().GetPointer()) : Superclass::MakeOutput(index);
  }

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    jdti::core::WithITKErrors(*this, [this] { jdti::core::CheckNormalCenter(this->GetCenter()); });
  }

  void
  GenerateOutputInformation() override
  {
    Superclass::GenerateOutputInformation();
    // A VectorImage would otherwise take the six of the first input.
    this->GetMeanOutput()->SetNumberOfComponentsPerPixel(3);
  }

  jdti::core::Limits
  Survey(const jdti::core::TensorInput & input, std::optional<double> given) const override
  {
    return given ? *given : jdti::core::Tissue::OfCovariances(jdti::core::TensorSample(input)).Floor();
  }

  jdti::core::ScreenCounts
  ComputeTile(const jdti::core::TensorInput & input, const jdti::core::Box & tile) override
  {
    using jdti::core::ViewOf;
    return jdti::core::NormalCenters({ input, ViewOf(*this->GetMeanImage()) },
                                     this->Weights(),
                                     { ViewOf(*this->GetOutput()), ViewOf(*this->GetMeanOutput()) },
                                     tile,
                                     { 1, {} },
                                     this->GetCenter());
  }
};

template <typename TImage,
          typename TMeanImage = Image<Vector<typename TImage::PixelType::ValueType, 3>, TImage::ImageDimension>,
          typename TMaskImage = Image<unsigned char, TImage::ImageDimension>>
using JeffreysNormalSmoothingImageFilter =
  JeffreysNormalImageFilter<JeffreysSmoothingImageFilter<TImage, TMaskImage>, TMeanImage>;

template <typename TImage,
          typename TMeanImage = Image<Vector<typename TImage::PixelType::ValueType, 3>, TImage::ImageDimension>,
          typename TMaskImage = Image<unsigned char, TImage::ImageDimension>>
using JeffreysNormalDownsamplingImageFilter =
  JeffreysNormalImageFilter<JeffreysDownsamplingImageFilter<TImage, TMaskImage>, TMeanImage>;

} // namespace itk

#endif
