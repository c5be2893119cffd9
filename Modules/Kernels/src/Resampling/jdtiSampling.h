#ifndef jdtiSampling_h
#define jdtiSampling_h

#include "Resampling/jdtiSamples.h"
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

  /** Sets, clips and rounds the samples of a tile, with x fastest. */
  SampleBounds
  Place(const Box & tile, const Samples & samples, std::vector<double> & scratch) const;

  /** Takes directions in the input to directions in the output, in RAS, up to a factor; for ReorientTensorRow. */
  const Matrix3 &
  Motion() const
  {
    return m_Motion;
  }

  /** Replaces the Jacobians of samples by the same at each, where it is not affine. */
  void
  MotionsUnder(Row<double> jacobians, Index count) const;

  /** The one matrix that takes every tensor to the output's frame, if there is one, to the precision of a type. */
  std::optional<Matrix3>
  CommonTurn(ScalarType type) const;

  Box
  Reach(const Box & outputs) const;

private:
  std::optional<NodeVectors>
  NodesOnOutput() const;

  const Resampling & m_Resampling;
  /** From output indices to input indices. */
  TransformChain m_Chain;
  /** The chain with its warps left out, and the radius and the motion under that. */
  AffineMap m_IndexMap;
  Vector3   m_Radius{};
  Matrix3   m_Motion = Identity3;
  /** The whole chain, where its only warp is a field with a node on every output voxel, as most are. */
  std::optional<NodeVectors> m_Nodes;
  AffineMap                  m_FromOutputWorld;
  Widening                   m_Widening;
};

} // namespace jdti::core

#endif
