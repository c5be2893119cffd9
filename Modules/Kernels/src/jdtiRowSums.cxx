#include "jdtiDispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "jdtiRowSums.cxx"
#include <hwy/foreach_target.h>

#include "jdtiPack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** As many weights and pointers as the registers hold. */
constexpr int MaximumTaps = 9;

template <typename T, int Taps, bool Continues>
HWY_NOINLINE void
AddTaps(const T * const * sources, const T * weights, Row<T> sum, int channels, Index count)
{
  const T * source[Taps];
  Pack<T>   weight[Taps];
  for (int k = 0; k < Taps; ++k)
  {
    source[k] = sources[k];
    weight[k] = weights[k];
  }
  for (Index begin = 0; begin < channels * sum.pitch; begin += sum.pitch)
  {
    for (Index i = begin; i < begin + count; i += Pack<T>::Lanes)
    {
      Pack<T> total = Continues ? Pack<T>::Load(sum.data + i) : Pack<T>(0);
      HWY_UNROLL(9)
      for (int k = 0; k < Taps; ++k)
      {
        total = MulAdd(Pack<T>::Load(source[k] + i), weight[k], total);
      }
      total.Store(sum.data + i);
    }
  }
}

template <typename T, bool Continues, int Taps = MaximumTaps>
HWY_INLINE void
AddSomeTaps(const T * const * sources, const T * weights, int taps, Row<T> sum, int channels, Index count)
{
  if (taps == Taps)
  {
    AddTaps<T, Taps, Continues>(sources, weights, sum, channels, count);
  }
  else if constexpr (Taps > (Continues ? MaximumTaps : 1))
  {
    AddSomeTaps<T, Continues, Taps - 1>(sources, weights, taps, sum, channels, count);
  }
}

template <typename T>
void
Sum(const T * const * sources, const T * weights, int taps, Row<T> sum, int channels, Index count)
{
  const int first = (taps - 1) % MaximumTaps + 1;
  AddSomeTaps<T, false>(sources, weights, first, sum, channels, count);
  for (int k = first; k < taps; k += MaximumTaps)
  {
    AddSomeTaps<T, true>(sources + k, weights + k, MaximumTaps, sum, channels, count);
  }
}

template <typename T>
Index
Lanes()
{
  return Pack<T>::Lanes;
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{

template <typename T>
void
SumRows(const T * const * sources, const T * weights, int taps, Row<T> sum, int channels, Index count)
{
  JDTI_DISPATCH_FOR(T, Sum<T>)(sources, weights, taps, sum, channels, count);
}

template <typename T>
Index
LaneCount()
{
  return JDTI_DISPATCH_FOR(T, Lanes<T>)();
}

#  define JDTI_INSTANTIATE(T)                                                                                          \
    template void  SumRows(const T * const *, const T *, int, Row<T>, int, Index);                                     \
    template Index LaneCount<T>()
JDTI_INSTANTIATE(float);
JDTI_INSTANTIATE(double);
JDTI_INSTANTIATE(Extended);

} // namespace jdti::core
#endif
