#ifndef jdtiInterpolation_h
#define jdtiInterpolation_h

#include "jdtiNames.h"

namespace jdti
{

/** The weights under which the tensors about a point are averaged. Background has none. */
enum class Interpolation
{
  /** Over 2 voxels along each axis. */
  Linear,
  /** An interpolating cubic spline over 6 voxels along each axis, which keeps more anisotropy. It gives way to linear
   * weights beside background, and as far as is needed for the result to stay well clear of a singular tensor.
   * No eigenvalue or trace exceeds the largest among the nearest voxels by more than a tenth. */
  Cubic,
  /** One voxel, with no anti-aliasing. */
  Nearest
};

template <>
struct core::Names<Interpolation>
{
  static constexpr std::pair<Interpolation, const char *> table[] = { { Interpolation::Linear, "linear" },
                                                                      { Interpolation::Cubic, "cubic" },
                                                                      { Interpolation::Nearest, "nearest" } };
};

namespace core
{

/** How many voxels the weights reach on each side of a point, before they widen. */
constexpr int
RadiusOf(Interpolation interpolation)
{
  return interpolation == Interpolation::Cubic ? 3 : 1;
}

} // namespace core
} // namespace jdti

#endif
