#include "jdtiSurvey.h"
#include "jdtiWords.h"

#include <cmath>
#include <numeric>

namespace jdti::core
{
namespace
{

using Solid = Tissue::Solid;

/** Of tr(D) tr(D^-1), which is 9 for a sphere. A fibre reaches it at an FA of 0.96. */
constexpr double WorstCondition = 60;
constexpr double ConditionOfSphere = 9 + 1e-4;
/** Between the mean diffusivities in a solid block. */
constexpr double WidestRatio = 1.6;
/** Of the mean of a block. Noise and flow seldom give a fluid as much. */
constexpr double FibrousFA = 0.35;
/** To rely on. */
constexpr std::size_t FewestSolids = 8;
/** No tissue is so much slower than the fluid round it, so what is slower still stands for "nothing here". */
constexpr double SlowestShare = 0.01;
/** With more of the foreground unsound than this, it holds air, and only solid blocks have a say. */
constexpr double AiryShare = 0.1;
/** With more than this, the user is told. */
constexpr double NoisyShare = 0.25;
/** The floor over the median mean diffusivity. */
constexpr double FloorShare = 0.1;
/** The median counts for no more than this times that of the fibrous blocks: beyond, it is a fluid's. */
constexpr double OverFibres = 1.3;
/** Where no block is fibrous, it counts for no more than this times a low quantile of them all. */
constexpr double OverSlowest = 1.5;
constexpr double SlowQuantile = 0.02;
/** Those of the fastest fluid. A fit of signals that are zero gives a huge sphere, so spheres must be more plentiful.
 */
constexpr double FastQuantile = 0.99;
constexpr double FastQuantileOfSpheres = 0.9;
/** Free water over living tissue. A mask may leave out the fluid, so at least this much is allowed for. */
constexpr double WaterRatio = 4;
/** The ceiling over the fluid's mean diffusivity. Flow can make a sound fit look twice as fast as water. */
constexpr double CeilingRatio = 5;

struct SampledVoxel
{
  double diffusivity;
  double norm;
  double condition;
  bool   inSolid;

