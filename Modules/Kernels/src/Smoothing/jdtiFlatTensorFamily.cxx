// The log-Euclidean and the Euclidean mean of tensors, under the screening and the floor of the Jeffreys centroid.
#include "Simd/jdtiDispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "Smoothing/jdtiFlatTensorFamily.cxx"
#include <hwy/foreach_target.h>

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

void
LiftFlat(Row<double> lifted, Span span, bool logarithmic, Row<double> parts)
{
  for (Index i = span.begin; i < span.end; i += P::Lanes)
  {
    const S    tensor = S::Load(lifted, i);
    const auto weighted = Trace(tensor) > 0;
    Keep(weighted, logarithmic ? MatrixLog(tensor) : tensor).Store(parts, i);
    Keep(weighted, P(1)).Store(parts[FlatTensorFamily::WeightChannel] + i);
  }
}

void
ReduceFlat(Row<double> sums, const double * keep, Index count, bool logarithmic, ScalarType stored)
{
  for (Index i = 0; i < count; i += P::Lanes)
  {
    const P weight = P::Load(sums[FlatTensorFamily::WeightChannel] + i);
    const S mean = S::Load(sums, i) * (P(1) / weight);
    Keep((P::Load(keep + i) > 0) & (weight > 0), DefiniteWhenStored(logarithmic ? MatrixExp(mean) : mean, stored))
      .Store(sums, i);
  }
}

} // namespace
} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{

Span
FlatTensorFamily::Lift(const RowRequest & request, Row<double> parts, double * foreground, ScreenCounts & counts) const
{
  const Row<double> lifted = ScratchRow(LiftedChannels, request.count);
  const Span        span = LiftTensorRow(m_Input, request, lifted, foreground, counts);
  JDTI_DISPATCH(LiftFlat)(lifted, span, m_Logarithmic, parts);
  return span;
}

bool
FlatTensorFamily::Reduce(Row<double> sums, double * keep, Index count, ScreenCounts &) const
{
  JDTI_DISPATCH(ReduceFlat)(sums, keep, count, m_Logarithmic, m_Stored);
  return false;
}

} // namespace jdti::core
#endif
