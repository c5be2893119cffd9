// General 3x3 matrices, one a lane. Included once for each instruction set.
#if defined(jdtiMatrix_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiMatrix_inl_h
#    undef jdtiMatrix_inl_h
#  else
#    define jdtiMatrix_inl_h
#  endif

#  include "Simd/jdtiSymmetric-inl.h"
#  include "jdtiGrid.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

HWY_INLINE Pack<double>
           Floor(Pack<double> a)
{
  return hn::Floor(a.lanes);
}

/** The same in every lane. */
template <typename T>
HWY_INLINE Vector<T>
           VectorOf(const Vector3 & v)
{
  return { static_cast<T>(v[0]), static_cast<T>(v[1]), static_cast<T>(v[2]) };
}

/** Three rows. */
template <typename T>
struct Matrix
{
  Vector<T> x, y, z;

  static HWY_INLINE Matrix
  Of(const Matrix3 & m)
  {
    return { VectorOf<T>(m[0]), VectorOf<T>(m[1]), VectorOf<T>(m[2]) };
  }

  static HWY_INLINE Matrix
  Of(const Symmetric<T> & s)
  {
    return { { s.xx, s.xy, s.xz }, { s.xy, s.yy, s.yz }, { s.xz, s.yz, s.zz } };
  }

  /** From the first nine channels of a row. */
  static HWY_INLINE Matrix
  Load(Row<T> row, Index i)
  {
    return { LoadVector(row, i), LoadVector(row.FromChannel(3), i), LoadVector(row.FromChannel(6), i) };
  }

  HWY_INLINE Vector<T>
             operator*(const Vector<T> & v) const
  {
    return { Dot(x, v), Dot(y, v), Dot(z, v) };
  }

  HWY_INLINE Matrix
  Transposed() const
  {
    return { { x.x, y.x, z.x }, { x.y, y.y, z.y }, { x.z, y.z, z.z } };
  }

  /** M B^T */
  HWY_INLINE Matrix
  TimesTransposed(const Matrix & b) const
  {
    return { b * x, b * y, b * z };
  }

  /** tr(M B^T) */
  HWY_INLINE Pack<T>
             DotWith(const Matrix & b) const
  {
    return Dot(x, b.x) + Dot(y, b.y) + Dot(z, b.z);
  }

  HWY_INLINE Pack<T>
             SquaredNorm() const
  {
    return DotWith(*this);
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

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
