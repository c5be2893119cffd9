#include "jdtiAnatomy.h"

#include <cmath>
#include <map>

namespace jdti::core
{

namespace
{

/** A step is so many of the largest spacing. */
constexpr double StepLength = 1.5;
constexpr Index  MostSlices = 24;
constexpr Index  MostPointsInSlice = 1400;
constexpr Index  MostFibres = 3000;
/** The share of the points, from the most anisotropic down, that is taken for fibres. */
constexpr double FibreShare = 0.3;
/** That of an FA of 0.1. The errors of the gradients give water less, in a pattern that may pass for tracts. */
constexpr double FaintestFibre = 0.002;
/** In the cube's units; a little over two steps. */
constexpr Index PatchWidth = 6;

/** From the median size. The scalp's fat is far slower than the brain, and has shapes that follow no tract. */
constexpr double WidestSizeRatio = 1.5;
/** Of D / tr D, for which a sphere has 0.037. DIPY clips the negative eigenvalues of air to next to nothing. */
constexpr double LeastDeterminant = 4e-3;

/** The shapes of tensors of type T. */
template <typename T>
class Shapes
{
public:
  explicit Shapes(const TensorInput & input)
    : m_Input(input)
  {
    const std::vector<int> places =
      input.tensors.Components() == 9 ? std::vector{ 0, 1, 2, 4, 5, 8 } : ComponentPlaces(Order::Upper);
    std::transform(places.begin(), places.end(), m_At.begin(), [&](int c) { return input.tensors.componentOffset[c]; });
  }

  double
  TraceAt(const Index3 & voxel) const
  {
    const T * const stored = m_Input.tensors.At<T>(voxel);
    return double{ stored[m_At[0]] } + stored[m_At[3]] + stored[m_At[5]];
  }

