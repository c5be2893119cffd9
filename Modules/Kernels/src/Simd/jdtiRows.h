#ifndef jdtiRows_h
#define jdtiRows_h

#include "Simd/jdtiVectorised.h"
#include "jdtiVolumeView.h"

#include <cstring>

namespace jdti::core
{

/** Row functions work on whole packs, and so touch up to this many values past the count they are given. */
constexpr Index MaximumLanes = 16;

constexpr Index
RoundUp(Index value, Index multiple)
{
  return (value + multiple - 1) / multiple * multiple;
}

/** A run of voxels along x, one channel after another. T is float, double or Extended. */
template <typename T>
struct Row
{
  T *   data = nullptr;
  Index pitch = 0;

  T *
  operator[](Index channel) const
  {
    return data + channel * pitch;
  }
  Row
  FromVoxel(Index i) const
  {
    return { data + i, pitch };
  }
  Row
  FromChannel(Index channel) const
  {
    return { data + channel * pitch, pitch };
  }
};

/** Aligned, zeroed memory for some rows, each with room for the last pack. */
template <typename T>
class RowBuffer
{
public:
  RowBuffer(Index channels, Index width, Index rows = 1)
    : m_Pitch(RoundUp(width, MaximumLanes) + MaximumLanes)
    , m_RowSize(channels * m_Pitch)
    , m_Memory(AllocateBytes(rows * m_RowSize * Index{ sizeof(T) }))
  {
    std::memset(m_Memory.get(), 0, static_cast<std::size_t>(rows * m_RowSize) * sizeof(T));
  }

  Row<T>
  operator[](Index row) const
  {
    return { static_cast<T *>(m_Memory.get()) + row * m_RowSize, m_Pitch };
  }

private:
  Index                 m_Pitch;
  Index                 m_RowSize;
  std::shared_ptr<void> m_Memory;
};

/** Where a row's channels go: component c of the view takes channel channels[c]. */
struct Target
{
  VolumeView       view;
  std::vector<int> channels;
};

/** Consecutive channels. */
Target
PlainTarget(const VolumeView & view, int firstChannel = 0);

/** Six channels, xx xy xz yy yz zz, to a view of 6 or 9 components. */
Target
TensorTarget(const VolumeView & view, int firstChannel = 0);

/** The part of `count` voxels from `start` outside which every component is zero, counted from `start`. */
extern const Vectorised<Span(const ConstVolumeView & view, const Index3 & start, Index count)> OccupiedSpan;

/** One channel a component, with zeros after the count to the end of the last pack. */
template <typename T>
using RowLoad = void(const ConstVolumeView & view, const Index3 & start, Index count, Row<T> row);
extern const InEachPrecision<RowLoad> LoadRow;

/** The same, giving six channels from a view of 6 or 9 components. */
extern const InEachPrecision<RowLoad> LoadTensorRow;

/** Writes exactly `count` voxels. */
template <typename T>
using RowStore = void(Row<T> row, Index count, const Target & target, const Index3 & start);
extern const InEachPrecision<RowStore> StoreRow;

void
StoreZeros(Index count, const VolumeView & view, const Index3 & start);

/** sum = weights[0] sources[0] + weights[1] sources[1] + ..., in that order, so that leaving out a row of zeros changes
 * nothing. Every source has the pitch of the sum. */
template <typename T>
using RowSum = void(const T * const * sources, const T * weights, int taps, Row<T> sum, int channels, Index count);
extern const InEachPrecision<RowSum> SumRows;

/** Two of those sums at once, to the same bits: `second` takes sources 1 to `taps`. Each source is read once. */
template <typename T>
using DoubleRowSum =
  void(const T * const * sources, const T * weights, int taps, Row<T> first, Row<T> second, int channels, Index count);
extern const InEachPrecision<DoubleRowSum> SumRowsTwice;

extern const Vectorised<Index()> FloatLanes;

/** The lanes in a pack of the active instruction set. */
template <typename T>
Index
LaneCount()
{
  return std::is_same_v<T, Extended> ? 1 : std::max<Index>(FloatLanes() * sizeof(float) / sizeof(T), 1);
}

} // namespace jdti::core

#endif
