// Moves voxels between views, in any layout and type, and rows.
#include "Simd/jdtiPack-inl.h"

#include <numeric>
#include <optional>
#include <stdexcept>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** The first of six neighbouring places that hold the components, in a voxel that may hold a few other numbers, as
 * Teem's does. */
template <typename TView>
std::optional<Index>
FirstOfSixTogether(const TView & view)
{
  if (view.Components() != 6 || view.stride[0] < 6 || view.stride[0] > 9)
  {
    return std::nullopt;
  }
  const Index first = *std::min_element(view.componentOffset.begin(), view.componentOffset.end());
  unsigned    places = 0;
  for (const Index offset : view.componentOffset)
  {
    places |= 1U << std::min<Index>(offset - first, 6);
  }
  return places == 0x3F ? std::optional(first) : std::nullopt;
}

#if HWY_TARGET != HWY_SCALAR
template <typename TTag, typename TVector>
HWY_INLINE void
TransposeFour(TTag tag, TVector * rows)
{
  const TVector low[] = { hn::InterleaveLower(tag, rows[0], rows[2]), hn::InterleaveLower(tag, rows[1], rows[3]) };
  const TVector high[] = { hn::InterleaveUpper(tag, rows[0], rows[2]), hn::InterleaveUpper(tag, rows[1], rows[3]) };
  rows[0] = hn::InterleaveLower(tag, low[0], low[1]);
  rows[1] = hn::InterleaveUpper(tag, low[0], low[1]);
  rows[2] = hn::InterleaveLower(tag, high[0], high[1]);
  rows[3] = hn::InterleaveUpper(tag, high[0], high[1]);
}
#endif

/** Between six rows and the six neighbouring floats of voxels `stride` apart, to whichever is not const. It takes four
 * voxels at a time, as places 0 to 3 and 2 to 5, and returns how many it moved. */
template <typename TVoxel, typename TPlace>
Index
TransposeSpaced([[maybe_unused]] TVoxel *         voxels,
                [[maybe_unused]] Index            stride,
                [[maybe_unused]] TPlace * const * places,
                [[maybe_unused]] Index            count)
{
  Index i = 0;
#if HWY_TARGET != HWY_SCALAR
  constexpr bool               loading = std::is_const_v<TVoxel>;
  const hn::FixedTag<float, 4> tag;
  TPlace * const               rows[6] = { places[0], places[1], places[2], places[3], places[4], places[5] };
  for (; i + 4 <= count; i += 4)
  {
    HWY_UNROLL(2)
    for (int first = 0; first <= 2; first += 2)
    {
      hn::Vec<decltype(tag)> four[4];
      for (int k = 0; k < 4; ++k)
      {
        four[k] = hn::LoadU(tag, loading ? voxels + (i + k) * stride + first : rows[first + k] + i);
      }
      TransposeFour(tag, four);
      for (int k = loading ? first : 0; k < 4; ++k)
      {
        if constexpr (loading)
        {
          hn::StoreU(four[k], tag, rows[first + k] + i);
        }
        else
        {
          hn::StoreU(four[k], tag, voxels + (i + k) * stride + first);
        }
      }
    }
  }
#endif
  return i;
}

/** These two move the whole packs among `count` voxels, and return how many voxels that was. */
template <typename T>
Index
Deinterleave([[maybe_unused]] const T * voxels, [[maybe_unused]] Index count, [[maybe_unused]] T * const * places)
{
  Index i = 0;
#if HWY_TARGET != HWY_SCALAR
  constexpr Index          lanes = Pack<T>::Lanes;
  const hn::ScalableTag<T> tag;
  T * const                to[6] = { places[0], places[1], places[2], places[3], places[4], places[5] };
  for (; i + lanes <= count; i += lanes)
  {
    // Taken in threes, place k alternates with place k + 3.
    hn::Vec<decltype(tag)> low[3];
    hn::Vec<decltype(tag)> high[3];
    hn::LoadInterleaved3(tag, voxels + 6 * i, low[0], low[1], low[2]);
    hn::LoadInterleaved3(tag, voxels + 6 * i + 3 * lanes, high[0], high[1], high[2]);
    for (int k = 0; k < 3; ++k)
    {
      hn::StoreU(hn::ConcatEven(tag, high[k], low[k]), tag, to[k] + i);
      hn::StoreU(hn::ConcatOdd(tag, high[k], low[k]), tag, to[k + 3] + i);
    }
  }
#endif
  return i;
}

