#include "jdtiMask.h"

#include "jdtiAffineMap.h"
#include "jdtiFrame.h"
#include "jdtiWords.h"

#include <cmath>

namespace jdti::core
{
namespace
{

/** The match of the axes by their directions alone. */
AxisMatch
Nearest(const Grid & own, const Grid & other)
{
  const Matrix3 nearest = NearestWorldAxes(MatrixProduct(MatrixTranspose(NearestOrthogonal(other.axes)), own.axes));
  AxisMatch     match;
  for (int i = 0; i < 3; ++i)
  {
    match.axis[i] = AxisIn(nearest[i]);
    match.reversed[i] = nearest[i][match.axis[i]] < 0;
  }
  return match;
}

} // namespace

void
MaskValues::Add(const ConstVolumeView & values)
{
  ForEachIndex(values.box, [&](const Index3 & voxel) {
    if (const double value = ValueAt(values, voxel); std::abs(value) > 0)
    {
      lowest = std::min(lowest, value);
      highest = std::max(highest, value);
      ++nonZero;
      faint += std::abs(value) < 0.5 ? 1 : 0;
      negativeFractions += value < 0 && value != std::floor(value) ? 1 : 0;
    }
  });
}

MaskValues &
MaskValues::operator+=(const MaskValues & other)
{
  lowest = std::min(lowest, other.lowest);
  highest = std::max(highest, other.highest);
  nonZero += other.nonZero;
  faint += other.faint;
  negativeFractions += other.negativeFractions;
  return *this;
}

double
MaskValues::Threshold() const
{
  // Ringing round a sharp border reaches a tenth below zero; round a smooth map of probabilities, far less.
  return lowest > -0.5 && highest > 0.5 && highest < 1.6 ? std::min(-10 * lowest, 0.5) : 0;
}

std::optional<Advice>
MaskValues::Doubt() const
{
  if (Threshold() == 0.5 || (5 * faint <= nonZero && negativeFractions == 0))
  {
    return std::nullopt;
  }
  return Advice{ "mask",
                 "is far from binary, with values from " + Rounded(lowest, 2) + " to " + Rounded(highest, 2) +
                   ", and all that are " + (Threshold() > 0 ? "over " + Rounded(Threshold(), 2) : "not zero") +
                   " count as foreground",
                 "if that is not meant, threshold it first" };
}

VolumeView
Thresholded(const ConstVolumeView & values, double threshold)
{
  VolumeView mask = AllocateVolume(ScalarType::UInt8, values.box, 1, Packing::Planar);
  auto *     next = static_cast<std::uint8_t *>(mask.data);
  ForEachIndex(values.box,
               [&](const Index3 & voxel) { *next++ = std::abs(ValueAt(values, voxel)) > threshold ? 1 : 0; });
  return mask;
}

ConstVolumeView
AxisMatch::Apply(const ConstVolumeView & whole) const
{
  ConstVolumeView view = whole;
  for (int i = 0; i < 3; ++i)
  {
    view.box[i] = whole.box[axis[i]];
    view.stride[i] = whole.stride[axis[i]] * (reversed[i] ? -1 : 1);
    const Index last = reversed[i] ? (view.box[i].Size() - 1) * whole.stride[axis[i]] : 0;
    view.data = static_cast<const char *>(view.data) + last * ByteCount(view.type);
  }
  return view;
}

Grid
AxisMatch::Apply(const Grid & own) const
{
  Grid grid = own;
  for (int i = 0; i < 3; ++i)
  {
    grid.size[i] = own.size[axis[i]];
    for (int row = 0; row < 3; ++row)
    {
      const double step = own.axes[row][axis[i]];
      grid.axes[row][i] = reversed[i] ? -step : step;
      grid.origin[row] += reversed[i] ? step * static_cast<double>(grid.size[i] - 1) : 0;
    }
  }
  return grid;
}

std::optional<AxisMatch>
MatchAxes(const Grid & own, const Grid & other)
{
  if (SameGrid(other, own))
  {
    return AxisMatch{};
  }
  const AxisMatch match = Nearest(own, other);
  return SameGrid(other, match.Apply(own)) ? std::optional(match) : std::nullopt;
}

std::string
DescribeDifference(const Grid & ownAsStored, const Grid & other)
{
  const AxisMatch match = Nearest(ownAsStored, other);
  const Grid      own = match.Apply(ownAsStored);
  const Vector3   spacing = own.Spacing();
  const Vector3   wanted = other.Spacing();

  const std::string also =
    ownAsStored.size == other.size && !match.IsIdentity() ? ", and its axes run another way" : "";
  Grid moved = own;
  moved.origin = other.origin;
  const Grid stretched = GridUnder(
    WorldMapOf(moved) * Scaling({ wanted[0] / spacing[0], wanted[1] / spacing[1], wanted[2] / spacing[2] }), own.size);
  if (own.size != other.size)
  {
    return Joined(ownAsStored.size, "x") + " voxels against " + Joined(other.size, "x") + also;
  }
  if (SameGrid(other, moved))
  {
    const double gap =
      std::hypot(own.origin[0] - other.origin[0], own.origin[1] - other.origin[1], own.origin[2] - other.origin[2]);
    return "its origin is " + Rounded(gap, 4) + " mm away" + also;
  }
  const bool unit = std::abs(std::abs(std::log10(spacing[0] / wanted[0])) - 3) < 0.01;
  return !SameGrid(other, stretched) ? "its axes have another direction" + also
                                     : (unit ? "the unit of length differs: spacing " : "spacing ") +
                                         Joined(spacing, "x", 4) + " mm against " + Joined(wanted, "x", 4) + also;
}

} // namespace jdti::core
