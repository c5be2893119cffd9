#ifndef jdtiCensus_h
#define jdtiCensus_h

#include "jdtiScreening.h"

#include <string>

namespace jdti::core
{

/** What a volume of tensors holds. Each voxel is foreground, background or non-finite. */
struct TensorCensus
{
  std::int64_t foreground = 0;
  /** All zero, negligible, or outside the mask. */
  std::int64_t background = 0;
  std::int64_t negligible = 0;
  std::int64_t nonFinite = 0;
  /** Of the foreground. */
  std::int64_t notPositiveDefinite = 0;
  std::int64_t underFloor = 0;
  std::int64_t wild = 0;
  double       largestMagnitude = 0;

  TensorCensus &
  operator+=(const TensorCensus & other);
};

/** Counts the voxels of a view. Where `copy` is given, that gets the foreground, and zeros. */
TensorCensus
TakeCensus(const TensorInput & input, const Execution & execution, const VolumeView & copy = {});

/** mm^2/s, m^2/s, um^2/ms or um^2/s, whichever puts a median mean diffusivity near that of tissue; or nothing. */
std::string
LikelyUnit(double meanDiffusivity);

} // namespace jdti::core

#endif
