// The log-Euclidean and the Euclidean mean of tensors, under the screening and the floor of the Jeffreys centroid.
#include "Smoothing/jdtiFamilies.h"
#include "Smoothing/jdtiFamilyMath-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace
{

using P = Pack<double>;
using S = Symmetric<double>;

HWY_NOINLINE S
MatrixLog(const S & tensor)
{
  const auto spectrum = SpectrumOf(tensor);
  // The tensor is positive definite, but rounding may say otherwise.
  const P least = spectrum.values[0] * std::numeric_limits<double>::epsilon();
  return spectrum.Compose(
    Log(spectrum.values[0]), Log(Max(spectrum.values[1], least)), Log(Max(spectrum.values[2], least)));
}

HWY_NOINLINE S
MatrixExp(const S & logarithm)
{
  const auto spectrum = SpectrumOf(logarithm);
  return spectrum.Compose(Exp(spectrum.values[0]), Exp(spectrum.values[1]), Exp(spectrum.values[2]));
}

Span
LiftFlat(const Averaging &  averaging,
         const RowRequest & request,
         Row<double>        parts,
         double *           foreground,
         ScreenCounts &     counts)
{
  const Row<double> lifted = ScratchRow(LiftedChannels, request.count);
  const Span        span = LiftTensorRow(averaging.input, request, lifted, foreground, counts);
  for (Index i = span.begin; i < span.end; i += P::Lanes)
  {
    const S    tensor = S::Load(lifted, i);
    const auto weighted = Trace(tensor) > 0;
    Keep(weighted, averaging.center == Center::LogEuclidean ? MatrixLog(tensor) : tensor).Store(parts, i);
    Keep(weighted, P(1)).Store(parts[FlatWeightChannel] + i);
  }
  return span;
}

bool
ReduceFlat(const Averaging & averaging, Row<double> sums, double * keep, Index count, ScreenCounts &)
{
  for (Index i = 0; i < count; i += P::Lanes)
  {
    const P weight = P::Load(sums[FlatWeightChannel] + i);
    const S mean = S::Load(sums, i) * (P(1) / weight);
    const S center = averaging.center == Center::LogEuclidean ? MatrixExp(mean) : mean;
    Keep((P::Load(keep + i) > 0) & (weight > 0), DefiniteWhenStored(center, averaging.stored)).Store(sums, i);
  }
  return false;
}

} // namespace
} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
const Family<double> FlatTensorFamily{ JDTI_BUILDS(LiftFlat), JDTI_BUILDS(ReduceFlat) };
} // namespace jdti::core
#endif
