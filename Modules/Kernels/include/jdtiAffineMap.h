#ifndef jdtiAffineMap_h
#define jdtiAffineMap_h

#include "jdtiFrame.h"

namespace jdti::core
{

/** x -> linear x + offset.  */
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
    return { MatrixProduct(linear, first.linear), (*this)(first.offset) };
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

inline AffineMap
Scaling(const Vector3 & by)
{
  return { { { { by[0], 0, 0 }, { 0, by[1], 0 }, { 0, 0, by[2] } } }, {} };
}

/** The inverse of WorldMapOf. */
inline Grid
GridUnder(const AffineMap & toWorld, const Index3 & size)
{
  return { size, toWorld.linear, toWorld.offset };
}

/** From RAS to LPS, and back. */
constexpr AffineMap OtherWorld{ LPSToRAS, {} };

} // namespace jdti::core

#endif
