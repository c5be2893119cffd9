#include "jdtiComparison.h"
#include "jdtiFrame.h"
#include "jdtiMaps.h"
#include "jdtiStudy.h"
#include "jdtiSubjectMean.h"

#include <cmath>
#include <numeric>
#include <sstream>

namespace jdti::core
{
namespace
{

constexpr double SketchNodes = 12000;
constexpr Index  FewestShared = 10;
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
    const Matrix3 d =
      MatrixProduct(MatrixProduct(componentsToRAS, TensorAt(input.tensors, voxel)), MatrixTranspose(componentsToRAS));
    const double mean = (d[0][0] + d[1][1] + d[2][2]) / 3;
    // DIPY clips the eigenvalues of air to next to nothing.
    if (d[0][0] > 0 && d[0][0] * d[1][1] > d[0][1] * d[0][1] && MatrixDeterminant(d) > 0.01 * mean * mean * mean &&
        mean > input.limits.negligible && mean < input.limits.ceiling)
    {
      const auto at = [&d](int i, int j) { return static_cast<float>(d[i][j]); };
      points.push_back(
        { static_cast<std::int32_t>(node), { at(0, 0), at(0, 1), at(0, 2), at(1, 1), at(1, 2), at(2, 2) } });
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
    std::for_each(
      sketch.points.begin(), sketch.points.end(), [&](const Sketch::Point & point) { ++members[point.node]; });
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
  std::ostringstream cause;
  cause.imbue(std::locale::classic());
  cause.precision(2);
  cause << "is far from the other subjects: its median divergence from their mean is " << divergences[subject]
        << ", and theirs " << usual;
  return Advice{ "outlier",
                 std::isnan(m_Fair[subject]) ? "shares next to no voxel with the other subjects" : cause.str(),
                 "check its registration and its frame, or leave it out" };
}

} // namespace jdti::core