template <typename T>
Index
Interleave(const T * const * places, Index count, T * voxels)
{
  using P = Pack<T>;
  const hn::ScalableTag<T> tag;
  const T * const          from[6] = { places[0], places[1], places[2], places[3], places[4], places[5] };
  Index                    i = 0;
  for (; i + P::Lanes <= count; i += P::Lanes)
  {
    HWY_ALIGN T pairs[3][2 * P::Lanes];
    for (int k = 0; k < 3; ++k)
    {
      hn::StoreInterleaved2(P::Load(from[k] + i).lanes, P::Load(from[k + 3] + i).lanes, tag, pairs[k]);
    }
    for (Index half = 0; half < 2 * P::Lanes; half += P::Lanes)
    {
      hn::StoreInterleaved3(P::Load(pairs[0] + half).lanes,
                            P::Load(pairs[1] + half).lanes,
                            P::Load(pairs[2] + half).lanes,
                            tag,
                            voxels + 6 * i + 3 * half);
    }
  }
  return i;
}

template <typename TFrom, typename TTo>
HWY_INLINE void
CopyStrided(const TFrom * HWY_RESTRICT from, Index fromStride, TTo * HWY_RESTRICT to, Index toStride, Index count)
{
  if constexpr (std::is_convertible_v<TFrom, TTo>)
  {
    if (fromStride == 1 && toStride == 1)
    {
      std::copy_n(from, count, to);
      return;
    }
  }
  HWY_UNROLL(4)
  for (Index i = 0; i < count; ++i)
  {
    to[i * toStride] = static_cast<TTo>(from[i * fromStride]);
  }
}

template <typename TStored, typename T>
void
LoadFrom(const ConstVolumeView & view, const Index3 & start, Index count, Row<T> row)
{
  const TStored * voxels = view.At<TStored>(start);
  Index           done = 0;
  if constexpr (std::is_same_v<TStored, T>)
  {
    if (const auto first = FirstOfSixTogether(view))
    {
      T * places[6] = {};
      for (int c = 0; c < 6; ++c)
      {
        places[view.componentOffset[c] - *first] = row[c];
      }
      if (view.stride[0] == 6)
      {
        done = Deinterleave(voxels + *first, count, places);
      }
      else if constexpr (std::is_same_v<T, float>)
      {
        done = TransposeSpaced(voxels + *first, view.stride[0], places, count);
      }
    }
  }
  for (int c = 0; c < view.Components(); ++c)
  {
    CopyStrided(
      voxels + done * view.stride[0] + view.componentOffset[c], view.stride[0], row[c] + done, 1, count - done);
    Pack<T>(0).Store(row[c] + count);
  }
}

template <typename T>
void
LoadRow(const ConstVolumeView & view, const Index3 & start, Index count, Row<T> row)
{
  WithScalar(view.type, [](auto zero) { return &LoadFrom<decltype(zero), T>; })(view, start, count, row);
}

template <typename TStored, typename T>
void
LoadMatrices(const ConstVolumeView & view, const Index3 & start, Index count, Row<T> row)
{
  constexpr int   pairs[6][2] = { { 0, 0 }, { 1, 3 }, { 2, 6 }, { 4, 4 }, { 5, 7 }, { 8, 8 } };
  const TStored * voxels = view.At<TStored>(start);
  for (int c = 0; c < 6; ++c)
  {
    const TStored * upper = voxels + view.componentOffset[pairs[c][0]];
    const TStored * lower = voxels + view.componentOffset[pairs[c][1]];
    for (Index i = 0; i < count; ++i)
    {
      const TStored value = upper[i * view.stride[0]];
      row[c][i] = static_cast<T>(value + (lower[i * view.stride[0]] - value) / 2);
    }
    Pack<T>(0).Store(row[c] + count);
  }
}

template <typename T>
void
LoadTensorRow(const ConstVolumeView & view, const Index3 & start, Index count, Row<T> row)
{
  const auto loadMatrices = view.type == ScalarType::Float32 ? LoadMatrices<float, T> : LoadMatrices<double, T>;
  (view.Components() == 6 ? LoadRow<T> : loadMatrices)(view, start, count, row);
}

template <typename TStored, typename T>
void
StoreTo(Row<T> row, Index count, const Target & target, const Index3 & start)
{
  const VolumeView & view = target.view;
  TStored *          voxels = view.At<TStored>(start);
  Index              done = 0;
  if constexpr (std::is_same_v<TStored, T>)
  {
    if (const auto first = FirstOfSixTogether(view))
    {
      const T * places[6] = {};
      for (int c = 0; c < 6; ++c)
      {
        places[view.componentOffset[c] - *first] = row[target.channels[c]];
      }
      if (view.stride[0] == 6)
      {
        done = Interleave(places, count, voxels + *first);
      }
      else if constexpr (std::is_same_v<T, float>)
      {
        done = TransposeSpaced(voxels + *first, view.stride[0], places, count);
      }
    }
  }
  for (int c = 0; c < view.Components(); ++c)
  {
    CopyStrided(row[target.channels[c]] + done,
                1,
                voxels + done * view.stride[0] + view.componentOffset[c],
                view.stride[0],
                count - done);
  }
}

template <typename T>
void
StoreRow(Row<T> row, Index count, const Target & target, const Index3 & start)
{
  WithScalar(target.view.type, [](auto zero) { return &StoreTo<decltype(zero), T>; })(row, count, target, start);
}

