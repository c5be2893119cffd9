#include "jdtiMask.h"

#include "jdtiMaps.h"

#include "jdtiFrame.h"

#include <cmath>
#include <sstream>

namespace jdti::core
{
namespace
{

/** The match of the axes by their directions alone. */
AxisMatch
Nearest(const Grid & own, const Grid & other)
{
  const Matrix3 cosines = MatrixProduct(MatrixTranspose(NearestOrthogonal(other.axes)), NearestOrthogonal(own.axes));
  AxisMatch     match;
  double        best = 0;
  for (std::array<int, 3> axis{ 0, 1, 2 };;)
  {
    const Vector3 along{ cosines[0][axis[0]], cosines[1][axis[1]], cosines[2][axis[2]] };
    if (const double fit = std::abs(along[0]) + std::abs(along[1]) + std::abs(along[2]); fit > best)
    {
      best = fit;
      match = { axis, { along[0] < 0, along[1] < 0, along[2] < 0 } };
    }
    if (!std::next_permutation(axis.begin(), axis.end()))
    {
      return match;
    }
  }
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
  std::ostringstream cause;
  cause.precision(2);
  cause << "is far from binary, with values from " << lowest << " to " << highest << ", and all that are ";
  Threshold() > 0 ? cause << "over " << Threshold() : cause << "not zero";
  return Advice{ "mask", cause.str() + " count as foreground", "if that is not meant, threshold it first" };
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
  const AxisMatch    match = Nearest(ownAsStored, other);
  const Grid         own = match.Apply(ownAsStored);
  const Vector3      spacing = own.Spacing();
  const Vector3      wanted = other.Spacing();
  std::ostringstream text;
  text.precision(4);
  const auto three = [&text](const auto & values, const char * between) -> std::ostream & {
    return text << values[0] << between << values[1] << between << values[2];
  };
  Grid moved = own;
  moved.origin = other.origin;
  Grid stretched = moved;
  for (int i = 0; i < 9; ++i)
  {
    stretched.axes[i / 3][i % 3] *= wanted[i % 3] / spacing[i % 3];
  }
  if (own.size != other.size)
  {
    three(ownAsStored.size, "x") << " voxels against ";
    three(other.size, "x");
  }
  else if (SameGrid(other, moved))
  {
    text << "its origin is "
         << std::hypot(
              own.origin[0] - other.origin[0], own.origin[1] - other.origin[1], own.origin[2] - other.origin[2])
         << " mm away";
  }
  else if (SameGrid(other, stretched))
  {
    const bool unit = std::abs(std::abs(std::log10(spacing[0] / wanted[0])) - 3) < 0.01;
    text << (unit ? "the unit of length differs: " : "") << "spacing ";
    three(spacing, "x") << " mm against ";
    three(wanted, "x");
  }
  else
  {
    text << "its axes have another direction";
  }
  if (ownAsStored.size == other.size && !match.IsIdentity())
  {
    text << ", and its axes run another way";
  }
  return text.str();
}

} // namespace jdti::core
