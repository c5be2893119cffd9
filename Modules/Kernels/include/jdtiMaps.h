#ifndef jdtiMaps_h
#define jdtiMaps_h

#include "jdtiResampling.h"

namespace jdti::core
{

/** Moves a map of any number of components as ResampleTensors moves tensors, but turns nothing. Its weights are linear,
 * Catmull-Rom's cubic or the nearest voxel's. Zero is an ordinary value; what is not finite, or lies outside the mask,
 * has no weight, and a voxel with under half of its weight is zero. The views must hold the whole input. */
void
ResampleMap(const ConstVolumeView & map,
            const ConstVolumeView & mask,
            const Resampling &      resampling,
            const VolumeView &      output,
            const Box &             region,
            const Execution &       execution);

/** What the values of a map say of its kind. */
struct MapValues
{
  explicit MapValues(const ConstVolumeView & map);

  bool whole = true;
  /** All are 0 or the largest. */
  bool   binary = true;
  double largest = 0;
  /** Whether most voxels that are not zero equal the next one, as labels do. */
  bool patchy = false;
};

/** FA, or a component of colour FA, is drawn at full brightness from this on. Few tracts have more. */
constexpr double BrightestFA = 0.7;

/** The values that are drawn black and white: 0 or a low quantile, and a high one, of those that are not zero. */
std::array<double, 2>
DisplayRange(const ConstVolumeView & map);

} // namespace jdti::core

#endif
