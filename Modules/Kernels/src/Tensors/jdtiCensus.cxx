#include "jdtiCensus.h"

#include "jdtiSurvey.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{
namespace
{

using Six = std::array<double, 6>;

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
  const bool              whole = view.Components() == 9;
  constexpr int           above[] = { 0, 1, 2, 4, 5, 8 };
  constexpr int           below[] = { 0, 3, 6, 4, 7, 8 };
  TensorCensus            census;
  for (Index y = view.box[1].begin; y < view.box[1].end; ++y)
  {
    for (Index x = view.box[0].begin; x < view.box[0].end; ++x)
    {
      const bool  inside = !input.mask || input.mask.At<std::uint8_t>({ x, y, z })[input.mask.componentOffset[0]] != 0;
      const TIn * in = view.At<TIn>({ x, y, z });
      Six         tensor{};
      for (int c = 0; c < 6 && inside; ++c)
      {
        tensor[c] = whole ? in[view.componentOffset[above[c]]] / 2 + in[view.componentOffset[below[c]]] / 2
                          : in[view.componentOffset[c]];
      }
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
  if (copy && (copy.Components() != 6 || copy.type == ScalarType::UInt8 || !Contains(copy.box, box)))
  {
    throw std::invalid_argument("a copy needs six real components for each voxel");
  }
  const bool toFloat = copy.type == ScalarType::Float32;
  const auto countSlice = input.tensors.type == ScalarType::Float32
                            ? (toFloat ? CountSlice<float, float> : CountSlice<float, double>)
                            : (toFloat ? CountSlice<double, float> : CountSlice<double, double>);

  std::vector<TensorCensus> parts(execution.ThreadCount());
  ParallelFor(box[2].Size(), execution, [&](Index slice, unsigned worker) {
    parts[worker] += countSlice(input, box[2].begin + slice, copy);
  });
  TensorCensus census;
  for (const TensorCensus & part : parts)
  {
    census += part;
  }
  return census;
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