  /** D / tr D - I / 3; false for background, and for a tensor that is singular or worse. */
  bool
  At(const Index3 & voxel, Six & shape) const
  {
    const T * const stored = m_Input.tensors.At<T>(voxel);
    const double    trace = TraceAt(voxel);
    if (!(trace > 0) || (m_Input.mask && m_Input.mask.At<std::uint8_t>(voxel)[m_Input.mask.componentOffset[0]] == 0))
    {
      return false;
    }
    const double scale = 1 / trace;
    const auto   part = [&](int c) { return scale * stored[m_At[c]]; };
    const double xx = part(0), xy = part(1), xz = part(2), yy = part(3), yz = part(4), zz = part(5);
    const double minor = xx * yy - xy * xy;
    shape = { xx - 1.0 / 3, xy, xz, yy - 1.0 / 3, yz, zz - 1.0 / 3 };
    return xx > 0 && minor > 0 && zz * minor - xx * yz * yz + 2 * xy * xz * yz - yy * xz * xz > LeastDeterminant;
  }

private:
  const TensorInput &  m_Input;
  std::array<Index, 6> m_At{};
};

struct Point
{
  Index3 voxel;
  /** The product of its shape with the mean of its neighbours'. Noise is anisotropic too, but does not share it. */
  double anisotropy;
  double trace;
};

/** The points of a lattice that are not spheres and have sound voxels for two steps each way, which those in air and in
 * the scalp seldom have. */
template <typename T>
std::vector<Point>
InteriorPoints(const TensorInput & input, const Box & slice, Index stride, double sizeStep)
{
  const Shapes<T>    shapes(input);
  const Index        z = slice[2].begin;
  std::vector<Point> points;
  for (Index y = slice[1].begin + z % stride; y < slice[1].end; y += stride)
  {
    for (Index x = slice[0].begin + y / stride % stride; x < slice[0].end; x += stride)
    {
      Six    shape{};
      Six    other{};
      double shared = 0;
      bool   interior = shapes.At({ x, y, z }, shape) && InnerProduct(shape, shape) > 1e-6;
      for (int side = 0; side < 6 && interior; ++side)
      {
        Index3 neighbour{ x, y, z };
        neighbour[side / 2] += side % 2 == 0 ? 1 : -1;
        interior = shapes.At(neighbour, other);
        shared += InnerProduct(shape, other) / 6;
      }
      for (int side = 0; side < 6 && interior; ++side)
      {
        Index3 further{ x, y, z };
        further[side / 2] += side % 2 == 0 ? 2 : -2;
        const double ratio = shapes.TraceAt(further) / shapes.TraceAt({ x, y, z });
        interior = shapes.At(further, other) && ratio < sizeStep && ratio * sizeStep > 1;
      }
      if (interior)
      {
        points.push_back({ { x, y, z }, shared, shapes.TraceAt({ x, y, z }) });
      }
    }
  }
  return points;
}

template <typename T>
Anatomy::Fibre
FibreAt(const TensorInput & input, const Index3 & voxel, const Index3 & unit)
{
  const Shapes<T> shapes(input);
  Anatomy::Fibre  fibre{};
  shapes.At(voxel, fibre.shape);
  for (int i = 0; i < 125; ++i)
  {
    const Index3 offset{ i % 5 - 2, i / 5 % 5 - 2, i / 25 - 2 };
    Six          other{};
    // No step comes near the cube's corners.
    if (std::abs(offset[0] * offset[1] * offset[2]) < 8 &&
        shapes.At({ voxel[0] + offset[0] * unit[0], voxel[1] + offset[1] * unit[1], voxel[2] + offset[2] * unit[2] },
                  other))
    {
      const auto half = static_cast<float>(InnerProduct(fibre.shape, other) / 2);
      fibre.likeness[i] += half;
      fibre.likeness[124 - i] += half;
    }
  }
  return fibre;
}

} // namespace

Anatomy::Anatomy(const Grid & grid, const SliceSource & read, const Execution & execution, double sizeStep)
  : m_Grid(grid)
{
  const Vector3 spacing = grid.Spacing();
  const double  step = StepLength * *std::max_element(spacing.begin(), spacing.end());
  Index3        unit{};
  Box           inner{};
  for (int axis = 0; axis < 3; ++axis)
  {
    unit[axis] = static_cast<Index>(std::min(step / spacing[axis] / 2, 1e9)) + 1;
    m_Reach[axis] = step / spacing[axis] / static_cast<double>(unit[axis]);
    // The edge of the image would count against every direction that crosses it.
    inner[axis] = { 2 * unit[axis], grid.size[axis] - 2 * unit[axis] };
  }
  if (VoxelCount(inner) == 0)
  {
    return;
  }

  const Index slices = std::min(inner[2].Size(), MostSlices);
  const auto  stride = static_cast<Index>(
    std::ceil(std::sqrt(static_cast<double>(inner[0].Size() * inner[1].Size()) / MostPointsInSlice)));
  const auto sliceAt = [&](Index i) { return inner[2].begin + (2 * i + 1) * inner[2].Size() / (2 * slices); };

  std::vector<std::vector<Point>> points(slices);
  ParallelFor(slices, execution, [&](Index i, unsigned) {
    const Index       z = sliceAt(i);
    const TensorInput input = read({ z - 2, z + 3 });
    const auto        find = input.tensors.type == ScalarType::Float32 ? InteriorPoints<float> : InteriorPoints<double>;
    points[i] = find(input, { inner[0], inner[1], { z, z + 1 } }, stride, sizeStep);
  });

  PositiveMedian median;
  for (const auto & slice : points)
  {
    for (const Point & point : slice)
    {
      median.Add(point.trace);
    }
  }
  const double        typical = median.Value();
  std::vector<double> anisotropies;
  for (auto & slice : points)
  {
    const auto odd = [typical](const Point & point) {
      return point.trace > WidestSizeRatio * typical || WidestSizeRatio * point.trace < typical;
    };
    slice.erase(std::remove_if(slice.begin(), slice.end(), odd), slice.end());
    std::transform(slice.begin(), slice.end(), std::back_inserter(anisotropies), [](const Point & point) {
      return point.anisotropy;
    });
  }
  const Index wanted = std::min(static_cast<Index>(FibreShare * static_cast<double>(anisotropies.size())), MostFibres);
  if (wanted == 0)
  {
    return;
  }
  std::nth_element(anisotropies.begin(), anisotropies.end() - wanted, anisotropies.end());
  const double least = *(anisotropies.end() - wanted);
  if (least < FaintestFibre)
  {
    return;
  }

  std::vector<Index>      firsts;
  std::map<Index3, Index> patches;
  m_Fibres.reserve(wanted);
  for (auto & slice : points)
  {
    slice.erase(
      std::remove_if(slice.begin(), slice.end(), [least](const Point & point) { return point.anisotropy < least; }),
      slice.end());
    firsts.push_back(static_cast<Index>(m_Fibres.size()));
    for (const Point & point : slice)
    {
      const Index3 & voxel = point.voxel;
      const Index3   patch{ voxel[0] / unit[0] / PatchWidth,
                          voxel[1] / unit[1] / PatchWidth,
                          voxel[2] / unit[2] / PatchWidth };
      m_Fibres.emplace_back().patch = patches.emplace(patch, patches.size()).first->second;
    }
  }

  ParallelFor(slices, execution, [&](Index i, unsigned) {
    const Index       z = sliceAt(i);
    const TensorInput input = points[i].empty() ? TensorInput{} : read({ z - 2 * unit[2], z + 2 * unit[2] + 1 });
    const auto        measure = input.tensors.type == ScalarType::Float32 ? FibreAt<float> : FibreAt<double>;
    auto              fibre = m_Fibres.begin() + firsts[i];
    for (const Point & point : points[i])
    {
      const Index patch = fibre->patch;
      *fibre = measure(input, point.voxel, unit);
      fibre++->patch = patch;
    }
  });

  m_Shares.resize(patches.size());
  for (const Fibre & fibre : m_Fibres)
  {
    m_Shares[fibre.patch] += InnerProduct(fibre.shape, fibre.shape);
    m_Perfect += InnerProduct(fibre.shape, fibre.shape);
  }
  for (double & share : m_Shares)
  {
    share /= m_Perfect;
  }
}

} // namespace jdti::core
