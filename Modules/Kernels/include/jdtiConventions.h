#ifndef jdtiConventions_h
#define jdtiConventions_h

namespace jdti
{

/** The order of a tensor's six components. */
enum class Order
{
  /** xx xy xz yy yz zz: FSL, NRRD, and ITK in memory. */
  Upper,
  /** xx xy yy xz yz zz: the NIfTI standard, ANTs and DIPY. */
  Lower,
  /** xx yy zz xy xz yz: MRtrix. */
  Diagonal
};

/** The axes along which components are given. */
enum class Frame
{
  Voxel,
  /** The voxel axes, with x reflected where the affine's determinant is positive. */
  FSL,
  RAS,
  LPS
};

/** What a voxel holds. */
enum class Kind
{
  Tensor,
  /** A categorical distribution. */
  Probability
};

} // namespace jdti

#endif
