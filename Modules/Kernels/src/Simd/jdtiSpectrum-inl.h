// Eigenvalues and eigenvectors of symmetric 3x3 matrices, one a lane. Included once for each instruction set.
#if defined(jdtiSpectrum_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiSpectrum_inl_h
#    undef jdtiSpectrum_inl_h
#  else
#    define jdtiSpectrum_inl_h
#  endif

#  include "Simd/jdtiSymmetric-inl.h"

#  include <limits>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** Largest first, with orthonormal vectors. */
template <typename T>
struct Spectrum
{
  Pack<T>   values[3];
  Vector<T> vectors[3];

  /** The matrix with these vectors and other values. */
  HWY_INLINE Symmetric<T>
             Compose(Pack<T> first, Pack<T> second, Pack<T> third) const
  {
    return MulAdd(Outer(vectors[0]), first, MulAdd(Outer(vectors[1]), second, Outer(vectors[2]) * third));
  }
};

/** The eigenvalue furthest from the others, of a matrix with trace 0 and squared norm 6. It is a root of
 * x^3 - 3 x = det, and at least sqrt(3) from the other two. */
template <typename T>
HWY_INLINE Pack<T>
           LoneEigenvalue(const Symmetric<T> & c)
{
  const Pack<T> determinant =
    Dot(Vector<T>{ c.xx, c.xy, c.xz },
        { NegMulAdd(c.yz, c.yz, c.yy * c.zz), NegMulAdd(c.xy, c.zz, c.yz * c.xz), NegMulAdd(c.yy, c.xz, c.xy * c.yz) });
  const Pack<T> size = Abs(determinant);
  // This line is within 0.01 of the root.
  Pack<T> x = MulAdd(size, Pack<T>(T(0.134)), Pack<T>(T(1.739)));
  for (int step = 0; step < (sizeof(T) > sizeof(double) ? 4 : 3); ++step)
  {
    const Pack<T> square = x * x;
    x = MulAdd(square, x + x, size) / MulAdd(square, Pack<T>(3), Pack<T>(-3));
  }
  return Select(determinant < 0, -x, x);
}

/** For a semidefinite matrix of rank 2: every column of its adjugate lies along the null vector. */
template <typename T>
HWY_INLINE Vector<T>
           NullVector(const Symmetric<T> & m)
{
  const Symmetric<T> adjugate{ NegMulAdd(m.yz, m.yz, m.yy * m.zz), NegMulAdd(m.xy, m.zz, m.xz * m.yz),
                               NegMulAdd(m.xz, m.yy, m.xy * m.yz), NegMulAdd(m.xz, m.xz, m.xx * m.zz),
                               NegMulAdd(m.xx, m.yz, m.xy * m.xz), NegMulAdd(m.xy, m.xy, m.xx * m.yy) };
  Vector<T>          v = Select<T>(adjugate.xx > adjugate.yy,
                          Vector<T>{ adjugate.xx, adjugate.xy, adjugate.xz },
                          Vector<T>{ adjugate.xy, adjugate.yy, adjugate.yz });
  v = Select<T>(adjugate.zz > Max(adjugate.xx, adjugate.yy), Vector<T>{ adjugate.xz, adjugate.yz, adjugate.zz }, v);
  return v * (Pack<T>(1) / Sqrt(Dot(v, v)));
}

/** For any finite matrix, zero and isotropic ones included. Each value is within a few roundings of the largest. */
template <typename T>
HWY_INLINE Spectrum<T>
           Decompose(const Symmetric<T> & matrix)
{
  constexpr T   roundoff = std::numeric_limits<T>::epsilon();
  const T       negligible = roundoff * roundoff * roundoff;
  const Pack<T> zero(0);
  const Pack<T> one(1);
  const Pack<T> third(T(1) / 3);

  const Pack<T>      scale = Max(MaxAbs(matrix), Pack<T>(std::numeric_limits<T>::min()));
  const Symmetric<T> a = matrix * (one / scale);
  // Differences keep the deviator's trace at zero, however small it is.
  const Symmetric<T> deviator{ ((a.xx - a.yy) + (a.xx - a.zz)) * third, a.xy, a.xz,
                               ((a.yy - a.xx) + (a.yy - a.zz)) * third, a.yz, ((a.zz - a.xx) + (a.zz - a.yy)) * third };
  const Pack<T>      squaredSpread = Dot(deviator, deviator) * (T(1) / 6);
  const Pack<T>      spread = Sqrt(squaredSpread);
  const Symmetric<T> c =
    Select(squaredSpread > negligible, deviator * (one / spread), { T(2), zero, zero, -one, zero, -one });

  const Pack<T>   lone = LoneEigenvalue(c);
  const Vector<T> v = NullVector(PlusIdentity(c, -lone));

  // The other two come from the 2x2 matrix in the plane across v.
  const Pack<T>   sign = Select(v.z < 0, -one, one);
  const Pack<T>   k = -one / (sign + v.z);
  const Vector<T> u{ MulAdd(sign * v.x, v.x * k, one), sign * v.x * v.y * k, -sign * v.x };
  const Vector<T> w{ v.x * v.y * k, MulAdd(v.y, v.y * k, sign), -v.y };
  const Vector<T> cu = c * u;
  const Pack<T>   middle = lone * T(-0.5);
  const Pack<T>   half = Dot(u, cu) - middle;
  const Pack<T>   cross = Dot(w, cu);
  const Pack<T>   squaredRadius = MulAdd(half, half, cross * cross);
  const Pack<T>   radius = Sqrt(squaredRadius);
  const Pack<T>   larger = Select(squaredRadius > negligible, Abs(half) + radius, one);
  const Pack<T>   norm = one / Sqrt(MulAdd(larger, larger, cross * cross));
  const Pack<T>   cosine = Select(half < 0, cross, larger) * norm;
  const Pack<T>   sine = Select(half < 0, larger, cross) * norm;
  const Vector<T> upper = u * cosine + w * sine;
  const Vector<T> lower = w * cosine - u * sine;

  const Flags<T> leads = lone > 0;
  const Pack<T>  mean = Trace(a) * third;
  return { { MulAdd(spread, Select(leads, lone, middle + radius), mean) * scale,
             MulAdd(spread, Select(leads, middle + radius, middle - radius), mean) * scale,
             MulAdd(spread, Select(leads, middle - radius, lone), mean) * scale },
           { Select(leads, v, upper), Select(leads, upper, lower), Select(leads, lower, v) } };
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
