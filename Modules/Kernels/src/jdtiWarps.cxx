// Displacement fields and B-splines, which move points as ITK's do.
#include "jdtiTransformChain.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{
namespace
{

/** Some neighbouring nodes of one axis, with their weights in a value and in its derivative along that axis. */
struct Stencil
{
  Index                 first = 0;
  Index                 count = 0;
  std::array<double, 4> value{};
  std::array<double, 4> slope{};
};

/** Linear interpolation of the nodes and of their differences; nothing outside the grid. */
Stencil
LinearStencil(double index, Index size)
{
  if (!(index >= -0.5 && index < static_cast<double>(size) - 0.5))
  {
    return {};
  }
  index = std::clamp(index, 0.0, static_cast<double>(size - 1));
  // Most fields lie on the output's grid, give or take the rounding of a header, and then one node is enough.
  constexpr double onNode = 1e-5;
  const auto       below = static_cast<Index>(index + onNode);
  const double     fraction = index - static_cast<double>(below) > onNode ? index - static_cast<double>(below) : 0;

  Stencil stencil;
  stencil.first = std::max<Index>(below - 1, 0);
  for (Index node = below; node <= below + (fraction > 0 ? 1 : 0); ++node)
  {
    const double weight = node == below ? 1 - fraction : fraction;
    const Index  low = std::max<Index>(node - 1, 0);
    const Index  high = std::min(node + 1, size - 1);
    const double share = high - low == 2 ? weight / 2 : weight;
    stencil.value[node - stencil.first] = weight;
    stencil.slope[low - stencil.first] -= share;
    stencil.slope[high - stencil.first] += share;
    stencil.count = high - stencil.first + 1;
  }
  return stencil;
}

/** Nothing where the spline lacks one of its four control points. */
Stencil
CubicStencil(double index, Index size)
{
  constexpr double rounding = 1e-12;
  if (!(index >= 1 - rounding && index <= static_cast<double>(size - 2) + rounding))
  {
    return {};
  }
  const Index  first = std::clamp<Index>(static_cast<Index>(index) - 1, 0, size - 4);
  const double t = index - static_cast<double>(first + 1);
  const double s = 1 - t;
  return { first,
           4,
           { s * s * s / 6, t * t * (t / 2 - 1) + 2.0 / 3, s * s * (s / 2 - 1) + 2.0 / 3, t * t * t / 6 },
           { -s * s / 2, t * (1.5 * t - 2), s * (2 - 1.5 * s), t * t / 2 } };
}

/** Adds to a point a separable sum of the vectors on a grid. */
template <typename T, Stencil (*StencilAt)(double, Index)>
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
  }

  MappedPoint
  Map(const Vector3 & point) const override
  {
    const Vector3 index = m_ToIndex(point);
    const Stencil x = StencilAt(index[0], m_Size[0]);
    const Stencil y = StencilAt(index[1], m_Size[1]);
    const Stencil z = StencilAt(index[2], m_Size[2]);

    // The displacement as the offset, and its derivative by index as the linear part.
    AffineMap local{ {}, {} };
    for (Index k = 0; k < z.count; ++k)
    {
      for (Index j = 0; j < y.count; ++j)
      {
        if (y.value[j] != 0 || z.value[k] != 0)
        {
          AddRow(x,
                 { x.first, y.first + j, z.first + k },
                 y.value[j] * z.value[k],
                 y.slope[j] * z.value[k],
                 y.value[j] * z.slope[k],
                 local);
        }
      }
    }
    const AffineMap change = m_ToLPS * local * AffineMap{ m_ToIndex.linear, {} };
    MappedPoint     mapped{ point, change.linear };
    for (int axis = 0; axis < 3; ++axis)
    {
      mapped.point[axis] += change.offset[axis];
      mapped.jacobian[axis][axis] += 1;
    }
    return mapped;
  }

private:
  void
  AddRow(const Stencil & x, const Index3 & start, double weight, double slopeY, double slopeZ, AffineMap & local) const
  {
    const T * nodes = m_Vectors.At<T>(start);
    Vector3   value{};
    Vector3   slope{};
    for (Index i = 0; i < x.count; ++i)
    {
      for (int c = 0; c < 3; ++c)
      {
        const double component = nodes[i * m_Vectors.stride[0] + m_Vectors.componentOffset[c]];
        value[c] += x.value[i] * component;
        slope[c] += x.slope[i] * component;
      }
    }
    for (int c = 0; c < 3; ++c)
    {
      local.offset[c] += weight * value[c];
      local.linear[c][0] += weight * slope[c];
      local.linear[c][1] += slopeY * value[c];
      local.linear[c][2] += slopeZ * value[c];
    }
  }

  ConstVolumeView m_Vectors;
  Index3          m_Size;
  AffineMap       m_ToIndex;
  AffineMap       m_ToLPS;
};

template <Stencil (*StencilAt)(double, Index)>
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
    return std::make_shared<GridWarp<float, StencilAt>>(vectors, grid, toLPS);
  }
  return std::make_shared<GridWarp<double, StencilAt>>(vectors, grid, toLPS);
}

} // namespace

std::shared_ptr<const Warp>
MakeDisplacementField(const ConstVolumeView & vectors, const Grid & grid, const Matrix3 & toLPS)
{
  return MakeGridWarp<LinearStencil>(vectors, grid, toLPS);
}

std::shared_ptr<const Warp>
MakeBSpline(const ConstVolumeView & coefficients, const Grid & grid)
{
  if (*std::min_element(grid.size.begin(), grid.size.end()) < 4)
  {
    throw std::invalid_argument("a cubic B-spline needs four control points along each axis");
  }
  return MakeGridWarp<CubicStencil>(coefficients, grid, Identity3);
}

} // namespace jdti::core
