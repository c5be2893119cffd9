// The centres of N(0, I) and another normal, one pair a lane, where the first is a set's natural mean and the second
// its moment mean. Included once for each instruction set.
//
// A lane's result is fixed in the round in which it converges, so that it does not depend on the lanes beside it.
#if defined(jdtiNormalPair_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiNormalPair_inl_h
#    undef jdtiNormalPair_inl_h
#  else
#    define jdtiNormalPair_inl_h
#  endif

#  include "Smoothing/jdtiFamilyMath-inl.h"
#  include "Tensors/jdtiRiccati-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace
{

constexpr int MaximumNormalRounds = 100;

template <typename T>
struct NormalPack
{
  Vector<T>    mean;
  Symmetric<T> covariance;
};

template <typename T>
HWY_INLINE NormalPack<T>
           Select(Flags<T> where, const NormalPack<T> & yes, const NormalPack<T> & no)
{
  return { Select(where, yes.mean, no.mean), Select(where, yes.covariance, no.covariance) };
}

template <typename T>
HWY_INLINE NormalPack<T>
           StandardNormal()
{
  return { { T(0), T(0), T(0) }, { T(1), T(0), T(0), T(1), T(0), T(1) } };
}

/** [[xx, 0, 0], [yx, yy, 0], [zx, zy, zz]] */
template <typename T>
struct Lower
{
  Pack<T> xx, yx, zx, yy, zy, zz;

  static HWY_INLINE Lower
  CholeskyOf(const Symmetric<T> & a)
  {
    const Pack<T> xx = Sqrt(a.xx);
    const Pack<T> overXX = Pack<T>(1) / xx;
    const Pack<T> yx = a.xy * overXX;
    const Pack<T> zx = a.xz * overXX;
    const Pack<T> yy = Sqrt(NegMulAdd(yx, yx, a.yy));
    const Pack<T> zy = NegMulAdd(yx, zx, a.yz) / yy;
    return { xx, yx, zx, yy, zy, Sqrt(NegMulAdd(zy, zy, NegMulAdd(zx, zx, a.zz))) };
  }

  HWY_INLINE Lower
  Inverse() const
  {
    const Pack<T> x = Pack<T>(1) / xx;
    const Pack<T> y = Pack<T>(1) / yy;
    const Pack<T> z = Pack<T>(1) / zz;
    const Pack<T> below = -yx * x * y;
    return { x, below, -MulAdd(zx, x, zy * below) * z, y, -zy * y * z, z };
  }

  HWY_INLINE Vector<T>
             operator*(const Vector<T> & v) const
  {
    return { xx * v.x, MulAdd(yx, v.x, yy * v.y), Dot(Vector<T>{ zx, zy, zz }, v) };
  }

  /** L^T v */
  HWY_INLINE Vector<T>
             Pull(const Vector<T> & v) const
  {
    return { Dot(Vector<T>{ xx, yx, zx }, v), MulAdd(yy, v.y, zy * v.z), zz * v.z };
  }

  /** L^T a L */
  HWY_INLINE Symmetric<T>
             Pull(const Symmetric<T> & a) const
  {
    const Vector<T> first = Pull(a * Vector<T>{ xx, yx, zx });
    const Vector<T> second = Pull(a * Vector<T>{ T(0), yy, zy });
    return { first.x, first.y, first.z, second.y, second.z, zz * a.zz * zz };
  }
};

// Each centre takes the lanes to work on in `pending`, and leaves there those that did not converge.

/** Alternates S = (S_b + (m - m_b)(m - m_b)^T)^(1/2) and m = (I + S)^-1 m_b. As S_b is at least I, each round cuts the
 * error by 4 or more. */
template <typename T>
HWY_NOINLINE NormalPack<T>
             JeffreysOfPair(const NormalPack<T> & b, Pack<T> tolerance, Flags<T> & pending)
{
  // Start from the answer along the line of m_b alone, roughly.
  const Pack<T> squaredOffset = Dot(b.mean, b.mean) + std::numeric_limits<T>::min();
  const Pack<T> along =
    Sqrt(MulAdd(squaredOffset, Pack<T>(T(0.5)), Dot(b.mean, b.covariance * b.mean) / squaredOffset));
  NormalPack<T> center{ b.mean * (Pack<T>(1) / (along + 1)), b.covariance };
  for (int round = 0; round < MaximumNormalRounds && pending.Any(); ++round)
  {
    const Symmetric<T> covariance =
      SolveRiccati(b.covariance + Outer(center.mean - b.mean), StandardNormal<T>().covariance);
    const Vector<T> mean = Invert(PlusIdentity(covariance, Pack<T>(1))).inverse * b.mean;
    const Vector<T> change = mean - center.mean;
    center = Select(pending, { mean, covariance }, center);
    pending = pending & !(Dot(change, change) < tolerance * tolerance);
  }
  return center;
}

/** The Gauss-Bregman sequence or, if `Embedded`, the arithmetic-harmonic one of the Calvo-Oller matrices
 * [[S + beta m m^T, beta m], [beta m^T, beta]], whose limit is their geometric mean. They differ only in beta. */
template <bool Embedded, typename T>
HWY_NOINLINE NormalPack<T>
             InductiveOfPair(NormalPack<T> b, Pack<T> tolerance, Flags<T> & pending)
{
  const Pack<T> half(T(0.5));
  NormalPack<T> a = StandardNormal<T>();
  NormalPack<T> center = a;
  Symmetric<T>  precisionA = a.covariance;
  Pack<T>       betaA(1);
  Pack<T>       betaB(1);
  // A pair at divergence J is within about J of each other after a round, and their average within J^2 of the limit.
  const Pack<T> enough = Sqrt(tolerance);
  for (int round = 0; round < MaximumNormalRounds && pending.Any(); ++round)
  {
    const Symmetric<T> precisionB = Invert(b.covariance).inverse;
    const Symmetric<T> precision = (precisionA + precisionB) * half;
    const Symmetric<T> covariance = Invert(precision).inverse;
    const Vector<T>    offset = b.mean - a.mean;
    const Vector<T>    shift = covariance * (precisionB * offset) * half;
    Pack<T>            divergence =
      Dot(offset, precision * offset) +
      Dot(MulAdd(precisionB, Pack<T>(-1), precisionA), MulAdd(a.covariance, Pack<T>(-1), b.covariance)) * half;
    Pack<T> shareB = half;
    Pack<T> spread(T(0.25));
    if constexpr (Embedded)
    {
      const Pack<T> sum = betaA + betaB;
      const Pack<T> product = betaA * betaB;
      divergence = divergence + (betaA - betaB) * (betaA - betaB) / product;
      shareB = betaB / sum;
      spread = betaA * shareB * half;
      betaA = Pack<T>(2) / (sum / product + Dot(shift, precisionA * offset));
      betaB = sum * half;
    }
    b = { a.mean + offset * shareB, MulAdd(Outer(offset), spread, (a.covariance + b.covariance) * half) };
    a = { a.mean + shift, covariance };
    precisionA = precision;
    center = Select(pending, { (a.mean + b.mean) * half, (a.covariance + b.covariance) * half }, center);
    pending = pending & !(divergence < enough);
  }
  return center;
}

/** The singular triplets of Q = (I + S + m m^T / 2 - K) N, where N N^T = S^-1 / 4 and K x = twist x x.
 * jdtiStandardGeodesic.cxx explains Q, and the energy that K minimises. */
template <typename T>
class GeodesicLift
{
public:
  HWY_NOINLINE
  GeodesicLift(const Symmetric<T> & symmetric, const Lower<T> & whitening, const Vector<T> & twist)
  {
    // Q^T Q = N^T (H + K) (H - K) N, and the columns of H - K are these.
    const Vector<T> x{ symmetric.xx, symmetric.xy - twist.z, symmetric.xz + twist.y };
    const Vector<T> y{ symmetric.xy + twist.z, symmetric.yy, symmetric.yz - twist.x };
    const Vector<T> z{ symmetric.xz - twist.y, symmetric.yz + twist.x, symmetric.zz };
    const Pack<T>   half(T(0.5));
    const Vector<T> q0 = x * whitening.xx * half;
    const Vector<T> q1 = (x * whitening.yx + y * whitening.yy) * half;
    const Vector<T> q2 = (x * whitening.zx + y * whitening.zy + z * whitening.zz) * half;
    const auto      spectrum =
      SpectrumOf<T>({ Dot(q0, q0), Dot(q0, q1), Dot(q0, q2), Dot(q1, q1), Dot(q1, q2), Dot(q2, q2) });
    for (int k = 0; k < 3; ++k)
    {
      const Vector<T> & w = spectrum.vectors[k];
      m_Left[k] = q0 * w.x + q1 * w.y + q2 * w.z;
      m_Right[k] = whitening.Pull(w) * half;
      // More exact than the eigenvalue, where that is far under the largest.
      m_SquaredCosh[k] = Max(Dot(m_Left[k], m_Left[k]), Pack<T>(1 + std::numeric_limits<T>::epsilon()));
    }
  }

  struct Descent
  {
    Pack<T>   energy;
    Vector<T> step;
    /** Newton's decrement: the square of the error before the step, and about the error after it. */
    Pack<T> gain;
  };

  HWY_NOINLINE Descent
  Newton() const
  {
    const Pack<T> one(1);
    const Pack<T> close(T(1e-7));
    Pack<T>       energy(0);
    Pack<T>       slopes[3];
    Vector<T>     gradient = StandardNormal<T>().mean;
    Symmetric<T>  hessian = Outer(gradient);
    for (int k = 0; k < 3; ++k)
    {
      const Pack<T> t = m_SquaredCosh[k];
      const Pack<T> cosh = Sqrt(t);
      const Pack<T> sinh = Sqrt(t - 1);
      const Pack<T> angle = Log1p(sinh + (t - 1) / (cosh + 1));
      slopes[k] = angle / (cosh * sinh);
      const Pack<T> curvature =
        Select(t - 1 < close, Pack<T>(T(-2) / 3), (one - slopes[k] * (t + t - 1)) / ((t + t) * (t - 1)));

      energy = MulAdd(angle, angle, energy);
      const Vector<T> change = Cross(m_Left[k], m_Right[k]) * 2;
      gradient = gradient + change * slopes[k];
      hessian = MulAdd(PlusIdentity(Outer(m_Right[k]), -Dot(m_Right[k], m_Right[k])), slopes[k] * -2, hessian);
      hessian = MulAdd(Outer(change), curvature, hessian);
      for (int l = 0; l < k; ++l)
      {
        const Pack<T> apart = t - m_SquaredCosh[l];
        const Pack<T> divided = Select(Abs(apart) > close * t, (slopes[k] - slopes[l]) / apart, curvature);
        hessian = MulAdd(Outer(Cross(m_Left[k], m_Right[l]) + Cross(m_Left[l], m_Right[k])), divided * 2, hessian);
      }
    }
    const Inversion<T> inversion = Invert(hessian);
    Symmetric<T>       inverse = inversion.inverse;
    if (const Flags<T> convex = IsPositiveDefinite(inversion); !convex.All())
    {
      // Far from the minimum; with its eigenvalues made positive, the Hessian still leads downhill.
      const auto    spectrum = SpectrumOf(hessian);
      const Pack<T> least = MaxAbs(hessian) * std::numeric_limits<T>::epsilon();
      const auto &  values = spectrum.values;
      inverse =
        Select(convex,
               inverse,
               spectrum.Compose(
                 one / (Abs(values[0]) + least), one / (Abs(values[1]) + least), one / (Abs(values[2]) + least)));
    }
    const Vector<T> uphill = inverse * gradient;
    return { energy, uphill * -1, Dot(gradient, uphill) };
  }

  /** The leading blocks of G^(1/2), written out in the triplets. */
  HWY_NOINLINE NormalPack<T>
               Midpoint(const Vector<T> & mean) const
  {
    Vector<T>    information = StandardNormal<T>().mean;
    Symmetric<T> precision = Outer(information);
    for (int k = 0; k < 3; ++k)
    {
      const Pack<T>   cosh = Sqrt(m_SquaredCosh[k]);
      const Pack<T>   share = Pack<T>(1) / (cosh + 1);
      const Vector<T> column = m_Left[k] * (Pack<T>(1) / cosh) + m_Right[k] * 2;
      precision = MulAdd(Outer(column), share * T(0.5), precision);
      information = information + column * (Dot(mean, m_Right[k]) * share);
    }
    const Symmetric<T> covariance = Invert(precision).inverse;
    return { covariance * information, covariance };
  }

private:
  /** Q w and N w, for each right singular vector w. */
  Vector<T> m_Left[3];
  Vector<T> m_Right[3];
  Pack<T>   m_SquaredCosh[3];
};

template <typename T>
HWY_NOINLINE NormalPack<T>
             FisherRaoOfPair(const NormalPack<T> & b, Pack<T> tolerance, Flags<T> & pending)
{
  const Symmetric<T> symmetric = PlusIdentity(MulAdd(Outer(b.mean), Pack<T>(T(0.5)), b.covariance), Pack<T>(1));
  const Lower<T>     whitening = Lower<T>::CholeskyOf(b.covariance).Inverse();
  // Rounding hides a smaller gain than this, and a step that promises so little is safe.
  constexpr T visibleGain = 1e-6;
  // Between distant normals the last step gains less than its usual square, so the error before it must be small too.
  const Pack<T> enough = Max(tolerance * tolerance, Pack<T>(T(1e-12)));

  Vector<T>                         twist = StandardNormal<T>().mean;
  typename GeodesicLift<T>::Descent last{ std::numeric_limits<T>::infinity(), twist, T(0) };
  for (int round = 0; round < MaximumNormalRounds && pending.Any(); ++round)
  {
    const auto      here = GeodesicLift<T>(symmetric, whitening, twist).Newton();
    const Flags<T>  overshot = (last.gain > visibleGain) & (here.energy > last.energy - last.gain * T(0.1));
    const Vector<T> halved = last.step * T(0.5);
    twist = Select(pending, Select(overshot, twist - halved, twist + here.step), twist);
    last = { Select(overshot, last.energy, here.energy),
             Select(overshot, halved, here.step),
             Select(overshot, last.gain * T(0.5), here.gain) };
    pending = pending & (overshot | !(here.gain < enough));
  }
  return GeodesicLift<T>(symmetric, whitening, twist).Midpoint(b.mean);
}

} // namespace
} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
