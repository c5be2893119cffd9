// Turns rows of tensors: all alike, or each with its own piece of tissue.
#include "Resampling/jdtiMatrix-inl.h"
#include "Resampling/jdtiSampleRows.h"
#include "Simd/jdtiSpectrum-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace
{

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
TurnTensorRow(Row<T> tensors, Index count, const Matrix3 & m)
{
  if (m == Identity3)
  {
    return;
  }
  const auto matrix = Matrix<T>::Of(m);
  for (Index i = 0; i < count; i += Pack<T>::Lanes)
  {
    matrix.Turn(Symmetric<T>::Load(tensors, i)).Store(tensors, i);
  }
}

template <typename T>
void
ReorientTensorRow(Row<T> tensors, Row<T> motions, Index count, Reorientation reorientation)
{
  using P = Pack<T>;
  for (Index i = 0; i < count; i += P::Lanes)
  {
    const auto f = Matrix<T>::Load(motions, i);
    const auto tensor = Symmetric<T>::Load(tensors, i);
    // The polar rotation is the one that follows the axes of strain, the eigenvectors of F^T F.
    const auto axes =
      Decompose(reorientation == Reorientation::FiniteStrain ? Outer(f.x) + Outer(f.y) + Outer(f.z) : tensor);
    RotationFollowing(f, axes.vectors[0], axes.vectors[1]).Turn(tensor).Store(tensors, i);
  }
}

} // namespace
} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
JDTI_EXPORT_TEMPLATE(TurnTensorRow);
JDTI_EXPORT_TEMPLATE(ReorientTensorRow);
} // namespace jdti::core
#endif