  /** 1 / tr(D^-1), which is a third to the whole of the smallest eigenvalue; or 0 unless that is positive. */
  double
  Harmonic() const
  {
    return std::max(3 * diffusivity / condition, 0.0);
  }
};

bool
HasEvenSize(const Block & block)
{
  double least = INFINITY;
  double most = 0;
  for (int i = 0; i < block.count; ++i)
  {
    least = std::min(least, MeanDiffusivity(block.voxels[i]));
    most = std::max(most, MeanDiffusivity(block.voxels[i]));
  }
  return most < WidestRatio * least;
}

/** `voxels` are those of the block. */
Solid
SolidOf(const Block & block, const SampledVoxel * voxels)
{
  Six                   mean{};
  std::array<double, 8> radial{};
  for (int i = 0; i < block.count; ++i)
  {
    for (int c = 0; c < 6; ++c)
    {
      mean[c] += block.voxels[i][c] / block.count;
    }
    // A fibre has two smallest eigenvalues.
    radial[i] = 2 * voxels[i].Harmonic();
  }
  const auto upperQuartile = radial.begin() + (3 * block.count - 1) / 4;
  std::nth_element(radial.begin(), upperQuartile, radial.begin() + block.count);
  const double roundness = MeanDiffusivity(mean) / FrobeniusNorm(mean);
  const double squaredFA = 1.5 * (1 - 3 * roundness * roundness);
  return {
    MeanDiffusivity(mean), *upperQuartile, squaredFA > FibrousFA * FibrousFA, voxels[0].condition > ConditionOfSphere
  };
}

/** Fills in the foreground voxels of a sample, and returns its solid blocks. */
std::vector<Solid>
FindSolids(const TensorSample & sample, Order order, std::vector<SampledVoxel> & voxels)
{
  std::vector<Solid> solids;
  voxels.reserve(8 * sample.entries.size());
  for (const TensorSample::Entry & entry : sample.entries)
  {
    const Block block = entry.In(order);
    const auto  first = static_cast<Index>(voxels.size());
    for (int i = 0; i < block.count && block.voxels[i] != Six{}; ++i)
    {
      const Six & tensor = block.voxels[i];
      voxels.push_back({ MeanDiffusivity(tensor), FrobeniusNorm(tensor), ConditionOf(tensor), false });
    }
    const auto sound = [](const SampledVoxel & voxel) { return voxel.condition < WorstCondition; };
    if (HasEvenSize(block) && std::all_of(voxels.begin() + first, voxels.end(), sound))
    {
      std::for_each(voxels.begin() + first, voxels.end(), [](SampledVoxel & voxel) { voxel.inSolid = true; });
      solids.push_back(SolidOf(block, &voxels[first]));
    }
  }
  return solids;
}

template <typename TItem, typename TChosen>
std::vector<double>
DiffusivitiesOf(const std::vector<TItem> & items, TChosen chosen)
{
  std::vector<double> values;
  for (const TItem & item : items)
  {
    if (chosen(item))
    {
      values.push_back(item.diffusivity);
    }
  }
  return values;
}

/** 0 where there are too few blocks. */
double
QuantileOfSolids(const std::vector<double> & values, double share)
{
  return values.size() < FewestSolids ? 0 : Quantile(values, share);
}

/** The size under which half of the sum lies, so that any number of tiny values count for nothing. */
double
WeightedMedian(std::vector<double> sizes)
{
  std::sort(sizes.begin(), sizes.end());
  std::vector<double> sums(sizes.size());
  std::partial_sum(sizes.begin(), sizes.end(), sums.begin());
  return sizes.empty() ? 0 : sizes[std::lower_bound(sums.begin(), sums.end(), sums.back() / 2) - sums.begin()];
}

PositiveMedian
MedianOf(const std::vector<double> & values)
{
  PositiveMedian median;
  for (double value : values)
  {
    median.Add(value);
  }
  return median;
}

/** The order of magnitude of the tissue: from solid blocks, or else from single voxels, and from spheres last. */
double
ScaleOf(const std::vector<Solid> & solids, const std::vector<SampledVoxel> & voxels)
{
  if (const auto blocks = DiffusivitiesOf(solids, [](const Solid & solid) { return solid.shaped; });
      blocks.size() >= FewestSolids)
  {
    return WeightedMedian(blocks);
  }
  const auto sound = [](const SampledVoxel & voxel) { return voxel.condition < WorstCondition; };
  const auto shaped = DiffusivitiesOf(
    voxels, [&](const SampledVoxel & voxel) { return sound(voxel) && voxel.condition > ConditionOfSphere; });
  return shaped.empty() ? WeightedMedian(DiffusivitiesOf(voxels, sound)) : MedianOf(shaped).Value();
}

} // namespace

bool
IsTissue(const Block & block)
{
  return HasEvenSize(block) && std::all_of(block.voxels.begin(),
                                           block.voxels.begin() + block.count,
                                           [](const Six & tensor) { return ConditionOf(tensor) < WorstCondition; });
}

Tissue::Tissue(const TensorSample & sample, Order order)
{
  std::vector<SampledVoxel> voxels;
  m_Solids = FindSolids(sample, order, voxels);

  // Leave out what stands for "nothing here". The norm of a sphere is sqrt(3) times its diffusivity.
  const double scale = ScaleOf(m_Solids, voxels);
  const double least = SlowestShare * scale;
  const auto   isForeground = [least](const SampledVoxel & voxel) { return voxel.norm > std::sqrt(3.0) * least; };
  const auto   isMatter = [least](const Solid & solid) { return solid.diffusivity > least; };
  for (const SampledVoxel & voxel : voxels)
  {
    m_Foreground += isForeground(voxel) ? 1 : 0;
    if (isForeground(voxel) && voxel.condition >= WorstCondition)
    {
      m_Unsound.push_back(voxel.Harmonic());
    }
  }

  // The median of the fibrous blocks is the tissue's in any fluid, and a lesion hardly moves it.
  const std::vector<double> matter = DiffusivitiesOf(m_Solids, isMatter);
  const std::vector<double> fibres =
    DiffusivitiesOf(m_Solids, [&](const Solid & solid) { return isMatter(solid) && solid.fibrous; });
  // A cord has only a handful, so they take over by degrees.
  const double say = std::min(static_cast<double>(fibres.size()) / FewestSolids, 1.0);
  const double slowest = OverSlowest * QuantileOfSolids(matter, SlowQuantile);
  m_Tissue = slowest > 0 ? say * OverFibres * Quantile(fibres, 0.5) + (1 - say) * slowest : 0;

  const std::vector<double> shaped =
    DiffusivitiesOf(m_Solids, [&](const Solid & solid) { return isMatter(solid) && solid.shaped; });
  const double fluid =
    std::max(QuantileOfSolids(shaped, FastQuantile), QuantileOfSolids(matter, FastQuantileOfSpheres));

  const bool solidOnly = m_Tissue > 0 && UnsoundShare() > AiryShare;
  m_Diffusivities = MedianOf(DiffusivitiesOf(
    voxels, [&](const SampledVoxel & voxel) { return isForeground(voxel) && (voxel.inSolid || !solidOnly); }));
  m_Median = m_Diffusivities.Value();

  // With no solid block to show the fluid, only what no fluid could be is wild.
  m_Ceiling = fluid > 0 ? CeilingRatio * std::max(fluid, WaterRatio * Diffusivity()) : scale / SlowestShare;
  m_Wild = std::count_if(voxels.begin(), voxels.end(), [this](const SampledVoxel & voxel) {
    return m_Ceiling > 0 && voxel.norm >= m_Ceiling;
  });
}

Tissue
Tissue::OfCovariances(const TensorSample & sample, Order order)
{
  std::vector<SampledVoxel> voxels;
  FindSolids(sample, order, voxels);
  Tissue all;
  all.m_Diffusivities = MedianOf(DiffusivitiesOf(voxels, [](const SampledVoxel &) { return true; }));
  all.m_Median = all.m_Diffusivities.Value();
  return all;
}

double
Tissue::Floor() const
{
  return FloorShare * (m_Tissue > 0 ? std::min(Diffusivity(), m_Tissue) : Diffusivity());
}

Limits
Tissue::LimitsFor(std::optional<double> givenFloor) const
{
  Limits limits(givenFloor ? *givenFloor : Floor());
  if (!givenFloor && m_Ceiling > 0)
  {
    limits.ceiling = m_Ceiling;
  }
  return limits;
}

Limits
Tissue::BackgroundOnly() const
{
  Limits limits(Floor());
  limits.floor = 0;
  return limits;
}

void
Tissue::Pool(const Tissue & other)
{
  m_Median = (m_Diffusivities += other.m_Diffusivities).Value();
  m_Tissue = m_Tissue > 0 && other.m_Tissue > 0 ? std::min(m_Tissue, other.m_Tissue) : m_Tissue + other.m_Tissue;
  m_Ceiling = std::max(m_Ceiling, other.m_Ceiling);
}

double
Tissue::ShareOfNoise(double floor) const
{
  const auto count =
    std::count_if(m_Unsound.begin(), m_Unsound.end(), [floor](double least) { return least <= floor; });
  return static_cast<double>(count) / static_cast<double>(std::max<std::size_t>(m_Foreground, 1));
}

std::vector<Advice>
Tissue::Doubts(const Limits & limits, bool masked) const
{
  std::vector<Advice> doubts;
  const double        floor = limits.floor;
  // What the automatic floor takes for background is no tissue, whatever floor is given.
  const auto reshaped =
    DiffusivitiesOf(m_Solids, [floor, negligible = BackgroundOnly().negligible](const Solid & solid) {
      return solid.smallest < floor && solid.diffusivity > negligible;
    });
  if (reshaped.size() >= FewestSolids / 2)
  {
    const double slow = WeightedMedian(reshaped);
    doubts.push_back({ "floor",
                       "the floor, " + Rounded(floor, 2) +
                         ", reshapes a solid region of sound tensors, of mean diffusivity near " + Rounded(slow, 2),
                       "if that is tissue, give {floor " + Rounded(std::min(FloorShare * slow, floor / 2), 2) +
                         "}, or a {mask} of it" });
  }
  if (const double share = ShareOfNoise(floor); share > NoisyShare && (!masked || m_Tissue == 0))
  {
    doubts.push_back(
      { "noise",
        std::to_string(std::lround(100 * share)) + "% of the foreground looks like noise" +
          (m_Tissue == 0 ? ", and too little tissue was found to set the floor by" : ", such as a fit makes of air"),
        masked ? "check the {mask} and the {order}, or give a {floor}" : "give a {mask} of the tissue" });
  }
  // A floor of 0 is for tensors that are not of diffusion, whose sizes may differ by any factor.
  if (m_Wild > 0 && floor > 0 && std::isinf(limits.ceiling))
  {
    doubts.push_back({ "wild",
                       "holds tensors far larger than its tissue's, as failed fits are, and with a given floor they "
                       "spread to their neighbours",
                       "leave out the {floor}, or give a {mask} that leaves them out" });
  }
  return doubts;
}

Advice
EmptyResult(bool masked, bool resampled)
{
  return { "empty",
           "is all background",
           std::string("check that ") +
             (resampled ? "the grids overlap, the order and direction of the transforms, and that " : "") +
             (masked ? "the {mask} meets the data, and that " : "") +
             "the input has positive tensors in the unit of any {floor} given" };
}

} // namespace jdti::core
