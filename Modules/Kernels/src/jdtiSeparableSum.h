#ifndef jdtiSeparableSum_h
#define jdtiSeparableSum_h

#include "jdtiNeighborhood.h"
#include "jdtiRows.h"

namespace jdti::core
{

/** Weighted sums over one tile, along y, then z, then x, from input rows that arrive in order.
 *
 * It keeps a ring of input rows and a ring of planes summed along y. Each row knows the span outside which it is zero,
 * so that background costs next to nothing. */
template <typename T>
class SeparableSum
{
public:
  /** The rings are as deep as the taps of `neighborhood`, which must cover those of `axes`. */
  SeparableSum(int                                channels,
               const std::array<AxisWeights, 3> & axes,
               const Neighborhood &               neighborhood,
               const Box &                        tile)
    : m_Channels(channels)
    , m_Tile(tile)
    , m_Reach(neighborhood.Reach(tile))
    , m_Origin(tile[0].begin * axes[0].stride - RoundUp(-neighborhood.axes[0].first, MaximumLanes))
    , m_Lanes(LaneCount<T>())
    , m_InputRows(std::min(neighborhood.axes[1].Taps(), m_Reach[1].Size()))
    , m_Planes(std::min(neighborhood.axes[2].Taps(), m_Reach[2].Size()))
    , m_Rows(static_cast<std::size_t>(2 + m_InputRows + m_Planes * tile[1].Size()))
    , m_Buffer(channels,
               neighborhood.axes[0].Reach(tile[0]).end - m_Origin + MaximumLanes,
               static_cast<Index>(m_Rows.size()) + 1)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      m_Axes[axis] = { axes[axis].stride, axes[axis].first, { axes[axis].weights.begin(), axes[axis].weights.end() } };
      m_Sources.resize(std::max(m_Sources.size(), axes[axis].weights.size()));
    }
    m_Weights.resize(m_Sources.size());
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

  /** Once the input rows of output row y have come, in input plane z. */
  void
  SumAlongY(Index y, Index z)
  {
    SumInto(PlaneRow(y, z), { 0, m_Buffer[0].pitch }, 1, y, [&](Index row) -> SparseRow & { return InputRow(row); });
  }

  /** The outputs of row (y, z), from the tile's first, outside which the sums are zero. */
  Span
  Support(Index y, Index z)
  {
    Span inputs;
    for (Span planes = Taps(2, z); !planes.Empty(); ++planes.begin)
    {
      inputs = Hull(inputs, PlaneRow(y, planes.begin).filled);
    }
    if (inputs.Empty())
    {
      return {};
    }
    const Axis & x = m_Axes[0];
    const Index  first = FirstTap();
    const Index  begin = std::max<Index>(inputs.begin - first - x.Taps() + x.stride, 0) / x.stride;
    const Index  end = std::max<Index>(inputs.end - first + x.stride - 1, 0) / x.stride;
    return { begin - begin % m_Lanes, std::min(end, m_Tile[0].Size()) };
  }

  /** Once the planes of output z have been summed along y. The row returned starts at outputs.begin, and is the
   * caller's until the next call. */
  Row<T>
  SumAlongZAndX(Index y, Index z, Span outputs)
  {
    const Axis & x = m_Axes[0];
    const Index  first = FirstTap() + outputs.begin * x.stride;
    const Index  dense = (outputs.Size() - 1) * x.stride + 1;
    SparseRow &  summed = m_Rows[0];
    SumInto(summed, { first, first + dense + x.Taps() - 1 }, 2, z, [&](Index plane) -> SparseRow & {
      return PlaneRow(y, plane);
    });

    for (Index k = 0; k < x.Taps(); ++k)
    {
      m_Sources[k] = summed.values.data + first + k;
    }
    const Row<T> result = m_Rows[1].values;
    SumRows(m_Sources.data(), x.weights.data(), static_cast<int>(x.Taps()), result, m_Channels, dense);
    for (int c = 0; c < m_Channels && x.stride > 1; ++c)
    {
      T * const values = result[c];
      for (Index i = 1, stride = x.stride; i < outputs.Size(); ++i)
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

  // Sizes are far below 2^32, and a 32-bit remainder is much the quicker.
  static std::size_t
  Slot(Index i, Index size)
  {
    return static_cast<unsigned>(i) % static_cast<unsigned>(size);
  }

  SparseRow &
  InputRow(Index y)
  {
    return m_Rows[2 + Slot(y - m_Reach[1].begin, m_InputRows)];
  }

  SparseRow &
  PlaneRow(Index y, Index z)
  {
    return m_Rows[2 + m_InputRows + Slot(z - m_Reach[2].begin, m_Planes) * m_Tile[1].Size() + (y - m_Tile[1].begin)];
  }

  /** Where in a row the first tap of the tile's first output lies. */
  Index
  FirstTap() const
  {
    return m_Tile[0].begin * m_Axes[0].stride + m_Axes[0].first - m_Origin;
  }

  Span
  Taps(int axis, Index output) const
  {
    const Index begin = output * m_Axes[axis].stride + m_Axes[axis].first;
    return Intersection({ begin, begin + m_Axes[axis].Taps() }, m_Reach[axis]);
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
  SumInto(SparseRow & sum, Span wanted, int axis, Index output, TRowAt rowAt)
  {
    const Span  taps = Taps(axis, output);
    const Index firstTap = output * m_Axes[axis].stride + m_Axes[axis].first;
    Span        span;
    int         used = 0;
    for (Index i = taps.begin; i < taps.end; ++i)
    {
      const SparseRow & source = rowAt(i);
      if (const Span overlap = Intersection(source.filled, wanted); !overlap.Empty())
      {
        span = Hull(span, overlap);
        m_Sources[used] = source.values.data;
        m_Weights[used++] = m_Axes[axis].weights[i - firstTap];
      }
    }
    span = { span.begin & -m_Lanes, (span.end + m_Lanes - 1) & -m_Lanes };
    Shrink(sum, span);
    if (used > 0)
    {
      for (int k = 0; k < used; ++k)
      {
        m_Sources[k] += span.begin;
      }
      SumRows(m_Sources.data(), m_Weights.data(), used, sum.values.FromVoxel(span.begin), m_Channels, span.Size());
    }
  }

  int                 m_Channels;
  std::array<Axis, 3> m_Axes;
  Box                 m_Tile;
  Box                 m_Reach;
  /** The input x at the start of a row. */
  Index m_Origin;
  Index m_Lanes;
  Index m_InputRows;
  Index m_Planes;
  /** The sum along z, the result, the input ring, and the ring of planes. */
  std::vector<SparseRow> m_Rows;
  RowBuffer<T>           m_Buffer;
  std::vector<const T *> m_Sources;
  std::vector<T>         m_Weights;
};

} // namespace jdti::core

#endif
