#include "jdtiAffineMap.h"
#include "jdtiGrid.h"

#include <cmath>

namespace jdti::core
{

Vector3
Grid::Spacing() const
{
  Vector3 spacing{};
  for (int axis = 0; axis < 3; ++axis)
  {
    spacing[axis] = std::hypot(axes[0][axis], axes[1][axis], axes[2][axis]);
  }
  return spacing;
}

Grid
DownsampledGrid(const Grid & grid, const Index3 & factor)
{
  Grid coarse = grid;
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto f = static_cast<double>(factor[axis]);
    coarse.size[axis] = (grid.size[axis] + factor[axis] - 1) / factor[axis];
    for (int row = 0; row < 3; ++row)
    {
      coarse.origin[row] += grid.axes[row][axis] * (f - 1) / 2;
      coarse.axes[row][axis] *= f;
    }
  }
  return coarse;
}

bool
SameGrid(const Grid & a, const Grid & b)
{
  const Vector3 spacing = a.Spacing();
  const double  tolerance = 0.01 * *std::min_element(spacing.begin(), spacing.end());
  // The gap between two affine maps is widest at a corner.
  for (unsigned corner = 0; corner < 8; ++corner)
  {
    const auto    end = [&](unsigned axis) { return (corner >> axis & 1U) != 0 ? a.size[axis] - 1 : 0; };
    const Vector3 index = PointOf({ end(0), end(1), end(2) }), one = WorldMapOf(a)(index), other = WorldMapOf(b)(index);
    if (!(std::hypot(one[0] - other[0], one[1] - other[1], one[2] - other[2]) <= tolerance))
    {
      return false;
    }
  }
  return a.size == b.size;
}

} // namespace jdti::core
