// Fields and B-splines, which move points as ITK's do.
#include "Resampling/jdtiVectorField.h"

#include <cmath>
#include <limits>
#include <stdexcept>

namespace jdti::core
{
namespace
{

constexpr double      NotANumber = std::numeric_limits<double>::quiet_NaN();
constexpr MappedPoint Nowhere{ { NotANumber, NotANumber, NotANumber } };

/** What fields and splines share. */
struct VectorGrid
{
  VectorGrid(const ConstVolumeView & view, const Grid & grid, const Matrix3 & turn)
    : vectors(view)
    , size(grid.size)
    , toPoint(OtherWorld * WorldMapOf(grid))
    , toIndex(toPoint.Inverse())
    , toLPS{ turn, {} }
    , storedSteps((toLPS.Inverse() * toPoint).linear)
    , components(view.Components())
  {
    if (!view || view.type == ScalarType::UInt8 || view.Components() < 2 || view.Components() > 3 ||
        !Contains(view.box, WholeBox(size)))
    {
      throw std::invalid_argument("a transform needs a floating-point vector at every node of its grid");
    }
    if (view.Components() == 2)
    {
      vectors.componentOffset.push_back(view.componentOffset[0]);
      toLPS = toLPS * Scaling({ 1, 1, 0 });
    }
    turns = toLPS.linear != Identity3;
  }

  /** Adds to a point a vector as it is stored, which comes with its derivative by index. */
  MappedPoint
  Shifted(const Vector3 & point, MappedPoint shift) const
  {
    if (turns)
    {
      shift = { toLPS(shift.point), (toLPS * AffineMap{ shift.jacobian, {} }).linear };
    }
    MappedPoint mapped{ point, (AffineMap{ shift.jacobian, {} } * toIndex).linear };
    for (int axis = 0; axis < 3; ++axis)
    {
      mapped.point[axis] += shift.point[axis];
      mapped.jacobian[axis][axis] += 1;
    }
    return mapped;
  }

  /** Whether a point is further out than so many nodes beyond the outermost. */
  bool
  IsBeyond(const Vector3 & point, double margin) const
  {
    const Vector3 index = toIndex(point);
    const auto    beyond = [&](int axis) {
      return index[axis] < -margin || index[axis] > static_cast<double>(size[axis] - 1) + margin;
    };
    return beyond(0) || beyond(1) || beyond(2);
  }

  ConstVolumeView vectors;
  Index3          size;
  AffineMap       toPoint;
  AffineMap       toIndex;
  AffineMap       toLPS;
  /** Each column is the step from a node to the next, as a stored vector. */
  Matrix3 storedSteps;
  int     components;
  bool    turns = false;
};

template <typename T, bool Positions>
class Field : public VectorField
{
public:
  Field(const VectorGrid & grid, double mark, OutsideField outside)
    : m_Grid(grid)
    , m_Mark(mark)
    , m_Outside(outside)
    , m_AtRest(Positions ? grid.toLPS.Inverse() * grid.toPoint : AffineMap{ {}, {} })
  {}

  MappedPoint
  Map(const Vector3 & point) const override
  {
    const Vector3 index = m_Grid.toIndex(point);
    Index3        below{};
    Vector3       fraction{};
    for (int axis = 0; axis < 3; ++axis)
    {
      const auto last = static_cast<double>(m_Grid.size[axis] - 1);
      if (!(index[axis] >= -0.5 && index[axis] < last + 0.5))
      {
        return m_Outside == OutsideField::Unmoved ? MappedPoint{ point } : Nowhere;
      }
      // On a node, give or take the rounding of a header, that node is enough.
      constexpr double onNode = 1e-5;
      const double     clamped = std::clamp(index[axis], 0.0, last);
      below[axis] = static_cast<Index>(clamped + onNode);
      const double beyond = clamped - static_cast<double>(below[axis]);
      fraction[axis] = beyond > onNode ? beyond : 0;
    }

    const auto  share = [&](int axis, Index step) { return step == 0 ? 1 - fraction[axis] : fraction[axis]; };
    MappedPoint shift{ {}, {} };
    double      lost = 0;
    for (Index k = 0; k <= (fraction[2] > 0 ? 1 : 0); ++k)
    {
      for (Index j = 0; j <= (fraction[1] > 0 ? 1 : 0); ++j)
      {
        for (Index i = 0; i <= (fraction[0] > 0 ? 1 : 0); ++i)
        {
          const double weight = share(0, i) * share(1, j) * share(2, k);
          lost += AddNode({ below[0] + i, below[1] + j, below[2] + k }, weight, shift) ? 0 : weight;
        }
      }
    }
    if (lost > 0)
    {
      const double    scale = 1 / (1 - lost);
      const AffineMap scaling = Scaling({ scale, scale, scale });
      shift = { scaling(shift.point), MatrixProduct(scaling.linear, shift.jacobian) };
    }
    return lost > 0.5 + 1e-4 ? Nowhere : m_Grid.Shifted(point, shift);
  }

