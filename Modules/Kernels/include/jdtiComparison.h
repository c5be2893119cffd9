#ifndef jdtiComparison_h
#define jdtiComparison_h

#include "jdtiGrid.h"
#include "jdtiScreening.h"

namespace jdti::core
{

struct Comparison
{
  /** Voxels by the volumes in which they have weight. */
  std::int64_t inBoth = 0;
  std::int64_t onlyInFirst = 0;
  std::int64_t onlyInSecond = 0;

  /** Of the divergence over the voxels in both, and 0 if there are none. Percentiles interpolate, as NumPy's do. */
  double mean = 0;
  double median = 0;
  double percentile95 = 0;
  double maximum = 0;
  Index3 maximumAt{};

  ScreenCounts firstCounts;
  ScreenCounts secondCounts;
};

/** The Jeffreys divergence (tr(D^-1 E) + tr(E^-1 D)) / 2 - 3 between two volumes on one grid, after their floors.
 *
 * `secondToFirst` turns the second's components to the first's frame. `map` may be an empty view; otherwise it has one
 * component, and gets 0 where either voxel has no weight. */
Comparison
CompareTensors(const TensorInput & first,
               const TensorInput & second,
               const Matrix3 &     secondToFirst,
               const VolumeView &  map,
               const Box &         region,
               const Execution &   execution);

} // namespace jdti::core

#endif
