#include "jdtiDenoising.h"

#include "Denoising/jdtiDenoisingPlan.h"

#include <algorithm>
#include <cmath>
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
  const NoiseModel noise = denoising.Noise();
  if (!(noise.level >= 0 && noise.level <= LargestNoiseLevel))
  {
    throw std::invalid_argument("the noise level is a relative error, from 0 to 100; 0.08 is usual");
  }
  if (!(noise.detail >= 0 && noise.detail <= 1 && noise.finestShare > 0 && std::isfinite(noise.finestShare)))
  {
    throw std::invalid_argument("the noise model needs a detail from 0 to 1, and a positive finest share");
  }
  if (!(valid(noise.gain) && noise.gain > 0 && noise.amount >= 0 && noise.amount <= 1))
  {
    throw std::invalid_argument("the noise model needs a positive gain, and an amount from 0 to 1");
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
      steps[axis] = std::min(step * step, 1e6);
    }
  }
  return steps;
}

/** The neighbours that differ along so many axes or fewer, with weights that fall with the squared distance. */
std::vector<Tap>
Neighbors(const Vector3 & steps, int mostAxes, double weight, double decay)
{
  const auto       along = [&](int axis) { return steps[axis] > 0 ? Span{ -1, 2 } : Span{ 0, 1 }; };
  std::vector<Tap> taps;
  ForEachIndex({ along(0), along(1), along(2) }, [&](const Index3 & offset) {
    int    axes = 0;
    double distance = 0;
    for (int axis = 0; axis < 3; ++axis)
    {
      axes += offset[axis] != 0 ? 1 : 0;
      distance += offset[axis] != 0 ? steps[axis] : 0;
    }
    if (const double fall = std::pow(decay, distance - 1); axes > 0 && axes <= mostAxes && fall > 1e-6)
    {
      taps.push_back({ offset, weight * fall });
    }
  });
  return taps;
}

} // namespace

DenoisingPlan::DenoisingPlan(const Denoising & denoising)
  : size(denoising.size)
  , noise(denoising.Noise())
  , tuning(denoising.tuning)
  , level(noise.level * noise.gain * std::min(denoising.strength, 1e6))
{
  CheckParameters(denoising);
  const Tuning & t = tuning;
  const Vector3  steps = SquaredSteps(denoising);
  const double   relative = std::clamp(level, t.lowestLevel, t.highestLevel) / t.usualLevel;
  const double   plainShare = 1 - noise.detail;
  const auto     between = [&](double plain, double detailed) {
    return std::pow(plain, plainShare) * std::pow(detailed, noise.detail);
  };
  // The less of the finest structure is anatomy, and the more the noise is correlated, the more averaging pays.
  const double gain = relative * std::pow(std::max(noise.finestShare, t.leastFinestShare), -0.25 * noise.detail);
  const double root = std::sqrt(relative);

  guide = Neighbors(steps, 1, t.guideWeight, 1);
  for (const auto & [weight, limit] :
       { std::pair(between(t.plainWeight1, t.detailedWeight1), between(t.plainLimit1 / root, t.detailedLimit1)),
         { between(t.plainWeight2, t.detailedWeight2), between(t.plainLimit2 / root, t.detailedLimit2) },
         { plainShare * plainShare * t.plainWeight3, t.plainLimit3 / root } })
  {
    if (weight > 0)
    {
      passes.push_back({ Neighbors(steps, 2, gain * weight, t.decay), limit });
    }
  }
  // What counts as a failed fit does not depend on the filter that a check chose.
  const double noisiness = std::pow(std::clamp(level / noise.gain, t.lowestLevel, t.highestLevel) / t.usualLevel, 2);
  failedWeight = noisiness / (noisiness + t.failedNoisiness);
  ownTraceShare = noise.detail * t.ownTraceShare;
  noiseEnergy = level > 0
                  ? 5 * (noise.fromScan ? t.noiseShareOfScan : t.noiseShareOfTensors) * std::pow(noise.level / level, 2)
                  : 0;
}

NoiseModel
Denoising::Noise() const
{
  NoiseModel noise = noiseModel.value_or(NoiseModel{});
  noise.level = noiseLevel.value_or(noise.level);
  return noise;
}

Neighborhood
Denoising::Support() const
{
  CheckParameters(*this);
  constexpr Index halo = DenoisingPlan::LargestHalo;
  return BoxNeighborhood(size, { halo, halo, halo });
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

ScreenCounts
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

  const DenoisingPlan plan(denoising);
  return ParallelSum(denoising.Tiles(region, execution.ThreadCount()), execution, [&](const Box & tile) {
    return DenoiseTile(input, plan, target, tile);
  });
}

} // namespace jdti::core
