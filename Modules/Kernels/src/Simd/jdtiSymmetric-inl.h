// Symmetric 3x3 matrices, one a lane. Included once for each instruction set.
#if defined(jdtiSymmetric_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiSymmetric_inl_h
#    undef jdtiSymmetric_inl_h
#  else
#    define jdtiSymmetric_inl_h
#  endif

#  include "Simd/jdtiPack-inl.h"

#  include <limits>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

template <typename T>
struct Vector
{
  Pack<T> x, y, z;

  HWY_INLINE Vector
  operator+(const Vector & b) const
  {
    return { x + b.x, y + b.y, z + b.z };
  }
  HWY_INLINE Vector
  operator-(const Vector & b) const
  {
    return { x - b.x, y - b.y, z - b.z };
  }
  HWY_INLINE Vector
  operator*(Pack<T> s) const
  {
    return { x * s, y * s, z * s };
  }
};

template <typename T>
HWY_INLINE Pack<T>
           Dot(const Vector<T> & a, const Vector<T> & b)
{
  return MulAdd(a.x, b.x, MulAdd(a.y, b.y, a.z * b.z));
}

template <typename T>
HWY_INLINE Vector<T>
           Select(Flags<T> where, const Vector<T> & yes, const Vector<T> & no)
{
  return { Select(where, yes.x, no.x), Select(where, yes.y, no.y), Select(where, yes.z, no.z) };
}

/** From the first three channels of a row. */
template <typename T>
HWY_INLINE Vector<T>
           LoadVector(Row<T> row, Index i)
{
  return { Pack<T>::Load(row[0] + i), Pack<T>::Load(row[1] + i), Pack<T>::Load(row[2] + i) };
}

template <typename T>
HWY_INLINE void
StoreVector(const Vector<T> & v, Row<T> row, Index i)
{
  v.x.Store(row[0] + i);
  v.y.Store(row[1] + i);
  v.z.Store(row[2] + i);
}

template <typename T>
HWY_INLINE Vector<T>
           Cross(const Vector<T> & a, const Vector<T> & b)
{
  return { NegMulAdd(a.z, b.y, a.y * b.z), NegMulAdd(a.x, b.z, a.z * b.x), NegMulAdd(a.y, b.x, a.x * b.y) };
}

template <typename T>
struct Symmetric
{
  Pack<T> xx, xy, xz, yy, yz, zz;

  /** From the first six channels of a row. */
  static HWY_INLINE Symmetric
  Load(Row<T> row, Index i)
  {
    using P = Pack<T>;
    return { P::Load(row[0] + i), P::Load(row[1] + i), P::Load(row[2] + i),
             P::Load(row[3] + i), P::Load(row[4] + i), P::Load(row[5] + i) };
  }

  HWY_INLINE void
  Store(Row<T> row, Index i) const
  {
    xx.Store(row[0] + i);
    xy.Store(row[1] + i);
    xz.Store(row[2] + i);
    yy.Store(row[3] + i);
    yz.Store(row[4] + i);
    zz.Store(row[5] + i);
  }

  HWY_INLINE Symmetric
  operator+(const Symmetric & b) const
  {
    return { xx + b.xx, xy + b.xy, xz + b.xz, yy + b.yy, yz + b.yz, zz + b.zz };
  }
  HWY_INLINE Symmetric
  operator*(Pack<T> s) const
  {
    return { xx * s, xy * s, xz * s, yy * s, yz * s, zz * s };
  }
  HWY_INLINE Vector<T>
             operator*(const Vector<T> & v) const
  {
    return { Dot(Vector<T>{ xx, xy, xz }, v), Dot(Vector<T>{ xy, yy, yz }, v), Dot(Vector<T>{ xz, yz, zz }, v) };
  }
};

/** a s + b */
template <typename T>
HWY_INLINE Symmetric<T>
           MulAdd(const Symmetric<T> & a, Pack<T> s, const Symmetric<T> & b)
{
  return { MulAdd(a.xx, s, b.xx), MulAdd(a.xy, s, b.xy), MulAdd(a.xz, s, b.xz),
           MulAdd(a.yy, s, b.yy), MulAdd(a.yz, s, b.yz), MulAdd(a.zz, s, b.zz) };
}

template <typename T>
HWY_INLINE Symmetric<T>
           Keep(Flags<T> where, const Symmetric<T> & a)
{
  return { Keep(where, a.xx), Keep(where, a.xy), Keep(where, a.xz),
           Keep(where, a.yy), Keep(where, a.yz), Keep(where, a.zz) };
}

template <typename T>
HWY_INLINE Symmetric<T>
           Select(Flags<T> where, const Symmetric<T> & yes, const Symmetric<T> & no)
{
  return { Select(where, yes.xx, no.xx), Select(where, yes.xy, no.xy), Select(where, yes.xz, no.xz),
           Select(where, yes.yy, no.yy), Select(where, yes.yz, no.yz), Select(where, yes.zz, no.zz) };
}

