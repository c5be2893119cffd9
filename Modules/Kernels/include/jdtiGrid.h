#ifndef jdtiGrid_h
#define jdtiGrid_h

#include "jdtiBox.h"

namespace jdti::core
{

using Vector3 = std::array<double, 3>;
/** Indexed [row][column]. */
using Matrix3 = std::array<Vector3, 3>;

constexpr Matrix3 Identity3{ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };

/** Where an image's voxels lie: world = axes * index + origin, in millimetres, RAS. */
struct Grid
{
  Index3  size{ 1, 1, 1 };
  Matrix3 axes = Identity3;
  Vector3 origin{};

  Vector3
  Spacing() const;
};

/** The grid of blocks of `factor` voxels, with each voxel at the centre of a whole block. */
Grid
DownsampledGrid(const Grid & grid, const Index3 & factor);

/** Whether the sizes are equal and no voxel is further from its twin than a hundredth of the smallest spacing. */
bool
SameGrid(const Grid & a, const Grid & b);

/** As a continuous index. */
inline Vector3
PointOf(const Index3 & voxel)
{
  return { static_cast<double>(voxel[0]), static_cast<double>(voxel[1]), static_cast<double>(voxel[2]) };
}

} // namespace jdti::core

#endif
