#include "Simd/jdtiPack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** As many weights and pointers as the registers hold. */
constexpr int MaximumTaps = 9;

struct RowShape
{
  Index channels, pitch, count;
};

/** Sum j takes sources j to j + Taps - 1. */
template <typename T, int Sums, int Taps, bool Continues>
HWY_NOINLINE void
AddTaps(const T * const * sources, const T * weights, std::array<T *, Sums> sums, const RowShape & shape)
{
  constexpr int Sources = Taps + Sums - 1;
  const T *     source[Sources];
  Pack<T>       weight[Taps];
  std::copy_n(sources, Sources, source);
  for (int k = 0; k < Taps; ++k)
  {
    weight[k] = weights[k];
  }
  const auto [channels, pitch, count] = shape;
  for (Index begin = 0; begin < channels * pitch; begin += pitch)
  {
    for (Index i = begin; i < begin + count; i += Pack<T>::Lanes)
    {
      Pack<T> total[Sums];
      for (int j = 0; j < Sums; ++j)
      {
        total[j] = Continues ? Pack<T>::Load(sums[j] + i) : Pack<T>(0);
      }
      HWY_UNROLL(10)
      for (int k = 0; k < Sources; ++k)
      {
        const auto value = Pack<T>::Load(source[k] + i);
        for (int j = 0; j < Sums; ++j)
        {
          total[j] = j <= k && k - j < Taps ? MulAdd(value, weight[k - j], total[j]) : total[j];
        }
      }
      for (int j = 0; j < Sums; ++j)
      {
        total[j].Store(sums[j] + i);
      }
    }
  }
}

template <typename T, int Sums, int Taps = MaximumTaps>
HWY_INLINE void
AddFirstTaps(const T * const * sources, const T * weights, int taps, std::array<T *, Sums> sums, const RowShape & shape)
{
  if (taps == Taps)
  {
    AddTaps<T, Sums, Taps, false>(sources, weights, sums, shape);
  }
  else if constexpr (Taps > 1)
  {
    AddFirstTaps<T, Sums, Taps - 1>(sources, weights, taps, sums, shape);
  }
}

template <typename T, int Sums>
HWY_INLINE void
AddAllTaps(const T * const * sources, const T * weights, int taps, std::array<T *, Sums> sums, const RowShape & shape)
{
  const int first = (taps - 1) % MaximumTaps + 1;
  AddFirstTaps<T, Sums>(sources, weights, first, sums, shape);
  for (int k = first; k < taps; k += MaximumTaps)
  {
    AddTaps<T, Sums, MaximumTaps, true>(sources + k, weights + k, sums, shape);
  }
}

template <typename T>
void
SumRows(const T * const * sources, const T * weights, int taps, Row<T> sum, int channels, Index count)
{
  AddAllTaps<T, 1>(sources, weights, taps, { sum.data }, { channels, sum.pitch, count });
}

template <typename T>
void
SumRowsTwice(const T * const * sources,
             const T *         weights,
             int               taps,
             Row<T>            first,
             Row<T>            second,
             int               channels,
             Index             count)
{
  AddAllTaps<T, 2>(sources, weights, taps, { first.data, second.data }, { channels, first.pitch, count });
}

Index
FloatLanes()
{
  return Pack<float>::Lanes;
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
JDTI_EXPORT(FloatLanes);
JDTI_EXPORT_TEMPLATE(SumRows);
JDTI_EXPORT_TEMPLATE(SumRowsTwice);
} // namespace jdti::core
#endif