  bool
  PassesUnmoved(const Vector3 & point) const override
  {
    // The same image at another resolution reaches a little further.
    return m_Outside == OutsideField::Unmoved && m_Grid.IsBeyond(point, 1.5);
  }

  NodeVectors
  Nodes() const override
  {
    NodeVectors nodes{ m_Grid.vectors, m_Grid.toLPS, Positions ? AffineMap{ {}, {} } : m_Grid.toPoint, m_Mark };
    nodes.vectors.data = m_Grid.vectors.template At<T>({});
    nodes.vectors.box = WholeBox(m_Grid.size);
    return nodes;
  }

  AffineMap
  ToIndex() const override
  {
    return m_Grid.toIndex;
  }

private:
  /** False for a mark. */
  bool
  Load(const T * at, Vector3 & vector) const
  {
    const Index * offsets = m_Grid.vectors.componentOffset.data();
    vector = { at[offsets[0]], at[offsets[1]], at[offsets[2]] };
    return std::abs(vector[0]) < m_Mark && std::abs(vector[1]) < m_Mark && std::abs(vector[2]) < m_Mark;
  }

  /** Of the step forth in the derivative; the step back has the rest. */
  double
  ShareAhead(int axis, const Vector3 & back, const Vector3 & here, const Vector3 & forth) const
  {
    double agreement = 0;
    double excess = 0;
    for (int c = 0; c < m_Grid.components; ++c)
    {
      const double unmoved = Positions ? 0 : m_Grid.storedSteps[c][axis];
      const double before = here[c] - back[c] + unmoved;
      const double after = forth[c] - here[c] + unmoved;
      agreement += before * after;
      excess += before * before - after * after;
    }
    return agreement < 0 ? (excess > 0 ? 0 : 1) : 0.5;
  }

  /** Adds a node's displacement and its derivative, unless it is marked. */
  bool
  AddNode(const Index3 & node, double weight, MappedPoint & shift) const
  {
    const T * at = m_Grid.vectors.template At<T>(node);
    Vector3   here;
    if (!Load(at, here))
    {
      return false;
    }
    const Vector3 atRest = Positions ? m_AtRest(PointOf(node)) : Vector3{};
    for (int axis = 0; axis < 3; ++axis)
    {
      const Index  stride = m_Grid.vectors.stride[axis];
      Vector3      back;
      Vector3      forth;
      const bool   hasBack = node[axis] > 0 && Load(at - stride, back);
      const bool   hasForth = node[axis] + 1 < m_Grid.size[axis] && Load(at + stride, forth);
      const double ahead = hasBack && hasForth ? ShareAhead(axis, back, here, forth) : (hasForth ? 1 : 0);
      for (int c = 0; c < 3 && (hasBack || hasForth); ++c)
      {
        const double slope =
          (hasForth ? ahead * (forth[c] - here[c]) : 0) + (hasBack ? (1 - ahead) * (here[c] - back[c]) : 0);
        shift.jacobian[c][axis] += weight * (Positions ? slope - m_AtRest.linear[c][axis] : slope);
      }
      shift.point[axis] += weight * (here[axis] - atRest[axis]);
    }
    return true;
  }

