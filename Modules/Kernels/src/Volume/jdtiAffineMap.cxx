#include "jdtiAffineMap.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{

bool
AffineMap::IsInvertible() const
{
  const Vector3 lengths = Grid{ {}, linear, {} }.Spacing();
  const double  determinant = MatrixDeterminant(linear);
  return std::abs(determinant) > 1e-9 * lengths[0] * lengths[1] * lengths[2] &&
         std::isfinite(determinant + offset[0] + offset[1] + offset[2]);
}

AffineMap
AffineMap::Inverse() const
{
  if (!IsInvertible())
  {
    throw std::invalid_argument("the matrix of a grid, frame or transform is singular or not finite");
  }
  const Matrix3 inverse = MatrixInverse(linear);
  return { inverse, MatrixProduct(inverse, Vector3{ -offset[0], -offset[1], -offset[2] }) };
}

} // namespace jdti::core
