// Displacement fields and B-splines, which move points as ITK's do.
#include "jdtiTransformChain.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{
namespace
{

/** Adds to a point a vector that comes from those on a grid. */
template <typename T>
class GridWarp : public Warp
{
public:
  GridWarp(const ConstVolumeView & vectors, const Grid & grid, const Matrix3 & toLPS)
    : m_Vectors(vectors)
    , m_Size(grid.size)
    , m_ToIndex(WorldMapOf(grid).Inverse() * OtherWorld)
    , m_ToLPS{ toLPS, {} }
  {
    if (vectors.Components() == 2)
    {
      m_Vectors.componentOffset.push_back(vectors.componentOffset[0]);
      m_ToLPS = m_ToLPS * AffineMap{ { { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 0 } } }, {} };
    }
    m_Turns = m_ToLPS.linear != Identity3;
  }

  MappedPoint
  Map(const Vector3 & point) const final
  {
    MappedPoint shift = ShiftAt(m_ToIndex(point));
    if (m_Turns)
    {
      shift = { m_ToLPS(shift.point), MatrixProduct(m_ToLPS.linear, shift.jacobian) };
    }
    MappedPoint mapped{ point, (AffineMap{ shift.jacobian, {} } * m_ToIndex).linear };
    for (int axis = 0; axis < 3; ++axis)
    {
      mapped.point[axis] += shift.point[axis];
      mapped.jacobian[axis][axis] += 1;
    }
    return mapped;
  }

protected:
  /** The vector, and its derivative by index; zeros where the warp leaves points alone. */
  virtual MappedPoint
  ShiftAt(const Vector3 & index) const = 0;

  ConstVolumeView m_Vectors;
  Index3          m_Size;

private:
  AffineMap m_ToIndex;
  AffineMap m_ToLPS;
  bool      m_Turns = false;
};

template <typename T>
class DisplacementField : public GridWarp<T>
{
public:
  using GridWarp<T>::GridWarp;

private:
  MappedPoint
  ShiftAt(const Vector3 & index) const override
  {
    MappedPoint shift{ {}, {} };
    Index3      below{};
    Vector3     fraction{};
    for (int axis = 0; axis < 3; ++axis)
    {
      const auto last = static_cast<double>(this->m_Size[axis] - 1);
      if (!(index[axis] >= -0.5 && index[axis] < last + 0.5))
      {
        return shift;
      }
      // Most fields lie on the output's grid, give or take the rounding of a header, and then one node is enough.
      constexpr double onNode = 1e-5;
      const double     clamped = std::clamp(index[axis], 0.0, last);
      below[axis] = static_cast<Index>(clamped + onNode);
      const double beyond = clamped - static_cast<double>(below[axis]);
      fraction[axis] = beyond > onNode ? beyond : 0;
    }
    const auto weight = [&](int axis, Index step) { return step == 0 ? 1 - fraction[axis] : fraction[axis]; };
    for (Index k = 0; k <= (fraction[2] > 0 ? 1 : 0); ++k)
    {
      for (Index j = 0; j <= (fraction[1] > 0 ? 1 : 0); ++j)
      {
        for (Index i = 0; i <= (fraction[0] > 0 ? 1 : 0); ++i)
        {
          AddNode({ below[0] + i, below[1] + j, below[2] + k }, weight(0, i) * weight(1, j) * weight(2, k), shift);
        }
      }
    }
    return shift;
  }

  void
  AddNode(const Index3 & node, double weight, MappedPoint & shift) const
  {
    const ConstVolumeView & vectors = this->m_Vectors;
    const T *               at = vectors.At<T>(node);
    for (int axis = 0; axis < 3; ++axis)
    {
      const Index  back = node[axis] > 0 ? -vectors.stride[axis] : 0;
      const Index  forth = node[axis] + 1 < this->m_Size[axis] ? vectors.stride[axis] : 0;
      const double share = back != 0 && forth != 0 ? weight / 2 : weight;
      for (int c = 0; c < 3; ++c)
      {
        const T * component = at + vectors.componentOffset[c];
        shift.jacobian[c][axis] += share * (double{ component[forth] } - component[back]);
      }
      shift.point[axis] += weight * at[vectors.componentOffset[axis]];
    }
  }
};

