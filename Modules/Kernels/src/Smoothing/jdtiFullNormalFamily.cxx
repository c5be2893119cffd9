// Full normals: from voxels to sums, and from sums to the sided centroids and a centre.
#include "Smoothing/jdtiFamilies.h"
#include "Smoothing/jdtiNormalPair-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace
{

template <typename T>
HWY_INLINE Flags<T>
           IsFinite(const Vector<T> & vector)
{
  return Dot(vector, StandardNormal<T>().mean) == 0;
}

template <typename T>
Span
LiftNormals(const Averaging &  averaging,
            const RowRequest & request,
            Row<T>             parts,
            T *                foreground,
            ScreenCounts &     counts)
{
  using P = Pack<T>;
  const Span span = LiftTensorRow(averaging.input, request, parts, foreground, counts);
  if (span.Empty())
  {
    return span;
  }
  const Index3 start{ request.start[0] + span.begin, request.start[1], request.start[2] };
  LoadRow(averaging.means, start, span.Size(), parts.FromChannel(NormalChannel::Mean).FromVoxel(span.begin));
  const Row<T> precisions = parts.FromChannel(NormalChannel::Precision);
  for (Index i = span.begin; i < span.end; i += P::Lanes)
  {
    const auto     covariance = Symmetric<T>::Load(parts, i);
    const auto     given = LoadVector(parts.FromChannel(NormalChannel::Mean), i);
    const Flags<T> present = P::Load(foreground + i) > 0;
    const Flags<T> finite = IsFinite(given);
    const Flags<T> weighted = finite & (Trace(covariance) > 0);
    counts.nonFinite += CountWithin(present & !finite, i, request.counted);

    const auto mean = Select(weighted, given, StandardNormal<T>().mean);
    const auto precision = Keep(weighted, Symmetric<T>::Load(precisions, i));
    Keep(present & finite, P(1)).Store(foreground + i);
    Keep(weighted, covariance + Outer(mean)).Store(parts, i);
    precision.Store(precisions, i);
    StoreVector(mean, parts.FromChannel(NormalChannel::Mean), i);
    StoreVector(precision * mean, parts.FromChannel(NormalChannel::Information), i);
    Keep(weighted, P(1)).Store(parts[NormalChannel::Weight] + i);
  }
  return span;
}

template <typename T>
HWY_INLINE NormalPack<T>
           CenterOfPair(Center center, const NormalPack<T> & moment, Pack<T> tolerance, Flags<T> & pending)
{
  switch (center)
  {
    case Center::JeffreysFisherRao:
      return FisherRaoOfPair(moment, tolerance, pending);
    case Center::GaussBregman:
      return InductiveOfPair<false>(moment, tolerance, pending);
    case Center::CalvoOller:
      return InductiveOfPair<true>(moment, tolerance, pending);
    default:
      return JeffreysOfPair(moment, tolerance, pending);
  }
}

template <typename T>
bool
ReduceNormals(const Averaging & averaging, Row<T> sums, T * keep, Index count, ScreenCounts & counts)
{
  using P = Pack<T>;
  using S = Symmetric<T>;
  const auto     stored = averaging.stored;
  constexpr bool lastResort = std::is_same_v<T, Extended>;
  const T        allowedNoise = lastResort ? T(1e-3) : (stored == ScalarType::Float32 ? T(1e-6) : T(1e-9));
  Flags<T>       left = P(0) > 0;
  for (Index i = 0; i < count; i += P::Lanes)
  {
    const P        weight = P::Load(sums[NormalChannel::Weight] + i);
    const Flags<T> wanted = (P::Load(keep + i) > 0) & (weight > 0);
    NormalPack<T>  result = StandardNormal<T>();
    Flags<T>       failed = P(0) > 0;
    if (wanted.Any())
    {
      const P         share = P(1) / weight;
      const S         secondMoment = S::Load(sums, i) * share;
      const S         precision = S::Load(sums.FromChannel(NormalChannel::Precision), i) * share;
      const Vector<T> mean = LoadVector(sums.FromChannel(NormalChannel::Mean), i) * share;
      const Vector<T> information = LoadVector(sums.FromChannel(NormalChannel::Information), i) * share;

      // To the frame in which the natural mean is N(0, I).
      const auto          factor = Lower<T>::CholeskyOf(precision);
      const auto          inverse = factor.Inverse();
      const NormalPack<T> moment{ inverse * (precision * mean - information),
                                  factor.Pull(MulAdd(Outer(mean), P(-1), secondMoment)) };
      // What rounding leaves in that covariance, whose eigenvalues are at least 1.
      const P        noise = Trace(secondMoment) * Trace(precision) * std::numeric_limits<T>::epsilon();
      const Flags<T> sound = noise < allowedNoise;

      Flags<T> pending = wanted & sound;
      // No iteration can get under the noise.
      const NormalPack<T> found = CenterOfPair(averaging.center, moment, Max(P(ToleranceFor(stored)), noise), pending);
      failed = wanted & (pending | !(sound & IsFinite(found.mean) & IsFinite(found.covariance)));
      result = Select(failed, result, found);
      result = { mean + inverse.Pull(result.mean - moment.mean),
                 DefiniteWhenStored(inverse.Pull(result.covariance), stored) };
    }
    Flags<T> written = wanted;
    if constexpr (lastResort)
    {
      counts.unconverged += CountWithin(failed, i, { 0, count });
      written = wanted & IsFinite(result.mean) & IsFinite(result.covariance);
    }
    else
    {
      Select(failed, P(-1), P::Load(keep + i)).Store(keep + i);
      left = left | failed;
      written = wanted & !failed;
    }
    Keep(written, result.covariance).Store(sums, i);
    StoreVector(Select(written, result.mean, StandardNormal<T>().mean), sums.FromChannel(NormalChannel::Mean), i);
  }
  return left.Any();
}

} // namespace
} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
const Family<double>   FullNormalFamily{ JDTI_BUILDS(LiftNormals<double>), JDTI_BUILDS(ReduceNormals<double>) };
const Family<Extended> DistantNormalFamily{ JDTI_EXTENDED_BUILD(LiftNormals), JDTI_EXTENDED_BUILD(ReduceNormals) };
} // namespace jdti::core
#endif
