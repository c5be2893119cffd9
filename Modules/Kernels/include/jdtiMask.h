#ifndef jdtiMask_h
#define jdtiMask_h

#include "jdtiAdvice.h"
#include "jdtiGrid.h"
#include "jdtiVolumeView.h"

#include <optional>

namespace jdti::core
{

/** Tells how to read a mask of real numbers. Whatever is neither zero nor NaN is foreground, as for labels and
 * probabilities, unless the values are 0 and 1 with the ringing that splines leave. */
struct MaskValues
{
  double       lowest = 0;
  double       highest = 0;
  std::int64_t nonZero = 0;
  /** Under one half in size. */
  std::int64_t faint = 0;
  std::int64_t negativeFractions = 0;

  /** Float32 or Float64. */
  void
  Add(const ConstVolumeView & values);
  MaskValues &
  operator+=(const MaskValues & other);

  /** Foreground is larger in size than this. */
  double
  Threshold() const;

  std::optional<Advice>
  Doubt() const;
};

/** 1 where a value is larger in size than the threshold, in new memory. */
VolumeView
Thresholded(const ConstVolumeView & values, double threshold);

/** How the axes of one grid run along those of another with the same voxels. */
struct AxisMatch
{
  /** For each axis of the other grid, the own axis that runs along it. */
  std::array<int, 3>  axis{ 0, 1, 2 };
  std::array<bool, 3> reversed{};

  bool
  IsIdentity() const
  {
    return axis == AxisMatch{}.axis && reversed == AxisMatch{}.reversed;
  }

  /** A view of a whole image, with the other grid's indices. */
  ConstVolumeView
  Apply(const ConstVolumeView & whole) const;

  /** The same voxels, along the other grid's axes. */
  Grid
  Apply(const Grid & own) const;
};

std::optional<AxisMatch>
MatchAxes(const Grid & own, const Grid & other);

/** What keeps two grids apart, such as "spacing 2x2x2 mm against 1x1x1". */
std::string
DescribeDifference(const Grid & own, const Grid & other);

} // namespace jdti::core

#endif