/** Contiguous values, trimmed of zeros at both ends. */
template <typename T>
HWY_INLINE Span
TrimZeros(const T * values, Span span)
{
  if constexpr (std::is_floating_point_v<T>)
  {
    using P = Pack<T>;
    while (span.end - span.begin >= P::Lanes && (P::Load(values + span.begin) == 0).All())
    {
      span.begin += P::Lanes;
    }
    while (span.end - span.begin >= P::Lanes && (P::Load(values + span.end - P::Lanes) == 0).All())
    {
      span.end -= P::Lanes;
    }
  }
  while (!span.Empty() && values[span.begin] == 0)
  {
    ++span.begin;
  }
  while (!span.Empty() && values[span.end - 1] == 0)
  {
    --span.end;
  }
  return span;
}

template <typename T>
Span
Occupied(const ConstVolumeView & view, const Index3 & start, Index count)
{
  const T *   voxels = view.At<T>(start);
  const Index stride = view.stride[0];
  if (stride == 1)
  {
    // Later components need only be searched outside what is already known to be occupied.
    Span span;
    for (const Index offset : view.componentOffset)
    {
      span =
        span.Empty()
          ? TrimZeros(voxels + offset, { 0, count })
          : Hull(span,
                 Hull(TrimZeros(voxels + offset, { 0, span.begin }), TrimZeros(voxels + offset, { span.end, count })));
    }
    return span;
  }
  Span span{ 0, count };
  if (const auto [lowest, highest] = std::minmax_element(view.componentOffset.begin(), view.componentOffset.end());
      count > 0 && *highest - *lowest < stride && stride < 2 * view.Components())
  {
    // Components that lie together are searched as one run. Other numbers among them can only stop that early.
    const Span values = TrimZeros(voxels + *lowest, { 0, (count - 1) * stride + *highest - *lowest + 1 });
    span = values.Empty() ? Span{} : Span{ values.begin / stride, (values.end + stride - 1) / stride };
  }
  const auto isZero = [&, offsets = view.componentOffset.data(), components = view.Components()](Index i) {
    bool zero = true;
    for (int c = 0; c < components; ++c)
    {
      zero &= voxels[i * stride + offsets[c]] == 0;
    }
    return zero;
  };
  while (!span.Empty() && isZero(span.begin))
  {
    ++span.begin;
  }
  while (!span.Empty() && isZero(span.end - 1))
  {
    --span.end;
  }
  return span;
}

Span
OccupiedSpan(const ConstVolumeView & view, const Index3 & start, Index count)
{
  return WithScalar(view.type, [](auto zero) { return &Occupied<decltype(zero)>; })(view, start, count);
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
namespace
{

template <typename T>
void
ZeroVoxels(Index count, const VolumeView & view, const Index3 & start)
{
  T * voxels = view.At<T>(start);
  if (const auto first = HWY_STATIC_DISPATCH(FirstOfSixTogether)(view))
  {
    const Index stride = view.stride[0];
    if (stride == 6)
    {
      std::fill_n(voxels + *first, 6 * count, T{});
    }
    for (Index i = 0; i < count && stride > 6; ++i)
    {
      std::fill_n(voxels + *first + i * stride, 6, T{});
    }
    return;
  }
  const T zero{};
  for (const Index offset : view.componentOffset)
  {
    if (view.stride[0] == 1)
    {
      std::fill_n(voxels + offset, count, zero);
    }
    else
    {
      HWY_STATIC_DISPATCH(CopyStrided)(&zero, 0, voxels + offset, view.stride[0], count);
    }
  }
}

} // namespace

Target
PlainTarget(const VolumeView & view, int firstChannel)
{
  Target target{ view, std::vector<int>(view.componentOffset.size()) };
  std::iota(target.channels.begin(), target.channels.end(), firstChannel);
  return target;
}

Target
TensorTarget(const VolumeView & view, int firstChannel)
{
  if (view.Components() == 6)
  {
    return PlainTarget(view, firstChannel);
  }
  if (view.Components() != 9)
  {
    throw std::invalid_argument("a tensor has 6 or 9 components, not " + std::to_string(view.Components()));
  }
  Target target{ view, { 0, 1, 2, 1, 3, 4, 2, 4, 5 } };
  for (int & channel : target.channels)
  {
    channel += firstChannel;
  }
  return target;
}

void
StoreZeros(Index count, const VolumeView & view, const Index3 & start)
{
  if (count > 0)
  {
    WithScalar(view.type, [&](auto zero) { ZeroVoxels<decltype(zero)>(count, view, start); });
  }
}

JDTI_EXPORT(OccupiedSpan);
JDTI_EXPORT_TEMPLATE(LoadRow);
JDTI_EXPORT_TEMPLATE(LoadTensorRow);
JDTI_EXPORT_TEMPLATE(StoreRow);

} // namespace jdti::core
#endif
