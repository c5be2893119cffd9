#ifndef jdtiConventions_h
#define jdtiConventions_h

#include "jdtiNames.h"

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
  Diagonal,
  /** xx yy zz xy yz xz. */
  VTK
};

/** The axes along which components are given. */
enum class Frame
{
  Voxel,
  /** The voxel axes, with x reflected where the affine's determinant is positive. */
  FSL,
  RAS,
  LPS,
  /** The voxel axes, each in the place and with the sign of the axis of LPS that it is nearest to. */
  AFNI
};

/** What a voxel holds. */
enum class Kind
{
  Tensor,
  /** A categorical distribution. */
  Probability
};

template <>
struct core::Names<Order>
{
  static constexpr std::pair<Order, const char *> table[] = { { Order::Upper, "upper" },
                                                              { Order::Lower, "lower" },
                                                              { Order::Diagonal, "diagonal" },
                                                              { Order::VTK, "vtk" } };
};

template <>
struct core::Names<Frame>
{
  static constexpr std::pair<Frame, const char *> table[] = { { Frame::Voxel, "voxel" },
                                                              { Frame::FSL, "fsl" },
                                                              { Frame::RAS, "ras" },
                                                              { Frame::LPS, "lps" },
                                                              { Frame::AFNI, "afni" } };
};

template <>
struct core::Names<Kind>
{
  static constexpr std::pair<Kind, const char *> table[] = { { Kind::Tensor, "tensor" },
                                                             { Kind::Probability, "probability" } };
};

} // namespace jdti

#endif
