// Turns rows of tensors: all alike, or each with its own piece of tissue.
#include "Simd/jdtiDispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "Resampling/jdtiReorientRows.cxx"
#include <hwy/foreach_target.h>

#include "Resampling/jdtiInterpolation.h"
#include "Simd/jdtiSpectrum-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace reorient
{

/** Three rows. */
template <typename T>
struct Matrix
{
  Vector<T> x, y, z;

  HWY_INLINE Vector<T>
             operator*(const Vector<T> & v) const
  {
    return { Dot(x, v), Dot(y, v), Dot(z, v) };
  }

  /** M D M^T */
  HWY_INLINE Symmetric<T>
             Turn(const Symmetric<T> & d) const
  {
    const Vector<T> first = *this * (d * x);
    const Vector<T> second = d * y;
    return { first.x, first.y, first.z, Dot(y, second), Dot(z, second), Dot(z, d * z) };
  }
};

template <typename T>
HWY_INLINE Vector<T>
           Cross(const Vector<T> & a, const Vector<T> & b)
{
  return { NegMulAdd(a.z, b.y, a.y * b.z), NegMulAdd(a.x, b.z, a.z * b.x), NegMulAdd(a.y, b.x, a.x * b.y) };
}

template <typename T>
HWY_INLINE Vector<T>
           Unit(const Vector<T> & v)
{
  return v * (Pack<T>(1) / Sqrt(Dot(v, v)));
}

/** The rotation that takes the unit vector u along F u, and v, across u, into the plane of F u and F v. */
template <typename T>
HWY_INLINE Matrix<T>
           RotationFollowing(const Matrix<T> & f, const Vector<T> & u, const Vector<T> & v)
{
  const Vector<T> first = Unit(f * u);
  const Vector<T> second = Unit(Cross(Cross(first, f * v), first));
  const Vector<T> third = Cross(first, second);
  const Vector<T> w = Cross(u, v);
  return { u * first.x + v * second.x + w * third.x,
           u * first.y + v * second.y + w * third.y,
           u * first.z + v * second.z + w * third.z };
}

template <typename T>
void
Turn(Row<T> tensors, Index count, const Matrix3 & m)
{
  Matrix<T>   matrix;
  Vector<T> * rows[] = { &matrix.x, &matrix.y, &matrix.z };
  for (int row = 0; row < 3; ++row)
  {
    *rows[row] = { static_cast<T>(m[row][0]), static_cast<T>(m[row][1]), static_cast<T>(m[row][2]) };
  }
  for (Index i = 0; i < count; i += Pack<T>::Lanes)
  {
    matrix.Turn(Symmetric<T>::Load(tensors, i)).Store(tensors, i);
  }
}

template <typename T>
void
Follow(Row<T> tensors, Row<T> motions, Index count, Reorientation reorientation)
{
  using P = Pack<T>;
  for (Index i = 0; i < count; i += P::Lanes)
  {
    const Matrix<T> f{ { P::Load(motions[0] + i), P::Load(motions[1] + i), P::Load(motions[2] + i) },
                       { P::Load(motions[3] + i), P::Load(motions[4] + i), P::Load(motions[5] + i) },
                       { P::Load(motions[6] + i), P::Load(motions[7] + i), P::Load(motions[8] + i) } };
    const auto      tensor = Symmetric<T>::Load(tensors, i);
    // The polar rotation is the one that follows the axes of strain, the eigenvectors of F^T F.
    const auto axes =
      Decompose(reorientation == Reorientation::FiniteStrain ? Outer(f.x) + Outer(f.y) + Outer(f.z) : tensor);
    RotationFollowing(f, axes.vectors[0], axes.vectors[1]).Turn(tensor).Store(tensors, i);
  }
}

} // namespace reorient
} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{

template <typename T>
void
TurnTensorRow(Row<T> tensors, Index count, const Matrix3 & m)
{
  if (m != Identity3)
  {
    JDTI_DISPATCH_FOR(T, reorient::Turn<T>)(tensors, count, m);
  }
}

template <typename T>
void
ReorientTensorRow(Row<T> tensors, Row<T> motions, Index count, Reorientation reorientation)
{
  JDTI_DISPATCH_FOR(T, reorient::Follow<T>)(tensors, motions, count, reorientation);
}

#  define JDTI_INSTANTIATE(T)                                                                                          \
    template void TurnTensorRow(Row<T>, Index, const Matrix3 &);                                                       \
    template void ReorientTensorRow(Row<T>, Row<T>, Index, Reorientation)
JDTI_INSTANTIATE(float);
JDTI_INSTANTIATE(double);
JDTI_INSTANTIATE(Extended);

} // namespace jdti::core
#endif
