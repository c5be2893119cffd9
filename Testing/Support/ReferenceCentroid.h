#ifndef ReferenceCentroid_h
#define ReferenceCentroid_h

#include "TensorFields.h"
#include "jdtiNeighborhood.h"
#include "jdtiScreening.h"

namespace jdti::testing
{

/** The Jeffreys centroid by its definition, with eigenvectors and in long double, sharing no code with the kernels. */
class ReferenceCentroid
{
public:
  /** A floored tensor and its inverse; zeros for background and for a tensor with no weight. */
  ReferenceCentroid(const Tensor & tensor, double floor);
  ReferenceCentroid() = default;

  bool
  IsForeground() const
  {
    return m_Foreground;
  }

  void
  Add(const ReferenceCentroid & other, double weight);

  Tensor
  Value() const;

private:
  using Matrix = Eigen::Matrix<long double, 3, 3>;

  Matrix m_Sum = Matrix::Zero();
  Matrix m_SumOfInverses = Matrix::Zero();
  bool   m_Foreground = false;
};

/** What smoothing or downsampling should give, by a direct sum for each voxel. */
core::VolumeView
ReferenceCenters(const core::TensorInput & input, const core::Neighborhood & neighborhood);

} // namespace jdti::testing

#endif
