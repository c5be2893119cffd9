// No header says whether a field holds positions or displacements. Positions follow the grid's own coordinates, so that
// the right reading is near a rotation, and the wrong one doubles or flattens space.
#include "Transforms/jdtiTransformLink.h"
#include "jdtiMedian.h"

#include <cmath>
#include <limits>

namespace jdti::core
{
namespace
{

constexpr double Infinite = std::numeric_limits<double>::infinity();

/** The sum of (s - 1 / s)^2 over the singular values. */
double
DistortionOf(const Matrix3 & jacobian)
{
  if (!AffineMap{ jacobian, {} }.IsInvertible())
  {
    return Infinite;
  }
  double sum = -6;
  for (const Matrix3 & matrix : { jacobian, MatrixInverse(jacobian) })
  {
    for (const Vector3 & row : matrix)
    {
      sum += row[0] * row[0] + row[1] * row[1] + row[2] * row[2];
    }
  }
  return std::max(sum, 0.0);
}

/** Nothing for a node that is marked as outside, or left at zero. */
std::optional<Vector3>
VectorAt(const ConstVolumeView & vectors, const Index3 & node, double mark)
{
  Vector3 vector{};
  for (int c = 0; c < 3; ++c)
  {
    vector[c] = ValueAt(vectors, node, c);
    if (!(std::abs(vector[c]) < mark))
    {
      return std::nullopt;
    }
  }
  return vector != Vector3{} ? std::optional(vector) : std::nullopt;
}

/** The median change from one node to the next along an axis, on a lattice of some thousands. */
std::optional<Vector3>
TypicalSlope(const ConstVolumeView & vectors, int axis, double mark)
{
  const Index3 size = SizeOf(vectors.box);
  Index3       step{};
  Box          lattice;
  for (int a = 0; a < 3; ++a)
  {
    step[a] = size[a] / 16 + 1;
    lattice[a] = { 0, (size[a] - 1) / step[a] + (a == axis ? 0 : 1) };
  }
  std::vector<double> slopes[3];
  ForEachIndex(lattice, [&](const Index3 & place) {
    Index3     node{ place[0] * step[0], place[1] * step[1], place[2] * step[2] };
    const auto here = VectorAt(vectors, node, mark);
    node[axis] += step[axis];
    const auto next = VectorAt(vectors, node, mark);
    for (int c = 0; c < 3 && here && next; ++c)
    {
      slopes[c].push_back(((*next)[c] - (*here)[c]) / static_cast<double>(step[axis]));
    }
  });
  const Vector3 typical{ Quantile(slopes[0], 0.5), Quantile(slopes[1], 0.5), Quantile(slopes[2], 0.5) };
  return slopes[0].empty() ? std::nullopt : std::optional(typical);
}

} // namespace

FieldDistortion
DistortionOf(const ConstVolumeView & vectors, const AffineMap & toPoint)
{
  const double mark = OutsideMarkOf({ SizeOf(vectors.box), toPoint.linear, toPoint.offset });
  Matrix3      relative = toPoint.linear;
  Matrix3      absolute = toPoint.linear;
  bool         measured = false;
  for (int axis = 0; axis < 3; ++axis)
  {
    const std::optional<Vector3> slope = TypicalSlope(vectors, axis, mark);
    for (int c = 0; c < 3 && slope; ++c)
    {
      relative[c][axis] += (*slope)[c];
      absolute[c][axis] = (*slope)[c];
      measured = true;
    }
  }
  const Matrix3 toIndex = MatrixInverse(toPoint.linear);
  return { DistortionOf(MatrixProduct(relative, toIndex)),
           measured ? DistortionOf(MatrixProduct(absolute, toIndex)) : Infinite };
}

std::optional<bool>
FieldDistortion::IsAbsolute() const
{
  return 2 * absolute < relative || 2 * relative < absolute ? std::optional(absolute < relative) : std::nullopt;
}

} // namespace jdti::core
