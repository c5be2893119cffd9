#include "jdtiMaps.h"
#include "jdtiMedian.h"

#include <cmath>

namespace jdti::core
{
namespace
{

/** The voxels along one axis that a point takes, with their weights. Beyond the image, its last voxel is repeated. */
struct AxisTaps
{
  /** False for a point outside the voxels. */
  bool
  Place(double at, Index size, double radius, Interpolation interpolation)
  {
    taps.clear();
    if (!(at >= -0.5 && at < static_cast<double>(size) - 0.5))
    {
      return false;
    }
    if (interpolation == Interpolation::Nearest)
    {
      // As in ITK, a half rounds up; and so does what the rounding of a header has put just under it.
      taps.emplace_back(std::min(static_cast<Index>(std::floor(at + 0.5 + 1e-9)), size - 1), 1);
      return true;
    }
    const bool   cubic = interpolation == Interpolation::Cubic;
    const double reach = cubic ? 2 * radius : radius;
    for (auto i = static_cast<Index>(std::floor(at - reach)) + 1; static_cast<double>(i) < at + reach; ++i)
    {
      const double d = std::abs(static_cast<double>(i) - at) / radius;
      const double weight = !cubic ? 1 - d : (d < 1 ? 1 + d * d * (1.5 * d - 2.5) : -0.5 * (d - 1) * (d - 2) * (d - 2));
      taps.emplace_back(std::clamp<Index>(i, 0, size - 1), weight);
    }
    return true;
  }

  std::vector<std::pair<Index, double>> taps;
};

double
Interpolated(const ConstVolumeView &         map,
             const ConstVolumeView &         mask,
             const std::array<AxisTaps, 3> & axes,
             int                             component)
{
  double sum = 0, used = 0, all = 0;
  for (const auto & [z, alongZ] : axes[2].taps)
  {
    for (const auto & [y, alongY] : axes[1].taps)
    {
      for (const auto & [x, alongX] : axes[0].taps)
      {
        const double weight = alongX * alongY * alongZ, value = ValueAt(map, { x, y, z }, component);
        const bool   counts = std::isfinite(value) && (!mask || ValueAt(mask, { x, y, z }) != 0);
        sum += counts ? weight * value : 0;
        used += counts ? weight : 0;
        all += weight;
      }
    }
  }
  return 2 * used >= all ? sum / used : 0;
}

} // namespace

void
ResampleMap(const ConstVolumeView & map,
            const ConstVolumeView & mask,
            const Resampling &      resampling,
            const VolumeView &      output,
            const Box &             region,
            const Execution &       execution)
{
  const AffineMap toPoint = OtherWorld * WorldMapOf(resampling.output);
  const AffineMap toIndex = (OtherWorld * WorldMapOf(resampling.input)).Inverse();
  const AffineMap affine = toIndex * resampling.transforms.AffinePart() * toPoint;
  Vector3         radius{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const double span = std::hypot(affine.linear[axis][0], affine.linear[axis][1], affine.linear[axis][2]);
    radius[axis] =
      resampling.antialias && span > 1.001 ? std::min(span, static_cast<double>(resampling.input.size[axis])) : 1;
  }
  ParallelFor(region[1].Size() * region[2].Size(), execution, [&](Index row, unsigned) {
    std::array<AxisTaps, 3> axes;
    for (Index3 voxel{
           region[0].begin, region[1].begin + row % region[1].Size(), region[2].begin + row / region[1].Size() };
         voxel[0] < region[0].end;
         ++voxel[0])
    {
      const Vector3 at = resampling.transforms.IsAffine()
                           ? affine(PointOf(voxel))
                           : toIndex(resampling.transforms.Map(toPoint(PointOf(voxel))).point);
      const auto    place = [&](int axis) {
        return axes[axis].Place(at[axis], resampling.input.size[axis], radius[axis], resampling.interpolation);
      };
      const bool inside = place(0) && place(1) && place(2);
      for (int c = 0; c < output.Components(); ++c)
      {
        SetValue(output, voxel, c, inside ? Interpolated(map, mask, axes, c) : 0);
      }
    }
  });
}

MapValues::MapValues(const ConstVolumeView & map)
{
  Index  filled = 0, repeated = 0;
  double last = 0;
  ForEachIndex(map.box, [&](const Index3 & voxel) {
    const double value = ValueAt(map, voxel);
    if (value != 0 && std::isfinite(value))
    {
      whole = whole && value == std::floor(value);
      binary = binary && (filled == 0 || value == largest);
      largest = filled++ == 0 ? value : std::max(largest, value);
      repeated += value == last ? 1 : 0;
    }
    last = value;
  });
  patchy = 2 * repeated > filled;
}

std::array<double, 2>
DisplayRange(const ConstVolumeView & map)
{
  std::vector<double> values;
  const Index         step = VoxelCount(map.box) / 200000 + 1;
  Index               count = 0;
  ForEachIndex(map.box, [&](const Index3 & voxel) {
    for (int c = 0; c < map.Components() && count % step == 0; ++c)
    {
      const double value = map.Components() == 1 ? ValueAt(map, voxel) : std::abs(ValueAt(map, voxel, c));
      if (value != 0 && std::isfinite(value))
      {
        values.push_back(value);
      }
    }
    ++count;
  });
  const double low = std::min(Quantile(values, 0.01), 0.0), high = values.empty() ? 1 : Quantile(values, 0.99);
  return { low, high > low ? high : 0 };
}

} // namespace jdti::core
