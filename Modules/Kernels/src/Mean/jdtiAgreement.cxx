#include "jdtiComparison.h"
#include "jdtiStudy.h"
#include "jdtiSubjectMean.h"
#include "jdtiWords.h"

#include <cmath>
#include <numeric>

namespace jdti::core
{
namespace
{

constexpr double SketchNodes = 12000;
constexpr Index  FewestShared = 10;
/** Of tr(D) tr(D^-1). DIPY clips the eigenvalues of air to next to nothing. */
constexpr double WorstSketched = 300;
/** A subject is far from the rest at so many times their median divergence, unless it is still under the next: tensors
 * that differ by a fifth in size give that. */
constexpr double FarRatio = 3, FarDivergence = 0.05;

Index
NodesAlong(Index size, Index step)
{
  return (size + step - 1) / step;
}

/** As a list of every node's tensor. */
TensorInput
Listed(const Sketch & sketch, const Limits & limits)
{
  const Index nodes = NodesAlong(sketch.size[0], sketch.step) * NodesAlong(sketch.size[1], sketch.step) *
                      NodesAlong(sketch.size[2], sketch.step);
  const VolumeView list = AllocateVolume(ScalarType::Float32, WholeBox({ nodes, 1, 1 }), 6, Packing::Interleaved);
  std::fill_n(list.At<float>({}), 6 * nodes, 0.0F);
  for (const Sketch::Point & point : sketch.points)
  {
    std::copy(point.tensor.begin(), point.tensor.end(), list.At<float>({ point.node, 0, 0 }));
  }
  return { list, {}, limits };
}

} // namespace

Sketch::Sketch(const Index3 & gridSize)
  : size(gridSize)
  , step(1)
{
  while (static_cast<double>(NodesAlong(size[0], step) * NodesAlong(size[1], step) * NodesAlong(size[2], step)) >
         1.5 * SketchNodes)
  {
    ++step;
  }
}

Index3
Sketch::VoxelOf(Index node) const
{
  const Index columns = NodesAlong(size[0], step), rows = NodesAlong(size[1], step);
  const auto  along = [this](Index i, int axis) { return i * step + (size[axis] - 1) % step / 2; };
  return { along(node % columns, 0), along(node / columns % rows, 1), along(node / columns / rows, 2) };
}

void
Sketch::Add(const TensorInput & input, const Matrix3 & componentsToRAS, Span slices)
{
  const Index inSlice = NodesAlong(size[0], step) * NodesAlong(size[1], step);
  for (Index node = slices.begin / step * inSlice; node < NodesAlong(slices.end, step) * inSlice; ++node)
  {
    const Index3 voxel = VoxelOf(node);
    if (!slices.Contains(voxel[2]) || (input.mask && ValueAt(input.mask, voxel) == 0))
    {
      continue;
    }
    const Six    d = Turned(componentsToRAS, SixAt(input.tensors, voxel));
    const double mean = MeanDiffusivity(d);

    if (ConditionOf(d) < WorstSketched && mean > input.limits.negligible && mean < input.limits.ceiling)
    {
      std::copy(d.begin(), d.end(), points.emplace_back(Point{ static_cast<std::int32_t>(node), {} }).tensor.begin());
    }
  }
}

Agreement::Agreement(const std::vector<double> &                weights,
                     const std::function<Sketch(std::size_t)> & sketchOf,
                     const Limits &                             limits)
{
  const Execution            alone{ 1, {} };
  std::optional<SubjectMean> sums;
  std::vector<int>           members;
  for (std::size_t i = 0; i < weights.size(); ++i)
  {
    const Sketch      sketch = sketchOf(i);
    const TensorInput subject = Listed(sketch, limits);
    if (!sums)
    {
      sums.emplace(subject.tensors.box);
      members.resize(subject.tensors.box[0].Size());
    }
    sums->Add(subject, weights[i], alone);
    for (const Sketch::Point & point : sketch.points)
    {
      ++members[point.node];
    }
  }
  const Box        box = WholeBox({ static_cast<Index>(members.size()), 1, 1 });
  const VolumeView mean = AllocateVolume(ScalarType::Float32, box, 6, Packing::Interleaved);
  const VolumeView shared = AllocateVolume(ScalarType::UInt8, box, 1, Packing::Planar);
  sums->Write(mean, {}, 0, alone);
  // Where a subject is alone, it is the mean.
  std::transform(members.begin(), members.end(), shared.At<std::uint8_t>({}), [&](int count) {
    return count > 1 || weights.size() == 1;
  });

  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  const double squares = std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0) / total / total;
  for (std::size_t i = 0; i < weights.size(); ++i)
  {
    const Comparison found =
      CompareTensors(Listed(sketchOf(i), limits), { mean, shared, limits }, Identity3, {}, box, alone);
    divergences.push_back(found.inBoth >= std::min(FewestShared, box[0].Size() / 4 + 1) ? found.median : NAN);
    m_Fair.push_back(divergences.back() * (1 - 1 / static_cast<double>(weights.size())) /
                     (1 - 2 * weights[i] / total + squares));
  }
}

std::optional<Advice>
Agreement::Doubt(std::size_t subject) const
{
  std::vector<double> others;
  std::copy_if(m_Fair.begin(), m_Fair.end(), std::back_inserter(others), [&](const double & each) {
    return &each != &m_Fair[subject] && !std::isnan(each);
  });
  std::sort(others.begin(), others.end());
  const double usual = others.size() < 2 ? NAN : (others[(others.size() - 1) / 2] + others[others.size() / 2]) / 2;
  if (std::isnan(usual) || m_Fair[subject] < std::max(FarRatio * usual, FarDivergence))
  {
    return std::nullopt;
  }
  const std::string cause = "is far from the other subjects: its median divergence from their mean is " +
                            Rounded(divergences[subject], 2) + ", and theirs " + Rounded(usual, 2);
  return Advice{ "outlier",
                 std::isnan(m_Fair[subject]) ? "shares next to no voxel with the other subjects" : cause,
                 "check its registration and its frame, or leave it out" };
}

} // namespace jdti::core
