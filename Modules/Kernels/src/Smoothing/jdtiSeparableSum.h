#ifndef jdtiSeparableSum_h
#define jdtiSeparableSum_h

#include "jdtiNeighborhood.h"
#include "Simd/jdtiRows.h"

namespace jdti::core
{

/** The outputs along y or z that are summed together. Neighbours that share most of their inputs go in pairs, which
 * nearly halves the traffic from the outer caches. */
inline Index
GroupSize(const AxisWeights & axis)
{
  return axis.stride == 1 && axis.Taps() > 1 ? 2 : 1;
}

/** Weighted sums over one tile, along y, then z, then x, from input rows that arrive in order.
 *
 * It keeps a ring of input rows and a ring of planes summed along y. Each row knows the span outside which it is zero,
 * so that background costs next to nothing. */
template <typename T>
class SeparableSum
{
public:
  /** The rings are as deep as a group of `neighborhood` needs; its taps must cover those of `axes`. */
  SeparableSum(int                                channels,
               const std::array<AxisWeights, 3> & axes,
               const Neighborhood &               neighborhood,
               const Box &                        tile)
    : m_Channels(channels)
    , m_Tile(tile)
    , m_Reach(neighborhood.Reach(tile))
    , m_Origin(tile[0].begin * axes[0].stride - RoundUp(-neighborhood.axes[0].first, MaximumLanes))
    , m_Lanes(LaneCount<T>())
    , m_InputRows(RingDepth(neighborhood, 1))
    , m_Planes(RingDepth(neighborhood, 2))
    , m_Rows(static_cast<std::size_t>(FirstRingRow + m_InputRows + m_Planes * tile[1].Size()))
    , m_Buffer(channels, neighborhood.axes[0].Reach(tile[0]).end - m_Origin, static_cast<Index>(m_Rows.size()))
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      m_Axes[axis] = { axes[axis].stride, axes[axis].first, { axes[axis].weights.begin(), axes[axis].weights.end() } };
      m_Sources.resize(std::max(m_Sources.size(), axes[axis].weights.size() + 1));
    }
    for (std::size_t i = 0; i < m_Rows.size(); ++i)
    {
      m_Rows[i].values = m_Buffer[static_cast<Index>(i)];
    }
  }

  /** Where input row y goes, from the first x of the tile's reach. */
  Row<T>
  Input(Index y)
  {
    return InputRow(y).values.FromVoxel(m_Reach[0].begin - m_Origin);
  }

  /** Says which part of Input(y) was just written. */
  void
  Written(Index y, Span span)
  {
    Shrink(InputRow(y), span.Shifted(m_Reach[0].begin - m_Origin));
  }

  /** For a group of output rows, once their input rows have come, in input plane z. */
  void
  SumAlongY(Span rows, Index z)
  {
    SumInto(
      &PlaneRow(rows.begin, z), { 0, m_Buffer[0].pitch }, 1, rows, [&](Index y) -> SparseRow & { return InputRow(y); });
  }

  /** The outputs of row (y, z), from the tile's first, outside which the sums are zero. */
  Span
  Support(Index y, Index z)
  {
    Span inputs;
    for (Span planes = Intersection(Taps(2, { z, z + 1 }), m_Reach[2]); !planes.Empty(); ++planes.begin)
    {
      inputs = Hull(inputs, PlaneRow(y, planes.begin).filled);
    }
    if (inputs.Empty())
    {
      return {};
    }
    const Axis & x = m_Axes[0];
    const Index  first = InputsOf({ 0, 1 }).begin;
    const Index  begin = std::max<Index>(inputs.begin - first - x.Taps() + x.stride, 0) / x.stride;
    const Index  end = std::max<Index>(inputs.end - first + x.stride - 1, 0) / x.stride;
    return { begin & -m_Lanes, std::min(end, m_Tile[0].Size()) };
  }

  /** For row y of a group of output planes, once their input planes have been summed along y. */
  void
  SumAlongZ(Index y, Span planes, Span outputs)
  {
    SumInto(&m_Rows[FirstZSum], InputsOf(outputs), 2, planes, [&](Index z) -> SparseRow & { return PlaneRow(y, z); });
  }

  /** Finishes one member of that group. The row starts at outputs.begin, and is the caller's until the next call. */
  Row<T>
  SumAlongX(Index member, Span outputs)
  {
    const Axis & x = m_Axes[0];
    for (Index k = 0; k < x.Taps(); ++k)
    {
      m_Sources[k] = m_Rows[FirstZSum + member].values.data + InputsOf(outputs).begin + k;
    }
    const Row<T> result = m_Rows[Result].values;
    const Index  stride = x.stride;
    SumRows(m_Sources.data(),
            x.weights.data(),
            static_cast<int>(x.Taps()),
            result,
            m_Channels,
            (outputs.Size() - 1) * stride + 1);
    for (int c = 0; c < m_Channels && stride > 1; ++c)
    {
      T * const values = result[c];
      for (Index i = 1; i < outputs.Size(); ++i)
      {
        values[i] = values[i * stride];
      }
    }
    return result;
  }

