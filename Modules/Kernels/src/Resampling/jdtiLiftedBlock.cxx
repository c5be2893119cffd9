// Weighted sums of lifted tensors about any point.
#include "Simd/jdtiRowsAhead.h"
#include "Resampling/jdtiTaps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace
{

/** Between a pack of voxels in a row and the same voxels with their channels together, to whichever is not const. */
template <typename T, typename TVoxel>
HWY_INLINE void
Transpose(Row<T> row, TVoxel * voxels)
{
  constexpr Index lanes = Pack<T>::Lanes;
  if constexpr (lanes == 1)
  {
    for (Index c = 0; c < SumChannels; ++c)
    {
      if constexpr (std::is_const_v<TVoxel>)
      {
        *row[c] = voxels[c];
      }
      else
      {
        voxels[c] = *row[c];
      }
    }
  }
  else
  {
    // Two rounds of interleaving by fours. In between, group g holds channels g, g + 4, g + 8 and g + 12.
    const hn::ScalableTag<T> tag;
    HWY_ALIGN T              groups[4][4 * lanes];
    const auto               exchange = [&](auto * together, T * apart, Index step) HWY_ATTR {
      Pack<T> four[4];
      if constexpr (std::is_const_v<TVoxel>)
      {
        hn::LoadInterleaved4(tag, together, four[0].lanes, four[1].lanes, four[2].lanes, four[3].lanes);
        for (Index k = 0; k < 4; ++k)
        {
          four[k].Store(apart + k * step);
        }
      }
      else
      {
        for (Index k = 0; k < 4; ++k)
        {
          four[k] = Pack<T>::Load(apart + k * step);
        }
        hn::StoreInterleaved4(four[0].lanes, four[1].lanes, four[2].lanes, four[3].lanes, tag, together);
      }
    };
    for (Index g = 0; g < 4 && !std::is_const_v<TVoxel>; ++g)
    {
      exchange(groups[g], row[g], 4 * row.pitch);
    }
    for (Index quarter = 0; quarter < 4; ++quarter)
    {
      exchange(voxels + quarter * 4 * lanes, groups[0] + quarter * lanes, 4 * lanes);
    }
    for (Index g = 0; g < 4 && std::is_const_v<TVoxel>; ++g)
    {
      exchange(groups[g], row[g], 4 * row.pitch);
    }
  }
}

template <typename T>
void
SumsToRow(const T * sums, Index count, Row<T> row)
{
  for (Index i = 0; i < count; i += Pack<T>::Lanes)
  {
    Transpose(row.FromVoxel(i), sums + i * SumChannels);
  }
}

/** The eigenvalue is m + 2 s cos(acos(r) / 3), with m and s their mean and spread. The root that stands for the cosine
 * is at most 0.013 under it. */
template <typename T>
HWY_INLINE void
StoreSizes(Row<T> parts)
{
  using P = Pack<T>;
  const auto tensor = Symmetric<T>::Load(parts, 0);
  const P    trace = Trace(tensor);
  const auto d = PlusIdentity(tensor * (P(1) / trace), P(T(-1) / 3));
  const P    square = Dot(d, d) * (T(1) / 6) + T(1e-12);
  const P    spread = Sqrt(square);
  const P    determinant =
    d.xx * (d.yy * d.zz - d.yz * d.yz) + d.xy * (d.xz * d.yz * 2 - d.xy * d.zz) - d.yy * d.xz * d.xz;
  const P twiceCosine = Sqrt(Max(determinant / (square * spread * 4) + T(0.5), P(0))) + 1;
  Keep(trace > 0, MulAdd(spread, twiceCosine, P(T(1) / 3)) * trace).Store(parts[LargestEigenvalueChannel]);
  trace.Store(parts[LargestTraceChannel]);
}

template <typename T>
bool
LiftBlock(LiftedBlock<T> & block, const TensorInput & input, const Box & box, bool cubic)
{
  if (VoxelCount(box) == 0)
  {
    return false;
  }
  if (VoxelCount(box) > block.capacity)
  {
    block.capacity = VoxelCount(box) + VoxelCount(box) / 4;
    block.memory = nullptr;
    block.memory = AllocateBytes((block.capacity + MaximumLanes) * SumChannels * Index{ sizeof(T) });
    block.voxels = static_cast<T *>(block.memory.get());
  }
  block.box = box;
  const Index width = box[0].Size();
  // The pitch only grows, so that a channel that is not written stays zero.
  block.row.resize(
    std::max(block.row.size(), static_cast<std::size_t>(SumChannels * (RoundUp(width, MaximumLanes) + MaximumLanes))));
  const Row<T> parts{ block.row.data(), static_cast<Index>(block.row.size()) / SumChannels };
  block.spans.clear();

  ScreenCounts uncounted;
  bool         occupied = false;
  T *          row = block.voxels;
  for (Index z = box[2].begin; z < box[2].end; ++z)
  {
    for (Index y = box[1].begin; y < box[1].end; ++y, row += width * SumChannels)
    {
      FetchRowAhead(input.tensors, box, y, z);
      const Span span =
        LiftTensorRow(input, { { box[0].begin, y, z }, width, {} }, parts, parts[ForegroundWeightChannel], uncounted);
      block.spans.push_back(span);
      occupied = occupied || !span.Empty();
      for (Index x = span.begin; x < span.end && cubic; x += Pack<T>::Lanes)
      {
        StoreSizes(parts.FromVoxel(x));
      }
      // The last pack may run on into the next row, which is written later.
      for (Index x = span.begin; x < span.end; x += Pack<T>::Lanes)
      {
        Transpose(parts.FromVoxel(x), row + x * SumChannels);
      }
    }
  }
  row = block.voxels;
  for (auto span = block.spans.begin(); occupied && span != block.spans.end(); ++span, row += width * SumChannels)
  {
    std::fill(row, row + span->begin * SumChannels, T{});
    std::fill(row + span->end * SumChannels, row + width * SumChannels, T{});
  }
  return occupied;
}

/** All of one voxel's channels. */
template <typename T>
struct Voxel
{
  static constexpr Index Packs = (LiftedChannels + Pack<T>::Lanes) / Pack<T>::Lanes;

  Pack<T> packs[Packs];

  HWY_INLINE
  Voxel()
  {
    for (Index p = 0; p < Packs; ++p)
    {
      packs[p] = T{ 0 };
    }
  }

  HWY_INLINE void
  Add(const T * values, Pack<T> weight)
  {
    for (Index p = 0; p < Packs; ++p)
    {
      packs[p] = MulAdd(Pack<T>::Load(values + p * Pack<T>::Lanes), weight, packs[p]);
    }
  }

  HWY_INLINE void
  Add(const Voxel & other, Pack<T> weight)
  {
    for (Index p = 0; p < Packs; ++p)
    {
      packs[p] = MulAdd(other.packs[p], weight, packs[p]);
    }
  }

  HWY_INLINE void
  Store(T * values) const
  {
    for (Index p = 0; p < Packs; ++p)
    {
      packs[p].Store(values + p * Pack<T>::Lanes);
    }
  }
};

/** The same, with the most that any voxel has in the two last channels. */
template <typename T>
struct VoxelWithLargest : Voxel<T>
{
  // The last pack holds both, unless a pack is one number.
  static constexpr Index First = LargestEigenvalueChannel / Pack<T>::Lanes * Pack<T>::Lanes;
  static constexpr Index Last = SumChannels - Pack<T>::Lanes;
  Pack<T>                low, high;

  HWY_INLINE
  VoxelWithLargest()
    : low(0)
    , high(0)
  {}

  HWY_INLINE void
  Add(const T * values, Pack<T> weight)
  {
    Voxel<T>::Add(values, weight);
    low = Max(low, Pack<T>::Load(values + First));
    high = Max(high, Pack<T>::Load(values + Last));
  }

  HWY_INLINE void
  Add(const VoxelWithLargest & other, Pack<T> weight)
  {
    Voxel<T>::Add(other, weight);
    low = Max(low, other.low);
    high = Max(high, other.high);
  }

  HWY_INLINE void
  Store(T * values) const
  {
    HWY_ALIGN T found[SumChannels];
    low.Store(found + First);
    high.Store(found + Last);
    Voxel<T>::Store(values);
    values[LargestEigenvalueChannel] = found[LargestEigenvalueChannel];
    values[LargestTraceChannel] = found[LargestTraceChannel];
  }
};

/** The voxels that one sample gives weight to. */
template <typename T, typename TSum = Voxel<T>>
class Footprint
{
public:
  HWY_INLINE
  Footprint(const T * voxels, const Index3 & strides, const Taps<T> * taps, Index sample)
    : m_Corner(voxels)
    , m_Strides(strides)
  {
    HWY_UNROLL(3)
    for (int axis = 0; axis < 3; ++axis)
    {
      m_Corner += taps[axis].start[sample] * strides[axis];
      m_Count[axis] = taps[axis].count[sample];
      m_Weights[axis] = taps[axis].weights + sample;
    }
  }

  HWY_INLINE TSum
  Sum() const
  {
    // Where a voxel does not fit in registers, unrolling gains nothing and takes long to compile.
    if constexpr (Pack<T>::Lanes == 1)
    {
      return SumOfRows<0>();
    }
    else
    {
      const Index most = std::max({ m_Count[0], m_Count[1], m_Count[2] });
      return most <= 2 ? SumOfFew<2>() : (most <= Taps<T>::Fewest ? SumOfFew<Taps<T>::Fewest>() : SumOfMany());
    }
  }

private:
  HWY_INLINE T
  Weight(int axis, Index k) const
  {
    return m_Weights[axis][k * Taps<T>::Pitch];
  }

  /** Of voxel k along an axis, or else of the last. */
  HWY_INLINE Index
  Offset(int axis, Index k) const
  {
    return k == 0 ? 0 : std::min(k, m_Count[axis] - 1) * m_Strides[axis];
  }

  /** With no loop whose length varies: the last voxel is repeated, with no weight. */
  template <Index Count>
  HWY_INLINE TSum
  SumOfFew() const
  {
    TSum sum;
    HWY_UNROLL(9)
    for (Index row = 0; row < Count * Count; ++row)
    {
      const T * voxels = m_Corner + Offset(1, row % Count) + Offset(2, row / Count);
      TSum      line;
      HWY_UNROLL(3)
      for (Index x = 0; x < Count; ++x)
      {
        line.Add(voxels + Offset(0, x), Weight(0, x));
      }
      sum.Add(line, Weight(1, row % Count) * Weight(2, row / Count));
    }
    return sum;
  }

  /** Axis by axis, so that rounding does not build up under wide weights. A Width of 0 stands for any. */
  template <Index Width>
  HWY_INLINE TSum
  SumOfRows() const
  {
    const Index width = Width > 0 ? Width : m_Count[0];
    TSum        volume;
    for (Index z = 0; z < m_Count[2]; ++z)
    {
      TSum plane;
      for (Index y = 0; y < m_Count[1]; ++y)
      {
        const T * voxels = m_Corner + z * m_Strides[2] + y * m_Strides[1];
        TSum      line;
        for (Index x = 0; x < width; ++x)
        {
          line.Add(voxels + x * SumChannels, Weight(0, x));
        }
        plane.Add(line, Weight(1, y));
      }
      volume.Add(plane, Weight(2, z));
    }
    return volume;
  }

  HWY_INLINE TSum
  SumOfMany() const
  {
    // The usual widths of the spline, whose weights then stay in registers.
    return m_Count[0] == 6 ? SumOfRows<6>() : (m_Count[0] == 7 ? SumOfRows<7>() : SumOfRows<0>());
  }

  const T * m_Corner;
  Index3    m_Strides;
  Index3    m_Count;
  const T * m_Weights[3];
};

template <typename TShape, typename T>
HWY_INLINE void
WeighSamples(LiftedBlock<T> & block, const Samples & samples, const SampleNumber * numbers, Index count, Taps<T> * taps)
{
  constexpr Index   pitch = Taps<T>::Pitch + MaximumLanes;
  HWY_ALIGN double  memory[6 * pitch];
  const Row<double> centres{ memory, pitch };
  const Row<double> radii = centres.FromChannel(3);
  GatherSamples(samples.index, 3, numbers, count, centres);
  GatherSamples(samples.radius, 3, numbers, count, radii);
  for (int axis = 0; axis < 3; ++axis)
  {
    // Spare lanes must not lengthen the loops over the weights.
    Pack<double>(static_cast<double>(block.box[axis].begin)).Store(centres[axis] + count);
    Pack<double>(1).Store(radii[axis] + count);
    taps[axis].template Weigh<TShape>(
      centres[axis], radii[axis], count, block.box[axis], block.weights[std::is_same_v<TShape, Spline> ? 1 : 0][axis]);
  }
}

template <typename T>
Index
SumAboutSamples(LiftedBlock<T> &      block,
                const Samples &       samples,
                const SampleNumber *  numbers,
                Index                 count,
                const SampleSums<T> & sums)
{
  const Index3 size = SizeOf(block.box);
  const Index3 strides{ SumChannels, SumChannels * size[0], SumChannels * size[0] * size[1] };
  Taps<T>      taps[3];
  WeighSamples<Tent>(block, samples, numbers, count, taps);
  Index covered = 0;
  for (Index i = 0; i < count; ++i)
  {
    T * const sum = sums.linear + covered * SumChannels;
    const T   total = taps[0].total[i] * taps[1].total[i] * taps[2].total[i];
    sums.cubic == nullptr ? Footprint<T>(block.voxels, strides, taps, i).Sum().Store(sum)
                            : Footprint<T, VoxelWithLargest<T>>(block.voxels, strides, taps, i).Sum().Store(sum);
    sum[TotalWeightChannel] = total;
    sums.samples[covered] = numbers[i];
    // A shift of half a voxel gives half, however a header was rounded.
    covered += sum[ForegroundWeightChannel] > total * T(0.5 - 1e-4) ? 1 : 0;
  }
  if (sums.cubic != nullptr)
  {
    WeighSamples<Spline>(block, samples, sums.samples, covered, taps);
    for (Index i = 0; i < covered; ++i)
    {
      const bool cubic = samples.support[sums.samples[i]] == Spline::Support;
      (cubic ? Footprint<T>(block.voxels, strides, taps, i).Sum() : Voxel<T>()).Store(sums.cubic + i * SumChannels);
    }
  }
  return covered;
}

} // namespace
} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
JDTI_EXPORT_TEMPLATE(LiftBlock);
JDTI_EXPORT_TEMPLATE(SumAboutSamples);
JDTI_EXPORT_TEMPLATE(SumsToRow);
} // namespace jdti::core
#endif