template <typename T>
class BSpline : public GridWarp<T>
{
public:
  using GridWarp<T>::GridWarp;

private:
  MappedPoint
  ShiftAt(const Vector3 & index) const override
  {
    MappedPoint           shift{ {}, {} };
    Index3                first{};
    std::array<double, 4> value[3];
    std::array<double, 4> slope[3];
    for (int axis = 0; axis < 3; ++axis)
    {
      // The spline ends where it would lack one of its four control points.
      constexpr double rounding = 1e-12;
      if (!(index[axis] >= 1 - rounding && index[axis] <= static_cast<double>(this->m_Size[axis] - 2) + rounding))
      {
        return shift;
      }
      first[axis] = std::clamp<Index>(static_cast<Index>(index[axis]) - 1, 0, this->m_Size[axis] - 4);
      const double t = index[axis] - static_cast<double>(first[axis] + 1);
      const double s = 1 - t;
      value[axis] = { s * s * s / 6, t * t * (t / 2 - 1) + 2.0 / 3, s * s * (s / 2 - 1) + 2.0 / 3, t * t * t / 6 };
      slope[axis] = { -s * s / 2, t * (1.5 * t - 2), s * (2 - 1.5 * s), t * t / 2 };
    }
    const ConstVolumeView & coefficients = this->m_Vectors;
    for (Index row = 0; row < 16; ++row)
    {
      const Index j = row % 4;
      const Index k = row / 4;
      const T *   nodes = coefficients.At<T>({ first[0], first[1] + j, first[2] + k });
      for (int c = 0; c < 3; ++c)
      {
        double sum = 0;
        double change = 0;
        for (Index i = 0; i < 4; ++i)
        {
          const double coefficient = nodes[i * coefficients.stride[0] + coefficients.componentOffset[c]];
          sum += value[0][i] * coefficient;
          change += slope[0][i] * coefficient;
        }
        shift.point[c] += sum * value[1][j] * value[2][k];
        shift.jacobian[c][0] += change * value[1][j] * value[2][k];
        shift.jacobian[c][1] += sum * slope[1][j] * value[2][k];
        shift.jacobian[c][2] += sum * value[1][j] * slope[2][k];
      }
    }
    return shift;
  }
};

template <template <typename> class TWarp>
std::shared_ptr<const Warp>
MakeGridWarp(const ConstVolumeView & vectors, const Grid & grid, const Matrix3 & toLPS)
{
  if (!vectors || vectors.type == ScalarType::UInt8 || vectors.Components() < 2 || vectors.Components() > 3 ||
      !Contains(vectors.box, WholeBox(grid.size)))
  {
    throw std::invalid_argument("a transform needs a floating-point vector at every node of its grid");
  }
  if (vectors.type == ScalarType::Float32)
  {
    return std::make_shared<TWarp<float>>(vectors, grid, toLPS);
  }
  return std::make_shared<TWarp<double>>(vectors, grid, toLPS);
}

} // namespace

std::shared_ptr<const Warp>
MakeDisplacementField(const ConstVolumeView & vectors, const Grid & grid, const Matrix3 & toLPS)
{
  return MakeGridWarp<DisplacementField>(vectors, grid, toLPS);
}

std::shared_ptr<const Warp>
MakeBSpline(const ConstVolumeView & coefficients, const Grid & grid)
{
  if (*std::min_element(grid.size.begin(), grid.size.end()) < 4)
  {
    throw std::invalid_argument("a cubic B-spline needs four control points along each axis");
  }
  return MakeGridWarp<BSpline>(coefficients, grid, Identity3);
}

} // namespace jdti::core