  VectorGrid   m_Grid;
  double       m_Mark;
  OutsideField m_Outside;
  /** From a node to what a field that moved nothing would hold there. */
  AffineMap m_AtRest;
};

template <typename T>
class BSpline : public Warp
{
public:
  explicit BSpline(VectorGrid grid)
    : m_Grid(std::move(grid))
  {}

  MappedPoint
  Map(const Vector3 & point) const override
  {
    return m_Grid.Shifted(point, ShiftAt(m_Grid.toIndex(point)));
  }

  bool
  PassesUnmoved(const Vector3 & point) const override
  {
    return m_Grid.IsBeyond(point, -0.5);
  }

private:
  /** Zeros where the spline leaves points alone. */
  MappedPoint
  ShiftAt(const Vector3 & index) const
  {
    MappedPoint           shift{ {}, {} };
    Index3                first{};
    std::array<double, 4> value[3];
    std::array<double, 4> slope[3];
    for (int axis = 0; axis < 3; ++axis)
    {
      // The spline ends where it would lack one of its four control points.
      constexpr double rounding = 1e-12;
      if (!(index[axis] >= 1 - rounding && index[axis] <= static_cast<double>(m_Grid.size[axis] - 2) + rounding))
      {
        return shift;
      }
      first[axis] = std::clamp<Index>(static_cast<Index>(index[axis]) - 1, 0, m_Grid.size[axis] - 4);
      const double t = index[axis] - static_cast<double>(first[axis] + 1);
      const double s = 1 - t;
      value[axis] = { s * s * s / 6, t * t * (t / 2 - 1) + 2.0 / 3, s * s * (s / 2 - 1) + 2.0 / 3, t * t * t / 6 };
      slope[axis] = { -s * s / 2, t * (1.5 * t - 2), s * (2 - 1.5 * s), t * t / 2 };
    }
    const ConstVolumeView & coefficients = m_Grid.vectors;
    for (Index row = 0; row < 16; ++row)
    {
      const Index j = row % 4;
      const Index k = row / 4;
      const T *   nodes = coefficients.template At<T>({ first[0], first[1] + j, first[2] + k });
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

  VectorGrid m_Grid;
};

template <bool Positions>
std::shared_ptr<const Warp>
MakeField(const ConstVolumeView & vectors, const Grid & grid, const Matrix3 & toLPS, OutsideField outside)
{
  const VectorGrid nodes(vectors, grid, toLPS);
  if (vectors.type == ScalarType::Float32)
  {
    return std::make_shared<Field<float, Positions>>(nodes, OutsideMarkOf(grid), outside);
  }
  return std::make_shared<Field<double, Positions>>(nodes, OutsideMarkOf(grid), outside);
}

} // namespace

double
OutsideMarkOf(const Grid & grid)
{
  // ANTs writes the largest float, and Spinal Cord Toolbox 1e5. Only a grid in microns comes near that.
  const Vector3 diagonal = MatrixProduct(grid.axes, PointOf(grid.size));
  return std::max(1e4,
                  4 * (std::hypot(diagonal[0], diagonal[1], diagonal[2]) +
                       std::hypot(grid.origin[0], grid.origin[1], grid.origin[2])));
}

std::shared_ptr<const Warp>
MakeDisplacementField(const ConstVolumeView & vectors, const Grid & grid, const Matrix3 & toLPS, OutsideField outside)
{
  return MakeField<false>(vectors, grid, toLPS, outside);
}

std::shared_ptr<const Warp>
MakePositionField(const ConstVolumeView & positions, const Grid & grid, const Matrix3 & toLPS)
{
  return MakeField<true>(positions, grid, toLPS, OutsideField::Nowhere);
}

std::shared_ptr<const Warp>
MakeBSpline(const ConstVolumeView & coefficients, const Grid & grid, const Matrix3 & toLPS)
{
  if (*std::min_element(grid.size.begin(), grid.size.end()) < 4)
  {
    throw std::invalid_argument("a cubic B-spline needs four control points along each axis");
  }
  const VectorGrid nodes(coefficients, grid, toLPS);
  if (coefficients.type == ScalarType::Float32)
  {
    return std::make_shared<BSpline<float>>(nodes);
  }
  return std::make_shared<BSpline<double>>(nodes);
}

} // namespace jdti::core
