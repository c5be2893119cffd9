#include "jdtiDenoising.h"

#include "Denoising/jdtiDenoisingPlan.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <stdexcept>

namespace jdti::core
{
namespace
{

void
CheckParameters(const Denoising & denoising)
{
  const auto valid = [](double value) { return value >= 0 && std::isfinite(value); };
  if (!valid(denoising.strength))
  {
    throw std::invalid_argument("the strength must be finite and not negative");
  }
  if (!(denoising.noiseLevel.value_or(0) >= 0 && denoising.noiseLevel.value_or(0) <= LargestNoiseLevel))
  {
    throw std::invalid_argument("the noise level is a relative error, from 0 to 100; 0.08 is usual");
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    if (denoising.size[axis] > 1 && !(valid(denoising.spacing[axis]) && denoising.spacing[axis] > 0))
    {
      throw std::invalid_argument("the spacing must be finite and positive");
    }
  }
}

/** The squared length of a step along each axis, with voxels scaled to unit volume; 0 along an axis of one voxel. */
Vector3
SquaredSteps(const Denoising & denoising)
{
  double logSum = 0;
  int    axes = 0;
  for (int axis = 0; axis < 3; ++axis)
  {
    logSum += denoising.size[axis] > 1 ? std::log(denoising.spacing[axis]) : 0;
    axes += denoising.size[axis] > 1 ? 1 : 0;
  }
  Vector3 steps{};
  for (int axis = 0; axis < 3; ++axis)
  {
    if (denoising.size[axis] > 1)
    {
      const double step = denoising.spacing[axis] / std::exp(logSum / axes);
      steps[axis] = std::min(step * step, 1e6) * (axes < 3 ? Tuning::SliceDistance : 1);
    }
  }
  return steps;
}

/** The offsets in a box to which a function gives some weight, leaving out axes of one voxel. */
template <typename TWeightOf>
std::vector<Tap>
Taps(const Index3 & size, Box offsets, TWeightOf weightOf)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    offsets[axis] = size[axis] > 1 ? offsets[axis] : Span{ 0, 1 };
  }
  std::vector<Tap> taps;
  ForEachIndex(offsets, [&](const Index3 & offset) {
    if (const double weight = weightOf(offset); weight > 1e-9)
    {
      taps.push_back({ offset, weight });
    }
  });
  return taps;
}

Box
Cube(Index first, Index last)
{
  const Span span{ first, last + 1 };
  return { span, span, span };
}

} // namespace

DenoisingPlan::DenoisingPlan(const Denoising & denoising)
  : size(denoising.size)
  , variance(std::pow(denoising.noiseLevel.value_or(0), 2))
  , strength(std::min(denoising.strength, 1e6))
{
  CheckParameters(denoising);
  const Vector3 steps = SquaredSteps(denoising);
  const auto    squaredDistance = [&](const Index3 & offset) {
    double sum = 0;
    for (int axis = 0; axis < 3; ++axis)
    {
      sum += steps[axis] * static_cast<double>(offset[axis] * offset[axis]);
    }
    return sum;
  };
  // The neighbours, and so the support, are the same at every level.
  const double level = std::clamp(std::sqrt(variance) * strength, Tuning::LowestLevel, Tuning::HighestLevel);
  const double root = std::sqrt(level / Tuning::UsualLevel);
  const double lenientDecay = Tuning::LenientDecay / std::sqrt(root);
  const double blurDecay = Tuning::BlurDecay * root;
  lenientLimit = Tuning::LenientLimit / root;
  neighbors = Taps(size, Cube(-LargestRadius, LargestRadius), [&](const Index3 & offset) {
    const double distance = squaredDistance(offset);
    const bool   near = offset != Index3{} && distance < Tuning::SquaredRadius;
    return near ? Tuning::LenientWeight * std::exp(-lenientDecay * distance) : 0;
  });
  blur = Taps(size, Cube(-1, 1), [&](const Index3 & at) { return std::exp(-blurDecay * squaredDistance(at)); });
  residuals = Taps(size, Cube(-1, 1), [](const Index3 & at) {
    return std::pow(0.75, static_cast<double>(std::abs(at[0]) + std::abs(at[1]) + std::abs(at[2])));
  });
  blocks = Taps(size, Cube(-2, 1), [](const Index3 &) { return 1.0; });

  for (int axis = 0; axis < 3; ++axis)
  {
    radius[axis] = size[axis] > 1 ? 1 : 0;
    for (const Tap & tap : neighbors)
    {
      radius[axis] = std::max(radius[axis], tap.offset[axis]);
    }
  }
}

std::vector<Box>
CutBox(const Box & box, const Index3 & largest)
{
  std::vector<Box> pieces(VoxelCount(box) > 0 ? 1 : 0, box);
  for (int axis = 0; axis < 3; ++axis)
  {
    const Index      length = box[axis].Size();
    const Index      count = (length + largest[axis] - 1) / largest[axis];
    std::vector<Box> finer;
    for (Index i = 0; i < count; ++i)
    {
      for (Box piece : pieces)
      {
        piece[axis] = Span{ length * i / count, length * (i + 1) / count }.Shifted(box[axis].begin);
        finer.push_back(piece);
      }
    }
    pieces = std::move(finer);
  }
  return pieces;
}

Neighborhood
Denoising::Support() const
{
  // Two passes over the neighbours, after a blur of one voxel.
  const Index3 radius = DenoisingPlan(*this).radius;
  return BoxNeighborhood(size, { 2 * radius[0] + 1, 2 * radius[1] + 1, 2 * radius[2] + 1 });
}

std::vector<Box>
Denoising::Tiles(const Box & outputs, unsigned threads) const
{
  // Each tile works its halo again, so it is cut thinner along z only to keep threads busy.
  Index3           largest{ DenoisingPlan::WidestTile, 36, 256 };
  std::vector<Box> tiles = CutBox(outputs, largest);
  while (threads > 1 && tiles.size() < std::size_t{ 4 } * threads && largest[2] > 16)
  {
    largest[2] /= 2;
    tiles = CutBox(outputs, largest);
  }
  return tiles;
}

DenoisingReport
DenoiseTensors(const TensorInput & input,
               const Denoising &   denoising,
               const VolumeView &  output,
               const Box &         region,
               const Execution &   execution)
{
  const Box whole = WholeBox(denoising.size);
  CheckInput(input, denoising.Support().Reach(region));
  if (!Contains(output.box, region) || !Contains(whole, region))
  {
    throw std::invalid_argument("the region to compute lies outside the output");
  }
  const Target target = TensorTarget(output);

  Denoising    settled = denoising;
  const double surveyShare = denoising.noiseLevel ? 0 : 0.15;
  if (!denoising.noiseLevel)
  {
    NoiseSurvey survey(denoising.size);
    survey.Add(input, whole, execution.Part(0, surveyShare));
    settled.noiseLevel = survey.Level();
  }
  const DenoisingPlan    plan(settled);
  const std::vector<Box> tiles = denoising.Tiles(region, execution.ThreadCount());

  DenoisingReport report{ {}, *settled.noiseLevel };
  std::mutex      reportMutex;
  ParallelFor(static_cast<Index>(tiles.size()), execution.Part(surveyShare, 1), [&](Index i, unsigned) {
    const ScreenCounts    counts = DenoiseTile(input, plan, target, tiles[i]);
    const std::lock_guard lock(reportMutex);
    report.counts += counts;
  });
  return report;
}

} // namespace jdti::core
