#ifndef itkJeffreysInterpolateImageFunction_h
#define itkJeffreysInterpolateImageFunction_h

#include "itkInterpolateImageFunction.h"
#include "jdtiImageView.h"
#include "jdtiResampling.h"
#include "jdtiSurvey.h"

namespace itk
{

/** \class JeffreysInterpolateImageFunction
 * \brief The Jeffreys centroid of the tensors about a point, under linear, cubic or nearest-voxel weights.
 *
 * Voxels that are all zero or not finite are background, and have no weight. The result is zero where more than half
 * of the linear weight is on background. Eigenvalues under the floor are raised to it first.
 *
 * It works in a ResampleImageFilter, but that filter moves tensors without turning them. For any rotation, of the
 * transform or between the grids, use JeffreysResampleImageFilter.
 *
 * SetInputImage takes the image's buffer and finds the automatic floor, so call it again when the image changes. With
 * the automatic floor, the radius is the whole image; with a given floor, a ResampleImageFilter can stream.
 *
 * \ingroup JeffreysDTI
 */
template <typename TImage, typename TCoordinate = double>
class ITK_TEMPLATE_EXPORT JeffreysInterpolateImageFunction : public InterpolateImageFunction<TImage, TCoordinate>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(JeffreysInterpolateImageFunction);

  using Self = JeffreysInterpolateImageFunction;
  using Superclass = InterpolateImageFunction<TImage, TCoordinate>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  using OutputType = typename Superclass::OutputType;
  using ContinuousIndexType = typename Superclass::ContinuousIndexType;
  using SizeType = typename Superclass::SizeType;
  static constexpr unsigned int ImageDimension = TImage::ImageDimension;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(JeffreysInterpolateImageFunction);

  /** In the image's unit; turns AutomaticFloor off. With 0, tensors that are not positive definite have no weight. */
  void
  SetFloor(double floor)
  {
    if (!(floor >= 0 && std::isfinite(floor)))
    {
      itkExceptionMacro(<< "Floor is " << floor << "; it must be finite and not negative");
    }
    this->ChooseFloor(false, floor);
  }
  itkGetConstMacro(Floor, double);

  /** The default: a tenth of the median mean diffusivity. */
  void
  SetAutomaticFloor(bool automatic)
  {
    this->ChooseFloor(automatic, m_Floor);
  }
  itkGetConstMacro(AutomaticFloor, bool);
  itkBooleanMacro(AutomaticFloor);

  /** The default is Linear. */
  itkSetEnumMacro(Interpolation, jdti::Interpolation);
  itkGetEnumMacro(Interpolation, jdti::Interpolation);

  /** The floor in use, whether given or found. */
  double
  GetAppliedFloor() const
  {
    return m_Input.limits.floor;
  }

  void
  SetInputImage(const TImage * image) override
  {
    Superclass::SetInputImage(image);
    m_Input.tensors = {};
    if (image != nullptr && image->GetBufferPointer() != nullptr)
    {
      m_Input.tensors = jdti::core::ViewOf(*image);
      m_Input.limits = m_AutomaticFloor ? jdti::core::AutomaticLimits(m_Input.tensors) : m_Floor;
    }
  }

  OutputType
  EvaluateAtContinuousIndex(const ContinuousIndexType & index) const override
  {
    const TImage * image = this->GetInputImage();
    if (image == nullptr || !m_Input.tensors || m_Input.tensors.data != image->GetBufferPointer())
    {
      itkExceptionMacro(<< "call SetInputImage after the image is updated");
    }
    jdti::core::Vector3 fromStart{};
    for (unsigned axis = 0; axis < ImageDimension; ++axis)
    {
      fromStart[axis] = index[axis] - static_cast<double>(image->GetLargestPossibleRegion().GetIndex(axis));
    }
    const auto centroid = jdti::core::InterpolateTensor(m_Input, fromStart, m_Interpolation);
    OutputType tensor;
    std::copy(centroid.begin(), centroid.end(), tensor.Begin());
    return tensor;
  }

  /** The voxel, screened and floored. */
  OutputType
  EvaluateAtIndex(const typename Superclass::IndexType & index) const override
  {
    return this->EvaluateAtContinuousIndex(ContinuousIndexType(index));
  }

  SizeType
  GetRadius() const override
  {
    const TImage * image = this->GetInputImage();
    return m_AutomaticFloor && image != nullptr ? image->GetLargestPossibleRegion().GetSize()
                                                : SizeType::Filled(jdti::core::RadiusOf(m_Interpolation));
  }

protected:
  JeffreysInterpolateImageFunction() = default;
  ~JeffreysInterpolateImageFunction() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "Interpolation: " << jdti::core::NameOf(m_Interpolation) << '\n';
    os << indent << "AutomaticFloor: " << (m_AutomaticFloor ? "On" : "Off") << '\n';
    os << indent << "Floor: " << m_Floor << '\n';
    os << indent << "AppliedFloor: " << m_Input.limits.floor << '\n';
  }

private:
  static_assert(TImage::PixelType::Length == 6, "pixels are symmetric 3x3 tensors");

  void
  ChooseFloor(bool automatic, double floor)
  {
    if (automatic != m_AutomaticFloor || Math::NotExactlyEquals(floor, m_Floor))
    {
      m_AutomaticFloor = automatic;
      m_Floor = floor;
      this->SetInputImage(this->GetInputImage());
      this->Modified();
    }
  }

  jdti::Interpolation     m_Interpolation{ jdti::Interpolation::Linear };
  double                  m_Floor{ 0 };
  bool                    m_AutomaticFloor{ true };
  jdti::core::TensorInput m_Input;
};

} // namespace itk

#endif
