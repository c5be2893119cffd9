#ifndef jdtiWideCentroid_h
#define jdtiWideCentroid_h

#include "jdtiScreening.h"

namespace jdti::core
{

/** A voxel and its weights, each set of which sums to 1. */
struct CentroidMember
{
  Index3 voxel;
  double inCentroid;
  double inTrace;
};

/** One Jeffreys centroid, rescaled to a mean trace, in whatever precision its condition number needs. It gives
 * xx xy xz yy yz zz, positive definite when rounded to `stored`, or zeros if no member has weight. */
std::array<double, 6>
WideCentroid(const TensorInput & input, const std::vector<CentroidMember> & members, ScalarType stored);

} // namespace jdti::core

#endif