/** a + s I */
template <typename T>
HWY_INLINE Symmetric<T>
           PlusIdentity(const Symmetric<T> & a, Pack<T> s)
{
  return { a.xx + s, a.xy, a.xz, a.yy + s, a.yz, a.zz + s };
}

/** v v^T */
template <typename T>
HWY_INLINE Symmetric<T>
           Outer(const Vector<T> & v)
{
  return { v.x * v.x, v.x * v.y, v.x * v.z, v.y * v.y, v.y * v.z, v.z * v.z };
}

template <typename T>
HWY_INLINE Pack<T>
           Trace(const Symmetric<T> & a)
{
  return a.xx + a.yy + a.zz;
}

/** tr(a b) */
template <typename T>
HWY_INLINE Pack<T>
           Dot(const Symmetric<T> & a, const Symmetric<T> & b)
{
  return MulAdd(Dot(Vector<T>{ a.xy, a.xz, a.yz }, { b.xy, b.xz, b.yz }),
                Pack<T>(2),
                Dot(Vector<T>{ a.xx, a.yy, a.zz }, { b.xx, b.yy, b.zz }));
}

/** The largest magnitude among finite components. */
template <typename T>
HWY_INLINE Pack<T>
           MaxAbs(const Symmetric<T> & a)
{
  return Max(Max(Max(Abs(a.xx), Abs(a.xy)), Max(Abs(a.xz), Abs(a.yy))), Max(Abs(a.yz), Abs(a.zz)));
}

template <typename T>
HWY_INLINE Flags<T>
           IsFinite(const Symmetric<T> & a)
{
  // Zero times anything else is NaN.
  const Pack<T> zero(0);
  return Dot(Vector<T>{ a.xx, a.xy, a.xz }, { zero, zero, zero }) ==
         Dot(Vector<T>{ a.yy, a.yz, a.zz }, { zero, zero, zero });
}

template <typename T>
struct Inversion
{
  Symmetric<T> inverse;
  /** Their product is the determinant, and all are positive just where the matrix is positive definite. */
  Vector<T> pivots;

  /** A NaN pivot may pass, but then the inverse's trace is NaN. */
  HWY_INLINE Flags<T>
             Positive() const
  {
    return Min(Min(pivots.x, pivots.y), pivots.z) > 0;
  }
};

/** By L D L^T, for positive definite matrices. The error grows as the condition number, where that of cofactors grows
 * as its square; and it forms no power of the matrix's scale, which could leave the range of T. */
template <typename T>
HWY_INLINE Inversion<T>
           Invert(const Symmetric<T> & a)
{
  const Pack<T> one(1);
  const Pack<T> r1 = one / a.xx;
  const Pack<T> l21 = a.xy * r1;
  const Pack<T> l31 = a.xz * r1;
  const Pack<T> d2 = NegMulAdd(l21, a.xy, a.yy);
  const Pack<T> e = NegMulAdd(l21, a.xz, a.yz);
  const Pack<T> r2 = one / d2;
  const Pack<T> l32 = e * r2;
  const Pack<T> d3 = NegMulAdd(l32, e, NegMulAdd(l31, a.xz, a.zz));
  const Pack<T> zz = one / d3;

  const Pack<T> m31 = NegMulAdd(l21, l32, l31);
  const Pack<T> xz = -m31 * zz;
  const Pack<T> yz = -l32 * zz;
  const Pack<T> q = -l21 * r2;
  return { { NegMulAdd(m31, xz, NegMulAdd(l21, q, r1)), NegMulAdd(l32, xz, q), xz, NegMulAdd(l32, yz, r2), yz, zz },
           { a.xx, d2, d3 } };
}

template <typename T>
HWY_INLINE Flags<T>
           IsPositiveDefinite(const Inversion<T> & inversion)
{
  return inversion.Positive() & (Trace(inversion.inverse) > 0);
}

/** Adds a little of the identity to a matrix so nearly singular that rounding to `stored` could make it indefinite. */
template <typename T>
HWY_NOINLINE Symmetric<T>
             DefiniteWhenStored(const Symmetric<T> & matrix, ScalarType stored)
{
  const Pack<T> margin = Trace(matrix) * T(stored == ScalarType::Float32 ? std::numeric_limits<float>::epsilon()
                                                                         : 4 * std::numeric_limits<double>::epsilon());
  return PlusIdentity(matrix, Keep(!IsPositiveDefinite(Invert(PlusIdentity(matrix, -margin))), margin + margin));
}

/** Whether a finite tensor is over the ceiling of Limits, of which this takes the reciprocal. */
template <typename T>
HWY_INLINE Flags<T>
           IsWild(const Symmetric<T> & a, Pack<T> overCeiling)
{
  const Symmetric<T> relative = a * overCeiling;
  return !(Dot(relative, relative) < 1);
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
