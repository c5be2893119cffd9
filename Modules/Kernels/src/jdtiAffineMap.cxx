#include "jdtiAffineMap.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{
namespace
{

double
Cofactor(const Matrix3 & m, int row, int column)
{
  const Vector3 & next = m[(row + 1) % 3];
  const Vector3 & last = m[(row + 2) % 3];
  return next[(column + 1) % 3] * last[(column + 2) % 3] - next[(column + 2) % 3] * last[(column + 1) % 3];
}

double
SignedVolume(const Matrix3 & m)
{
  return m[0][0] * Cofactor(m, 0, 0) + m[0][1] * Cofactor(m, 0, 1) + m[0][2] * Cofactor(m, 0, 2);
}

} // namespace

AffineMap
AffineMap::operator*(const AffineMap & first) const
{
  AffineMap both{ {}, (*this)(first.offset) };
  for (int row = 0; row < 3; ++row)
  {
    for (int column = 0; column < 3; ++column)
    {
      for (int k = 0; k < 3; ++k)
      {
        both.linear[row][column] += linear[row][k] * first.linear[k][column];
      }
    }
  }
  return both;
}

bool
AffineMap::IsInvertible() const
{
  const Vector3 lengths = Grid{ {}, linear, {} }.Spacing();
  return std::abs(SignedVolume(linear)) > 1e-9 * lengths[0] * lengths[1] * lengths[2] &&
         std::isfinite(SignedVolume(linear) + offset[0] + offset[1] + offset[2]);
}

AffineMap
AffineMap::Inverse() const
{
  if (!IsInvertible())
  {
    throw std::invalid_argument("the matrix of a grid, frame or transform is singular or not finite");
  }
  const double volume = SignedVolume(linear);
  AffineMap    inverse;
  for (int row = 0; row < 3; ++row)
  {
    for (int column = 0; column < 3; ++column)
    {
      inverse.linear[column][row] = Cofactor(linear, row, column) / volume;
    }
  }
  inverse.offset = inverse({ -offset[0], -offset[1], -offset[2] });
  return inverse;
}

} // namespace jdti::core
