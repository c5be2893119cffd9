#include "jdtiCensus.h"
#include "jdtiTensor.h"

#include <cmath>

namespace jdti::core
{
namespace
{

/** Returns whether the voxel is foreground. */
bool
Count(const Six & tensor, const TensorInput & input, TensorCensus & census)
{
  const double floor = input.limits.floor;
  double       largest = 0;
  bool         finite = true;
  for (const double value : tensor)
  {
    largest = std::max(largest, std::abs(value));
    finite = finite && std::isfinite(value);
  }
  if (!finite || largest <= input.limits.negligible)
  {
    census.negligible += finite && largest > 0 ? 1 : 0;
    ++(finite ? census.background : census.nonFinite);
    return false;
  }
  ++census.foreground;
  census.largestMagnitude = std::max(census.largestMagnitude, largest);
  // The norm is at most three times the largest component.
  const bool wild = 3 * largest > input.limits.ceiling && FrobeniusNorm(tensor) >= input.limits.ceiling;
  census.wild += wild ? 1 : 0;
  if (!IsPositiveDefinite({ tensor[0] - floor, tensor[1], tensor[2], tensor[3] - floor, tensor[4], tensor[5] - floor }))
  {
    census.underFloor += floor > 0 && !wild ? 1 : 0;
    census.notPositiveDefinite += IsPositiveDefinite(tensor) ? 0 : 1;
  }
  return true;
}

template <typename TIn, typename TOut>
TensorCensus
CountSlice(const TensorInput & input, Index z, const VolumeView & copy)
{
  const ConstVolumeView & view = input.tensors;

  TensorCensus census;
  for (Index y = view.box[1].begin; y < view.box[1].end; ++y)
  {
    for (Index x = view.box[0].begin; x < view.box[0].end; ++x)
    {
      const bool inside = !input.mask || input.mask.At<std::uint8_t>({ x, y, z })[input.mask.componentOffset[0]] != 0;
      const Six  tensor = inside ? SixAt(view.At<TIn>({ x, y, z }), view.componentOffset) : Six{};
      const bool foreground = Count(tensor, input, census);
      TOut *     out = copy ? copy.At<TOut>({ x, y, z }) : nullptr;
      for (int c = 0; c < 6 && out != nullptr; ++c)
      {
        out[copy.componentOffset[c]] = foreground ? static_cast<TOut>(tensor[c]) : 0;
      }
    }
  }
  return census;
}

} // namespace

TensorCensus &
TensorCensus::operator+=(const TensorCensus & other)
{
  foreground += other.foreground;
  background += other.background;
  negligible += other.negligible;
  nonFinite += other.nonFinite;
  notPositiveDefinite += other.notPositiveDefinite;
  wild += other.wild;
  underFloor += other.underFloor;
  largestMagnitude = std::max(largestMagnitude, other.largestMagnitude);
  return *this;
}

TensorCensus
TakeCensus(const TensorInput & input, const Execution & execution, const VolumeView & copy)
{
  const Box & box = input.tensors.box;
  CheckInput(input, box);
  if (copy)
  {
    CheckView(copy, 6, box, "a copy");
  }
  const bool toFloat = copy.type == ScalarType::Float32;
  const auto countSlice = input.tensors.type == ScalarType::Float32
                            ? (toFloat ? CountSlice<float, float> : CountSlice<float, double>)
                            : (toFloat ? CountSlice<double, float> : CountSlice<double, double>);

  return ParallelSum(
    CutSlabs(box), execution, [&](const Box & slice) { return countSlice(input, slice[2].begin, copy); });
}

std::string
LikelyUnit(double meanDiffusivity)
{
  // Fixed tissue is near 0.1 um^2/ms and free water at 3; the units are a thousand times apart.
  for (const auto & [name, tissue] :
       { std::pair{ "m^2/s", 1e-9 }, { "mm^2/s", 1e-3 }, { "um^2/ms", 1.0 }, { "um^2/s", 1e3 } })
  {
    if (meanDiffusivity >= 0.02 * tissue && meanDiffusivity < 10 * tissue)
    {
      return name;
    }
  }
  return "";
}

} // namespace jdti::core
