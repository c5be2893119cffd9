#include "jdtiSurvey.h"

#include <cmath>
#include <numeric>
#include <sstream>

namespace jdti::core
{
namespace
{

using Six = std::array<double, 6>;

/** Of tr(D) tr(D^-1), which is 9 for a sphere. A fibre reaches it at an FA of 0.96. */
constexpr double WorstCondition = 60;
/** Of tissue, to rely on. */
constexpr std::size_t FewestSolids = 8;

struct SampledVoxel
{
  double size;
  double largest;
  bool   sound;
  /** Not a sphere, as the values are that programs write for "nothing here". */
  bool shaped;
  bool solid;
};

/** tr(D) tr(D^-1), or infinity unless the tensor is positive definite. */
double
ConditionOf(Six tensor)
{
  const double scale = 1 / (tensor[0] + tensor[3] + tensor[5]);
  for (double & value : tensor)
  {
    value *= scale;
  }
  const auto [xx, xy, xz, yy, yz, zz] = tensor;
  const double minors = xx * yy + xx * zz + yy * zz - xy * xy - xz * xz - yz * yz;
  const double determinant = zz * (xx * yy - xy * xy) - xx * yz * yz + 2 * xy * xz * yz - yy * xz * xz;
  return scale > 0 && minors > 0 && determinant > 0 ? minors / determinant : INFINITY;
}

bool
IsSound(const Six & tensor)
{
  return ConditionOf(tensor) < WorstCondition;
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

/** The order of magnitude of the tissue: from solid blocks, or else from single voxels. */
double
ScaleOf(const std::vector<double> & shapedBlocks, const std::vector<SampledVoxel> & voxels)
{
  if (shapedBlocks.size() >= FewestSolids)
  {
    return WeightedMedian(shapedBlocks);
  }
  PositiveMedian      shaped;
  std::vector<double> spheres;
  for (const SampledVoxel & voxel : voxels)
  {
    shaped.Add(&voxel.size, voxel.sound && voxel.shaped ? 1 : 0);
    spheres.insert(spheres.end(), voxel.sound ? 1 : 0, voxel.size);
  }
  return shaped.Value() > 0 ? shaped.Value() : WeightedMedian(spheres);
}

std::string
Rounded(double value)
{
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(2);
  text << value;
  return text.str();
}

} // namespace

bool
IsTissue(const Block & block)
{
  double least = INFINITY;
  double most = 0;
  for (int i = 0; i < block.count; ++i)
  {
    least = std::min(least, MeanDiffusivity(block.voxels[i]));
    most = std::max(most, MeanDiffusivity(block.voxels[i]));
  }
  return most < 1.6 * least && std::all_of(block.voxels.begin(), block.voxels.begin() + block.count, IsSound);
}

Tissue::Tissue(const TensorSample & sample, Order order, bool plain)
{
  std::vector<SampledVoxel>  voxels;
  std::vector<double> shapedBlocks;
  voxels.reserve(8 * sample.entries.size());
  for (const TensorSample::Entry & entry : sample.entries)
  {
    const Block           block = entry.In(order);
    const auto            end = std::find(block.voxels.begin(), block.voxels.end(), Six{});
    const bool            solid = !plain && IsTissue(block);
    std::array<double, 8> smallest{};
    double                sum = 0;
    for (auto tensor = block.voxels.begin(); tensor != end; ++tensor)
    {
      const double size = MeanDiffusivity(*tensor);
      const double condition = ConditionOf(*tensor);
      const double largest = std::abs(*std::max_element(
        tensor->begin(), tensor->end(), [](double a, double b) { return std::abs(a) < std::abs(b); }));
      voxels.push_back({ size, largest, (condition < WorstCondition), (condition > 9 + 1e-4), solid });
      // 1 / tr(D^-1) is half of the radial diffusivity of a fibre, or nearly.
      smallest[tensor - block.voxels.begin()] = solid ? 2 * 3 * size / condition : 0;
      sum += size;
    }
    if (solid)
    {
      // The places that a thin image leaves empty sort first.
      std::sort(smallest.begin(), smallest.end());
      m_Solids.push_back({ sum / block.count, smallest[8 - block.count + (3 * block.count - 1) / 4] });
      if (voxels.back().shaped)
      {
        shapedBlocks.push_back(sum / block.count);
      }
    }
  }

  // No tissue is a hundred times slower than the fluid round it.
  const double least = plain ? 0 : ScaleOf(shapedBlocks, voxels) / 100;
  double       counted = 0;
  for (const SampledVoxel & voxel : voxels)
  {
    counted += voxel.largest > least ? 1 : 0;
    m_UnsoundShare += !plain && voxel.largest > least && !voxel.sound ? 1 : 0;
  }
  m_UnsoundShare /= std::max(counted, 1.0);

  std::vector<double> sizes;
  for (const Solid & solid : m_Solids)
  {
    sizes.insert(sizes.end(), solid.diffusivity > least ? 1 : 0, solid.diffusivity);
  }
  const bool found = sizes.size() >= FewestSolids;
  if (found)
  {
    const auto slowest = sizes.begin() + static_cast<Index>(sizes.size()) / 50;
    std::nth_element(sizes.begin(), slowest, sizes.end());
    m_Ceiling = 1.5 * *slowest;
  }
  // Among much noise, only solid blocks have a say.
  const bool solidOnly = found && m_UnsoundShare > 0.1;
  sizes.clear();
  for (const SampledVoxel & voxel : voxels)
  {
    sizes.insert(sizes.end(), voxel.largest > least && (voxel.solid || !solidOnly) ? 1 : 0, voxel.size);
  }
  m_Diffusivities.Add(sizes.data(), static_cast<Index>(sizes.size()));
}

double
Tissue::Floor() const
{
  return 0.1 * (m_Ceiling > 0 ? std::min(Diffusivity(), m_Ceiling) : Diffusivity());
}

void
Tissue::Pool(const Tissue & other)
{
  m_Diffusivities.Merge(other.m_Diffusivities);
  m_Ceiling = m_Ceiling > 0 && other.m_Ceiling > 0 ? std::min(m_Ceiling, other.m_Ceiling) : m_Ceiling + other.m_Ceiling;
}

std::vector<Advice>
Tissue::Doubts(double floor, bool masked) const
{
  std::vector<Advice> doubts;
  // What the automatic floor takes for background is no tissue, whatever floor is given.
  const double        negligible = TensorInput{ {}, {}, Floor() }.Negligible();
  std::vector<double> reshaped;
  for (const Solid & solid : m_Solids)
  {
    if (solid.smallest < floor && solid.diffusivity > negligible)
    {
      reshaped.push_back(solid.diffusivity);
    }
  }
  if (reshaped.size() >= FewestSolids / 2)
  {
    const double slow = WeightedMedian(reshaped);
    doubts.push_back(
      { "floor",
        "the floor, " + Rounded(floor) + ", reshapes a solid region of sound tensors, of mean diffusivity near " +
          Rounded(slow),
        "if that is tissue, give {floor " + Rounded(std::min(slow / 10, floor / 2)) + "}, or a {mask} of it" });
  }
  if (m_UnsoundShare > 0.25 && (!masked || m_Ceiling == 0))
  {
    doubts.push_back(
      { "noise",
        std::to_string(std::lround(100 * m_UnsoundShare)) + "% of the foreground looks like noise" +
          (m_Ceiling == 0 ? ", and too little tissue was found to set the floor by" : ", such as a fit makes of air"),
        masked ? "check the {mask} and the {order}, or give a {floor}" : "give a {mask} of the tissue" });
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
