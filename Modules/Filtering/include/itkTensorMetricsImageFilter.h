#ifndef itkTensorMetricsImageFilter_h
#define itkTensorMetricsImageFilter_h

#include "itkImage.h"
#include "itkImageToImageFilter.h"
#include "jdtiImageAnatomy.h"
#include "jdtiImageMask.h"
#include "jdtiMeasureMaps.h"

namespace itk
{

/** \class TensorMetricsImageFilter
 * \brief Maps FA, a diffusivity, a measure of shape, the eigenvalues, the principal direction or colour FA.
 *
 * Input pixels are DiffusionTensor3D or SymmetricSecondRankTensor of 3x3 floats or doubles, in 2D or 3D. Output pixels
 * are float or double, or for the measures of three components a Vector or RGBPixel of those.
 *
 * Tensors are measured as they are, negative eigenvalues included, unless a floor is set. Voxels that are all zero,
 * negligible beside the tissue, have a non-finite component, or are zero in the mask give zero. To find the tissue, the
 * filter asks for its whole input; once a floor is set, even one of 0, it streams.
 *
 * \sa jdti::Measure for the definitions.
 * \ingroup JeffreysDTI
 */
template <typename TInputImage,
          typename TOutputImage = Image<float, TInputImage::ImageDimension>,
          typename TMaskImage = Image<unsigned char, TInputImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT TensorMetricsImageFilter : public ImageToImageFilter<TInputImage, TOutputImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(TensorMetricsImageFilter);

  using Self = TensorMetricsImageFilter;
  using Superclass = ImageToImageFilter<TInputImage, TOutputImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  using MaskImageType = TMaskImage;
  using RegionType = typename TOutputImage::RegionType;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(TensorMetricsImageFilter);

  /** The default is FA. */
  itkSetEnumMacro(Measure, jdti::Measure);
  itkGetEnumMacro(Measure, jdti::Measure);

  /** The axes of the components, which only ColorFA and SetV1Frame() need. The default is the frame that travels with
   * the image from TensorImageFileReader, or else LPS. */
  jdtiSetGetFrameMacro();

  /** The frame of the V1 map, in place of the input's; MRtrix needs RAS. */
  void
  SetV1Frame(std::optional<jdti::Frame> frame)
  {
    jdti::core::Change(*this, m_V1Frame, frame);
  }

  /** If positive, eigenvalues under it are raised to it. With 0, nothing is negligible. */
  virtual void
  SetFloor(double floor)
  {
    jdti::core::Change(*this, m_Floor, floor);
  }
  virtual double
  GetFloor() const
  {
    return m_Floor.value_or(0);
  }

  /** Optional: any scalar type, on the input's grid. */
  itkSetInputMacro(MaskImage, MaskImageType);
  itkGetInputMacro(MaskImage, MaskImageType);

protected:
  TensorMetricsImageFilter()
  {
    this->AddOptionalInputName("MaskImage");
    this->DynamicMultiThreadingOn();
  }
  ~TensorMetricsImageFilter() override = default;

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    if (m_Floor && !(*m_Floor >= 0 && std::isfinite(*m_Floor)))
    {
      itkExceptionMacro(<< "Floor is " << *m_Floor << "; it must be finite and not negative");
    }
    const auto needed = static_cast<unsigned>(jdti::core::InfoOf(m_Measure).components);
    if (needed != NumericTraits<typename TOutputImage::PixelType>::GetLength())
    {
      itkExceptionMacro(<< "Measure is " << m_Measure << ", which needs output pixels of length " << needed);
    }
  }

  void
  VerifyInputInformation() const override
  {
    jdti::core::RequireSameGrid(*this, *this->GetInput(), this->GetMaskImage(), "MaskImage");
  }

  void
  GenerateInputRequestedRegion() override
  {
    using namespace jdti::core;
    Superclass::GenerateInputRequestedRegion();
    auto &    input = const_cast<TInputImage &>(*this->GetInput());
    const Box needed = m_Floor ? this->RequestedBox() : WholeBox(GridOf(input).size);
    input.SetRequestedRegion(RegionOf(needed, input));
    RequestMask(this->GetMaskImage(), GridOf(input), needed);
  }

  void
  GenerateData() override
  {
    using namespace jdti::core;
    this->AllocateOutputs();
    m_Input = { ViewOf(*this->GetInput()), MaskOfFilter(*this, this->RequestedBox()[2].begin == 0) };
    WithITKErrors(*this,
                  [this] { m_Input.limits = m_Floor ? *m_Floor : Tissue(TensorSample(m_Input)).BackgroundOnly(); });
    if (m_Measure == jdti::Measure::ColorFA || (m_Measure == jdti::Measure::V1 && m_V1Frame))
    {
      DoubtAssumedFrame(*this, m_Frame, m_Input);
    }

    WithITKErrors(*this, [&] {
      RunTiles(*this, CutSlabs(this->RequestedBox()), [this](const Box & slice) {
        this->DynamicThreadedGenerateData(RegionOf(slice, *this->GetOutput()));
      });
    });
    m_Input = {};
  }

  void
  DynamicThreadedGenerateData(const RegionType & region) override
  {
    using namespace jdti::core;
    TOutputImage & output = *this->GetOutput();
    const Matrix3  toRAS = ComponentsToRAS(*this->GetInput(), m_Frame);
    const Box      box = BoxOf(region, output);
    ComputeMeasures(m_Input, toRAS, { { m_Measure, ViewOf(output) } }, box, { 1, {} });
    if (m_Measure == jdti::Measure::V1 && m_V1Frame)
    {
      TurnComponents(
        SlabOf(ViewOf(output), box[2]), TurnBetween(toRAS, FrameToRAS(*m_V1Frame, GridOf(output))), 1, { 1, {} });
    }
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "Measure: " << m_Measure << '\n';
    os << indent << "Frame: " << jdti::core::NameOf(this->GetFrame()) << '\n';
    os << indent << "V1Frame: " << (m_V1Frame ? jdti::core::NameOf(*m_V1Frame) : "as the input") << '\n';
    os << indent << "Floor: " << this->GetFloor() << '\n';
  }

private:
  jdti::core::Box
  RequestedBox() const
  {
    return jdti::core::BoxOf(this->GetOutput()->GetRequestedRegion(), *this->GetOutput());
  }

  jdti::Measure              m_Measure{ jdti::Measure::FA };
  std::optional<jdti::Frame> m_Frame;
  std::optional<jdti::Frame> m_V1Frame;
  std::optional<double>      m_Floor;
  jdti::core::TensorInput    m_Input;
};

} // namespace itk

#endif
