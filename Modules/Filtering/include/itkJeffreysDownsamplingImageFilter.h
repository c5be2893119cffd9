#ifndef itkJeffreysDownsamplingImageFilter_h
#define itkJeffreysDownsamplingImageFilter_h

#include "itkImage.h"
#include "itkJeffreysNeighborhoodImageFilterBase.h"

namespace itk
{

/** \class JeffreysDownsamplingImageFilter
 * \brief Replaces each block of tensors by its Jeffreys centroid.
 *
 * A factor f gives ceil(n / f) voxels of f times the spacing, each at the centre of its block, so that anatomy stays in
 * place. Blocks begin at the input's start index, and a last, partial one uses what it has. The output starts at index
 * 0.
 *
 * \sa JeffreysImageFilterBase for the mask, which is on the input's grid, and the floor.
 * \ingroup JeffreysDTI
 */
template <typename TImage, typename TMaskImage = Image<unsigned char, TImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT JeffreysDownsamplingImageFilter
  : public JeffreysNeighborhoodImageFilterBase<TImage, TMaskImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(JeffreysDownsamplingImageFilter);

  using Self = JeffreysDownsamplingImageFilter;
  using Superclass = JeffreysNeighborhoodImageFilterBase<TImage, TMaskImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  static constexpr unsigned int ImageDimension = TImage::ImageDimension;
  using FactorsType = FixedArray<unsigned int, ImageDimension>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(JeffreysDownsamplingImageFilter);

  /** At least 1; the default is 2. */
  itkSetMacro(Factors, FactorsType);
  void
  SetFactor(unsigned int factor)
  {
    this->SetFactors(FactorsType::Filled(factor));
  }
  itkGetConstReferenceMacro(Factors, FactorsType);

  /** Weighs by a Gaussian about the block's centre, with a sigma of half the block, in place of equal weights on it. */
  itkSetMacro(Antialias, bool);
  itkGetConstMacro(Antialias, bool);
  itkBooleanMacro(Antialias);

  /** The fraction of a block that must be foreground. With the default, 0, one voxel is enough. */
  itkSetMacro(MinimumCoverage, double);
  itkGetConstMacro(MinimumCoverage, double);

protected:
  JeffreysDownsamplingImageFilter() = default;
  ~JeffreysDownsamplingImageFilter() override = default;

  jdti::core::Neighborhood
  Weights() const override
  {
    using namespace jdti::core;
    return BlockNeighborhood(GridOf(*this->GetInput()).size,
                             PerAxis<jdti::core::Index, ImageDimension>(m_Factors, 1),
                             m_Antialias,
                             m_MinimumCoverage);
  }

  void
  GenerateOutputInformation() override
  {
    using namespace jdti::core;
    Superclass::GenerateOutputInformation();
    const Grid grid = DownsampledGrid(GridOf(*this->GetInput()), this->Weights().Factor());
    for (const auto & output : this->GetOutputs())
    {
      if (auto * image = dynamic_cast<ImageBase<ImageDimension> *>(output.GetPointer()))
      {
        SetGrid(*image, grid);
      }
    }
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "Factors: " << m_Factors << '\n';
    os << indent << "Antialias: " << (m_Antialias ? "On" : "Off") << '\n';
    os << indent << "MinimumCoverage: " << m_MinimumCoverage << '\n';
  }

private:
  FactorsType m_Factors{ FactorsType::Filled(2) };
  bool        m_Antialias{ false };
  double      m_MinimumCoverage{ 0 };
};

} // namespace itk

#endif
