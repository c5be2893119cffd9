#ifndef jdtiAffineMap_h
#define jdtiAffineMap_h

#include "jdtiFrame.h"

namespace jdti::core
{

/** x -> linear x + offset. The products are inline, since a warp takes several for each voxel. */
struct AffineMap
{
  Matrix3 linear = Identity3;
  Vector3 offset{};

  Vector3
  operator()(const Vector3 & x) const
  {
    Vector3 y{};
    for (int row = 0; row < 3; ++row)
    {
      y[row] = linear[row][0] * x[0] + (linear[row][1] * x[1] + linear[row][2] * x[2] + offset[row]);
    }
    return y;
  }

  /** `first`, and then this. */
  AffineMap
  operator*(const AffineMap & first) const
  {
    AffineMap both{ {}, (*this)(first.offset) };
    for (int row = 0; row < 3; ++row)
    {
      for (int column = 0; column < 3; ++column)
      {
        both.linear[row][column] = linear[row][0] * first.linear[0][column] + linear[row][1] * first.linear[1][column] +
                                   linear[row][2] * first.linear[2][column];
      }
    }
    return both;
  }

  /** Whether all is finite, and the columns are further from one plane than rounding could put them. */
  bool
  IsInvertible() const;

  /** Throws std::invalid_argument if there is none. */
  AffineMap
  Inverse() const;
};

/** From indices to RAS. */
inline AffineMap
WorldMapOf(const Grid & grid)
{
  return { grid.axes, grid.origin };
}

/** From RAS to LPS, and back. */
constexpr AffineMap OtherWorld{ LPSToRAS, {} };

} // namespace jdti::core

#endif
