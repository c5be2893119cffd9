#ifndef itkJeffreysSmoothingImageFilter_h
#define itkJeffreysSmoothingImageFilter_h

#include "itkImage.h"
#include "itkJeffreysNeighborhoodImageFilterBase.h"

namespace itk
{

/** \class JeffreysSmoothingImageFilter
 * \brief Smooths a tensor image with Jeffreys centroids, under Gaussian or equal weights.
 *
 * Pixels are DiffusionTensor3D or SymmetricSecondRankTensor of 3x3 floats or doubles, in 2D or 3D. Background stays
 * zero and has no weight, nor has the space outside the image, so a rim keeps its values. With no width set, sigma is
 * the smallest spacing.
 *
 * \sa JeffreysImageFilterBase for the mask and the floor.
 * \ingroup JeffreysDTI
 */
template <typename TImage, typename TMaskImage = Image<unsigned char, TImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT JeffreysSmoothingImageFilter : public JeffreysNeighborhoodImageFilterBase<TImage, TMaskImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(JeffreysSmoothingImageFilter);

  using Self = JeffreysSmoothingImageFilter;
  using Superclass = JeffreysNeighborhoodImageFilterBase<TImage, TMaskImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  static constexpr unsigned int ImageDimension = TImage::ImageDimension;
  using SigmaArrayType = FixedArray<double, ImageDimension>;
  using RadiusType = Size<ImageDimension>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(JeffreysSmoothingImageFilter);

  /** Chooses Gaussian weights, in physical units, out to 3 sigma. 0 leaves an axis alone. */
  void
  SetSigmaArray(const SigmaArrayType & sigma)
  {
    jdti::core::Change(*this, m_Width, Width::Gaussian);
    jdti::core::Change(*this, m_SigmaArray, sigma);
  }
  void
  SetSigma(double sigma)
  {
    this->SetSigmaArray(SigmaArrayType::Filled(sigma));
  }
  itkGetConstReferenceMacro(SigmaArray, SigmaArrayType);

  /** Chooses a box of equal weights, in voxels. */
  void
  SetRadius(const RadiusType & radius)
  {
    jdti::core::Change(*this, m_Width, Width::Box);
    jdti::core::Change(*this, m_Radius, radius);
  }
  void
  SetRadius(SizeValueType radius)
  {
    this->SetRadius(RadiusType::Filled(radius));
  }
  itkGetConstReferenceMacro(Radius, RadiusType);

protected:
  JeffreysSmoothingImageFilter() = default;
  ~JeffreysSmoothingImageFilter() override = default;

  jdti::core::Neighborhood
  Weights() const override
  {
    using namespace jdti::core;
    const Index3 size = GridOf(*this->GetInput()).size;
    if (m_Width == Width::Box)
    {
      return BoxNeighborhood(size, PerAxis<jdti::core::Index, ImageDimension>(m_Radius, 0));
    }
    const Vector3 spacing = PerAxis<double, ImageDimension>(this->GetInput()->GetSpacing(), 1);
    const auto sigma = m_Width == Width::Gaussian ? m_SigmaArray : SigmaArrayType::Filled(DefaultSigma(size, spacing));
    return GaussianNeighborhood(size, spacing, PerAxis<double, ImageDimension>(sigma, 0));
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    constexpr const char * names[] = { "Gaussian of the smallest spacing", "Gaussian", "box" };
    os << indent << "Weights: " << names[static_cast<int>(m_Width)] << '\n';
    os << indent << "SigmaArray: " << m_SigmaArray << '\n';
    os << indent << "Radius: " << m_Radius << '\n';
  }

private:
  /** The one set last is used. */
  enum class Width
  {
    Default,
    Gaussian,
    Box
  };

  Width          m_Width{ Width::Default };
  SigmaArrayType m_SigmaArray{ SigmaArrayType::Filled(0) };
  RadiusType     m_Radius{ RadiusType::Filled(0) };
};

} // namespace itk

#endif