private:
  struct Axis
  {
    Index          stride;
    Index          first;
    std::vector<T> weights;

    Index
    Taps() const
    {
      return static_cast<Index>(weights.size());
    }
  };

  /** Zero outside `filled`. */
  struct SparseRow
  {
    Row<T> values;
    Span   filled;
  };

  // Places in m_Rows. The input ring comes last but for the ring of planes.
  static constexpr Index Result = 0;
  static constexpr Index Zeros = 1;
  static constexpr Index FirstZSum = 2;
  static constexpr Index FirstRingRow = 4;

  Index
  RingDepth(const Neighborhood & neighborhood, int axis) const
  {
    const AxisWeights & weights = neighborhood.axes[axis];
    return std::min(weights.Reach({ 0, GroupSize(weights) }).Size(), m_Reach[axis].Size());
  }

  // Sizes are far below 2^32, and a 32-bit remainder is much the quicker.
  static Index
  Slot(Index i, Index size)
  {
    return static_cast<unsigned>(i) % static_cast<unsigned>(size);
  }

  SparseRow &
  InputRow(Index y)
  {
    return m_Rows[FirstRingRow + Slot(y - m_Reach[1].begin, m_InputRows)];
  }

  SparseRow &
  PlaneRow(Index y, Index z)
  {
    return m_Rows[FirstRingRow + m_InputRows + Slot(z - m_Reach[2].begin, m_Planes) * m_Tile[1].Size() + y -
                  m_Tile[1].begin];
  }

  Span
  Taps(int axis, Span outputs) const
  {
    const Axis & along = m_Axes[axis];
    return Span{ outputs.begin * along.stride, (outputs.end - 1) * along.stride + along.Taps() }.Shifted(along.first);
  }

  /** The places in a row that some outputs, counted from the tile's first, sum. */
  Span
  InputsOf(Span outputs) const
  {
    return Taps(0, outputs.Shifted(m_Tile[0].begin)).Shifted(-m_Origin);
  }

  /** Clears what an earlier use of the row left outside the span. */
  void
  Shrink(SparseRow & row, Span span) const
  {
    span = span.Empty() ? Span{} : span;
    for (const Span stale : { Span{ row.filled.begin, std::min(span.begin, row.filled.end) },
                              Span{ std::max(span.end, row.filled.begin), row.filled.end } })
    {
      for (int c = 0; c < m_Channels && !stale.Empty(); ++c)
      {
        std::fill_n(row.values[c] + stale.begin, stale.Size(), T{});
      }
    }
    row.filled = span;
  }

  template <typename TRowAt>
  void
  SumInto(SparseRow * sums, Span wanted, int axis, Span outputs, TRowAt rowAt)
  {
    const Span taps = Taps(axis, outputs);
    Span       span;
    for (Index i = taps.begin; i < taps.end; ++i)
    {
      const SparseRow & source = m_Reach[axis].Contains(i) ? rowAt(i) : m_Rows[Zeros];
      span = Hull(span, Intersection(source.filled, wanted));
      m_Sources[i - taps.begin] = source.values.data;
    }
    span = span.Empty() ? Span{} : Span{ span.begin & -m_Lanes, (span.end + m_Lanes - 1) & -m_Lanes };
    for (Index j = 0; j < outputs.Size(); ++j)
    {
      Shrink(sums[j], span);
    }
    if (span.Empty())
    {
      return;
    }
    for (Index k = 0; k < taps.Size(); ++k)
    {
      m_Sources[k] += span.begin;
    }
    const auto & weights = m_Axes[axis].weights;
    const auto   count = static_cast<int>(weights.size());
    const Row<T> first = sums[0].values.FromVoxel(span.begin);
    if (outputs.Size() == 1)
    {
      SumRows(m_Sources.data(), weights.data(), count, first, m_Channels, span.Size());
    }
    else
    {
      SumRowsTwice(
        m_Sources.data(), weights.data(), count, first, sums[1].values.FromVoxel(span.begin), m_Channels, span.Size());
    }
  }

  int                 m_Channels;
  std::array<Axis, 3> m_Axes;
  Box                 m_Tile;
  Box                 m_Reach;
  /** The input x at the start of a row. */
  Index                  m_Origin;
  Index                  m_Lanes;
  Index                  m_InputRows;
  Index                  m_Planes;
  std::vector<SparseRow> m_Rows;
  RowBuffer<T>           m_Buffer;
  std::vector<const T *> m_Sources;
};

} // namespace jdti::core

#endif
