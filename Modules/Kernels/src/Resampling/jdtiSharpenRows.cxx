// Negative weights can leave a sum of tensors, or of their inverses, that is not positive definite. So the weights are
// linear + t (cubic - linear), with t up to 1, such that each sum stays above a share of the linear one in every
// direction. Beside an edge they also overshoot, so the centroid is then held to the size of the nearest voxels.
#include "Resampling/jdtiLiftedBlock.h"
#include "Resampling/jdtiMatrix-inl.h"
#include "Resampling/jdtiSampleRows.h"
#include "Simd/jdtiSpectrum-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** The t at which sum + t change is still at least 0.3 sum. It is 0 for a sum that this precision cannot serve. */
template <typename T>
HWY_INLINE Pack<T>
           SafeStep(const Symmetric<T> & sum, const Symmetric<T> & change)
{
  // No eigenvalue of a 3x3 matrix is under their mean by more than sqrt(2) of their standard deviation.
  const Pack<T>      mostLost(T(7) / 10);
  const Inversion<T> inversion = Invert(sum);
  const Pack<T>      mean = Dot(inversion.inverse, change) / 3;
  const Matrix<T>    deviation =
    Matrix<T>::Of(inversion.inverse).TimesTransposed(Matrix<T>::Of(MulAdd(sum, -mean, change)));
  const Pack<T>  lost = Sqrt(Abs(deviation.DotWith(deviation.Transposed())) * (T(2) / 3)) - mean;
  const Flags<T> isNumber = lost == lost; // NOLINT(misc-redundant-expression)
  const Flags<T> served = inversion.Positive() & (Trace(sum) * Trace(inversion.inverse) < ConditionLimit<T>)&isNumber;
  return Keep(served, mostLost / Max(lost, mostLost));
}

template <typename T>
void
SharpenSumRow(Row<T> linear, Row<T> cubic, Index count)
{
  using P = Pack<T>;
  using S = Symmetric<T>;
  for (Index i = 0; i < count; i += P::Lanes)
  {
    const P linearWeight = P::Load(linear[ForegroundWeightChannel] + i);
    const P cubicWeight = P::Load(cubic[ForegroundWeightChannel] + i);
    const P scale = linearWeight / cubicWeight;
    // With background among the nearest voxels, a spline would extrapolate past the rim.
    const P coverage = linearWeight / P::Load(linear[TotalWeightChannel] + i);
    P       step = Keep(cubicWeight > 0, Max(MulAdd(coverage, P(4), P(-3)), P(0)));
    S       sums[2];
    S       changes[2];
    for (Index part = 0; part < 2; ++part)
    {
      sums[part] = S::Load(linear.FromChannel(6 * part), i);
      changes[part] = MulAdd(S::Load(cubic.FromChannel(6 * part), i), scale, sums[part] * P(-1));
      step = Min(step, SafeStep(sums[part], changes[part]));
    }
    for (Index part = 0; part < 2; ++part)
    {
      Select(step > 0, MulAdd(changes[part], step, sums[part]), sums[part]).Store(linear.FromChannel(6 * part), i);
    }
  }
}

template <typename T>
void
LimitOvershoot(Row<T> sums, Index count)
{
  using P = Pack<T>;
  // The ridge of a thin tract lies between voxels, and is rightly a little above them.
  const P allowed(T(11) / 10);
  for (Index i = 0; i < count; i += P::Lanes)
  {
    auto           centroid = Symmetric<T>::Load(sums, i);
    const P        highest = P::Load(sums[LargestEigenvalueChannel] + i) * allowed;
    const Flags<T> present = Trace(centroid) > 0;
    if (const Flags<T> over = present & !Invert(PlusIdentity(centroid * P(-1), highest)).Positive(); over.Any())
    {
      const Spectrum<T> spectrum = Decompose(centroid);
      const auto        change = [&](int k) HWY_ATTR { return Keep(over, Min(highest - spectrum.values[k], P(0))); };
      centroid = Select(over, centroid + spectrum.Compose(change(0), change(1), change(2)), centroid);
    }
    const P scale = P::Load(sums[LargestTraceChannel] + i) * allowed / Trace(centroid);
    Select(present & (scale < 1), centroid * scale, centroid).Store(sums, i);
  }
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
JDTI_EXPORT_TEMPLATE(SharpenSumRow);
JDTI_EXPORT_TEMPLATE(LimitOvershoot);
} // namespace jdti::core
#endif
