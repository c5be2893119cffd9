#ifndef itkJeffreysNeighborhoodImageFilterBase_h
#define itkJeffreysNeighborhoodImageFilterBase_h

#include "itkJeffreysImageFilterBase.h"
#include "jdtiNeighborhoodCenters.h"

namespace itk
{

/** \class JeffreysNeighborhoodImageFilterBase
 * \brief Replaces each voxel by the centre of a neighbourhood with separable weights.
 *
 * With weights w, the Jeffreys centroid of tensors D is the X with X (sum w D^-1) X = sum w D: the geometric mean of
 * their arithmetic and harmonic means (Moakher and Batchelor 2006; Nielsen 2024).
 *
 * \ingroup JeffreysDTI
 */
template <typename TImage, typename TMaskImage>
class ITK_TEMPLATE_EXPORT JeffreysNeighborhoodImageFilterBase : public JeffreysImageFilterBase<TImage, TMaskImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(JeffreysNeighborhoodImageFilterBase);

  using Self = JeffreysNeighborhoodImageFilterBase;
  using Superclass = JeffreysImageFilterBase<TImage, TMaskImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkOverrideGetNameOfClassMacro(JeffreysNeighborhoodImageFilterBase);

  /** The default is the Jeffreys centroid. Between tensors, JeffreysFisherRao, GaussBregman and CalvoOller equal it,
   * and take its path; LogEuclidean and Euclidean are there for comparison. */
  itkSetMacro(Center, jdti::Center);
  itkGetConstMacro(Center, jdti::Center);

  /** Outputs of the last update whose iteration failed. ITK warns of any; tensors have none. */
  SizeValueType
  GetNumberOfUnconvergedVoxels() const
  {
    return static_cast<SizeValueType>(this->Counts().unconverged);
  }

protected:
  JeffreysNeighborhoodImageFilterBase() = default;
  ~JeffreysNeighborhoodImageFilterBase() override = default;

  /** The weights on the input's grid, for the region request and for the work alike. */
  virtual jdti::core::Neighborhood
  Weights() const = 0;

  jdti::core::Box
  Reach(const jdti::core::Box & outputs) const override
  {
    return this->Weights().Reach(outputs);
  }

  std::vector<jdti::core::Box>
  Tiles(const jdti::core::Box & outputs, unsigned threads) const override
  {
    return this->Weights().Tiles(outputs, threads);
  }

  jdti::core::ScreenCounts
  ComputeTile(const jdti::core::TensorInput & input, const jdti::core::Box & tile) override
  {
    return jdti::core::TensorCenters(
      input, this->Weights(), jdti::core::ViewOf(*this->GetOutput()), tile, { 1, {} }, m_Center);
  }

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    jdti::core::WithITKErrors(*this, [this] { this->Weights(); });
  }

  void
  AfterThreadedGenerateData() override
  {
    if (const SizeValueType count = this->GetNumberOfUnconvergedVoxels(); count > 0)
    {
      const bool normals = this->GetNumberOfIndexedOutputs() > 1;
      jdti::core::Warn(*this, jdti::core::Unconverged(m_Center, count, normals));
    }
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "Center: " << m_Center << '\n';
    os << indent << "NumberOfUnconvergedVoxels: " << this->GetNumberOfUnconvergedVoxels() << '\n';
  }

private:
  jdti::Center m_Center{ jdti::Center::Jeffreys };
};

} // namespace itk

#endif
