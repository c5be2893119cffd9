#include "jdtiAffineMap.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{

double
AffineMap::Determinant() const
{
  const Matrix3 adjugate = Adjugate();
  return linear[0][0] * adjugate[0][0] + linear[0][1] * adjugate[1][0] + linear[0][2] * adjugate[2][0];
}

Matrix3
AffineMap::Adjugate() const
{
  const auto & [a, b, c] = linear;
  return { { { b[1] * c[2] - b[2] * c[1], c[1] * a[2] - c[2] * a[1], a[1] * b[2] - a[2] * b[1] },
             { b[2] * c[0] - b[0] * c[2], c[2] * a[0] - c[0] * a[2], a[2] * b[0] - a[0] * b[2] },
             { b[0] * c[1] - b[1] * c[0], c[0] * a[1] - c[1] * a[0], a[0] * b[1] - a[1] * b[0] } } };
}

bool
AffineMap::IsInvertible() const
{
  const Vector3 lengths = Grid{ {}, linear, {} }.Spacing();
  return std::abs(Determinant()) > 1e-9 * lengths[0] * lengths[1] * lengths[2] &&
         std::isfinite(Determinant() + offset[0] + offset[1] + offset[2]);
}

AffineMap
AffineMap::Inverse() const
{
  if (!IsInvertible())
  {
    throw std::invalid_argument("the matrix of a grid, frame or transform is singular or not finite");
  }
  const double determinant = Determinant();
  AffineMap    inverse{ Adjugate(), {} };
  for (Vector3 & row : inverse.linear)
  {
    row = { row[0] / determinant, row[1] / determinant, row[2] / determinant };
  }
  inverse.offset = inverse({ -offset[0], -offset[1], -offset[2] });
  return inverse;
}

} // namespace jdti::core
