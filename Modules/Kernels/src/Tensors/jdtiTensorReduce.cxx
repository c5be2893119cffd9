// From sums of tensors and of their inverses to Jeffreys centroids.
#include "Tensors/jdtiRiccati-inl.h"
#include "Tensors/jdtiTensorRows.h"

#include <limits>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** The reduction is one long chain of divisions and roots. Taken in three short loops over this many voxels, several
 * packs are in flight at once. */
constexpr Index BatchSize = 256;

/** Whether a sum is positive definite, well enough conditioned, and clear of underflow and overflow. */
template <typename T>
HWY_INLINE Flags<T>
           Serves(const Symmetric<T> & sum, const Inversion<T> & inversion)
{
  const T       largest = std::numeric_limits<T>::max() * std::numeric_limits<T>::epsilon();
  const Pack<T> trace = Trace(sum);
  const Pack<T> inverseTrace = Trace(inversion.inverse);
  return inversion.Positive() & (trace * inverseTrace < ConditionLimit<T>)&(trace + inverseTrace < largest);
}

template <typename T>
HWY_INLINE bool
ReduceBatch(Row<T> sums, T * keep, Index count, ScalarType stored)
{
  using P = Pack<T>;
  using S = Symmetric<T>;
  HWY_ALIGN T  memory[9 * BatchSize];
  const Row<T> inverseOfA{ memory, BatchSize };
  const Row<T> scalars = inverseOfA.FromChannel(6);
  const Row<T> sumsOfInverses = sums.FromChannel(6);
  Flags<T>     unserved = P(0) > 0;

  for (Index i = 0; i < count; i += P::Lanes)
  {
    const S        a = S::Load(sums, i);
    const S        b = S::Load(sumsOfInverses, i);
    const auto     ofA = Invert(a);
    const auto     ofB = Invert(b);
    const auto     product = InvariantsOfProduct(a, b, ofA, ofB);
    const P        wanted = P::Load(keep + i);
    const Flags<T> failed =
      (wanted > 0) & !(Serves(a, ofA) & Serves(b, ofB) & (product.second < 1) & (product.third > 0));
    unserved = unserved | failed;
    Select(failed, P(-1), wanted).Store(keep + i);
    ofA.inverse.Store(inverseOfA, i);
    product.trace.Store(scalars[0] + i);
    product.second.Store(scalars[1] + i);
    product.third.Store(scalars[2] + i);
  }
  for (Index i = 0; i < count; i += P::Lanes)
  {
    const auto coefficients =
      CoefficientsFrom<T>({ P::Load(scalars[0] + i), P::Load(scalars[1] + i), P::Load(scalars[2] + i) });
    coefficients.ofA.Store(scalars[0] + i);
    coefficients.ofInverse.Store(scalars[1] + i);
    coefficients.inside.Store(scalars[2] + i);
  }
  for (Index i = 0; i < count; i += P::Lanes)
  {
    S centroid = Combine<T>({ P::Load(scalars[0] + i), P::Load(scalars[1] + i), P::Load(scalars[2] + i) },
                            S::Load(sums, i),
                            S::Load(sumsOfInverses, i),
                            S::Load(inverseOfA, i));
    // Within the limits of float and double, no rounding can reach the smallest eigenvalue.
    if constexpr (std::is_same_v<T, Extended>)
    {
      centroid = DefiniteWhenStored(centroid, stored);
    }
    Keep(P::Load(keep + i) > 0, centroid).Store(sums, i);
  }
  return unserved.Any();
}

template <typename T>
bool
ReduceTensorRow(Row<T> sums, T * keep, Index count, ScalarType stored)
{
  bool unserved = false;
  for (Index i = 0; i < count; i += BatchSize)
  {
    unserved |= ReduceBatch(sums.FromVoxel(i), keep + i, std::min(BatchSize, count - i), stored);
  }
  return unserved;
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
JDTI_EXPORT_TEMPLATE(ReduceTensorRow);
} // namespace jdti::core
#endif
