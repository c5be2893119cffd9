#ifndef jdtiSampling_h
#define jdtiSampling_h

#include "Resampling/jdtiInterpolation.h"
#include "jdtiResampling.h"

#include <optional>

namespace jdti::core
{

/** The geometry of a resampling: where each output voxel falls, and how the tissue there moves. */
class Sampling
{
public:
  /** Throws std::invalid_argument for a singular grid, frame or transform. */
  explicit Sampling(const Resampling & resampling);

  bool
  IsAffine() const
  {
    return m_Chain.IsAffine();
  }

  /** Where it is affine. */
  Sample
  At(const Index3 & voxel) const
  {
    return { m_IndexMap(PointOf(voxel)), m_Radius };
  }

  /** Where it is not. `jacobian` gets the derivative of input indices by output indices. */
  Sample
  At(const Index3 & voxel, Matrix3 & jacobian) const;

  /** Takes directions in the input to directions in the output, in RAS, up to a factor; for ReorientTensorRow. */
  const Matrix3 &
  Motion() const
  {
    return m_Motion;
  }

  /** The same at one voxel, where it is not affine. */
  Matrix3
  MotionUnder(const Matrix3 & indexJacobian) const;

  /** The one matrix that takes every tensor to the output's frame, if there is one, to the precision of a type. */
  std::optional<Matrix3>
  CommonTurn(ScalarType type) const;

  Box
  Reach(const Box & outputs) const;

private:
  Vector3
  RadiusUnder(const Matrix3 & indexJacobian) const;

  const Resampling & m_Resampling;
  /** From output indices to input indices. */
  TransformChain m_Chain;
  AffineMap      m_IndexMap;
  AffineMap      m_FromOutputWorld;
  Vector3        m_WidestRadius{};
  Vector3        m_Radius{};
  Matrix3        m_Motion = Identity3;
};

} // namespace jdti::core

#endif
