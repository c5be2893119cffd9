#include "Smoothing/jdtiSweep.h"

#include "Smoothing/jdtiPrefetcher.h"
#include "Smoothing/jdtiSeparableSum.h"

#include <stdexcept>

namespace jdti::core
{
namespace
{

/** The voxels of a tile that one precision leaves to the next. */
class Leftovers
{
public:
  explicit Leftovers(const Box & tile)
    : m_Tile(tile)
  {}

  const Box &
  Bounds() const
  {
    return m_Bounds;
  }
  bool
  Empty() const
  {
    return m_Flags.empty();
  }
  bool
  Has(const Index3 & voxel) const
  {
    return m_Flags[Offset(voxel)];
  }

  void
  Add(const Index3 & voxel)
  {
    m_Flags.resize(static_cast<std::size_t>(VoxelCount(m_Tile)));
    m_Flags[Offset(voxel)] = true;
    for (int axis = 0; axis < 3; ++axis)
    {
      m_Bounds[axis] = Hull(m_Bounds[axis], { voxel[axis], voxel[axis] + 1 });
    }
  }

private:
  std::size_t
  Offset(const Index3 & voxel) const
  {
    return ((voxel[2] - m_Tile[2].begin) * m_Tile[1].Size() + voxel[1] - m_Tile[1].begin) * m_Tile[0].Size() +
           voxel[0] - m_Tile[0].begin;
  }

  Box               m_Tile;
  Box               m_Bounds{};
  std::vector<bool> m_Flags;
};

/** Unit weights on the block that an output owns, to count its foreground. */
std::array<AxisWeights, 3>
BlockWeights(const Neighborhood & neighborhood)
{
  std::array<AxisWeights, 3> axes;
  for (int axis = 0; axis < 3; ++axis)
  {
    axes[axis].stride = neighborhood.axes[axis].stride;
    axes[axis].weights.assign(static_cast<std::size_t>(std::min(axes[axis].stride, neighborhood.inputSize[axis])), 1.0);
  }
  return axes;
}

/** One pass over one tile in one precision. Given `only`, it writes those voxels and no others. */
template <typename T>
class TilePass
{
public:
  TilePass(const Family<T> &           family,
           const Averaging &           averaging,
           const Neighborhood &        neighborhood,
           const std::vector<Target> & targets,
           const Box &                 tile,
           const Leftovers *           only,
           ScreenCounts &              counts,
           Leftovers &                 left)
    : m_Family(family)
    , m_Averaging(averaging)
    , m_Neighborhood(neighborhood)
    , m_Targets(targets)
    , m_Tile(tile)
    , m_Reach(neighborhood.Reach(tile))
    , m_Only(only)
    , m_Counts(counts)
    , m_Left(left)
    , m_Parts(averaging.channels, neighborhood.axes, neighborhood, tile)
    , m_Coverage(1, BlockWeights(neighborhood), neighborhood, tile)
    , m_InputAhead(averaging.input.tensors, m_Reach)
    , m_OutputAhead(targets.front().view, tile)
  {}

  void
  Run()
  {
    Span ready{ m_Tile[2].begin, m_Tile[2].begin };
    for (Index z = m_Reach[2].begin; z < m_Reach[2].end; ++z)
    {
      // The groups of output planes whose last input plane this is.
      ready.begin = ready.end;
      while (ready.end < m_Tile[2].end && InputEnd(2, Group(2, ready.end)) <= z + 1)
      {
        ready.end = Group(2, ready.end).end;
      }
      RunPlane(z, ready);
    }
  }

private:
  Span
  Group(int axis, Index first) const
  {
    return { first, std::min(first + GroupSize(m_Neighborhood.axes[axis]), m_Tile[axis].end) };
  }

  Index
  InputEnd(int axis, Span outputs) const
  {
    return std::min(m_Neighborhood.axes[axis].Reach(outputs).end, m_Reach[axis].end);
  }

  void
  RunPlane(Index z, Span ready)
  {
    Index nextRow = m_Reach[1].begin;
    for (Span rows = Group(1, m_Tile[1].begin); !rows.Empty(); rows = Group(1, rows.end))
    {
      const Index end = InputEnd(1, rows);
      m_InputAhead.Expect({ end, end + rows.Size() * m_Neighborhood.axes[1].stride }, z);
      for (; nextRow < end; ++nextRow)
      {
        LiftRow(nextRow, z);
      }
      m_Parts.SumAlongY(rows, z);
      m_InputAhead.Step();
      m_Coverage.SumAlongY(rows, z);
      for (Index y = rows.begin; y < rows.end; ++y)
      {
        for (Index plane = ready.begin; plane < ready.end; plane = Group(2, plane).end)
        {
          FinishRows(y, Group(2, plane));
        }
      }
    }
  }

  /** The input voxels that some outputs own. */
  Span
  Owned(int axis, Span outputs) const
  {
    const Index stride = m_Neighborhood.axes[axis].stride;
    return { outputs.begin * stride, std::min(outputs.end * stride, m_Neighborhood.inputSize[axis]) };
  }

  void
  LiftRow(Index y, Index z)
  {
    const bool       counted = m_Only == nullptr && Owned(1, m_Tile[1]).Contains(y) && Owned(2, m_Tile[2]).Contains(z);
    const RowRequest request{ { m_Reach[0].begin, y, z },
                              m_Reach[0].Size(),
                              counted ? Owned(0, m_Tile[0]).Shifted(-m_Reach[0].begin) : Span{} };
    const Span       span = m_Family.lift(m_Averaging, request, m_Parts.Input(y), m_Coverage.Input(y).data, m_Counts);
    m_Parts.Written(y, span);
    m_Coverage.Written(y, span);
    m_InputAhead.Step();
  }

  /** Turns counts of foreground, from voxel `start` on, into a positive number for each output that is wanted. */
  void
  ChooseOutputs(T * keep, const Index3 & start, Index count) const
  {
    if (const double fraction = m_Neighborhood.minimumCoverage; fraction > 0)
    {
      const Index section = Owned(1, { start[1], start[1] + 1 }).Size() * Owned(2, { start[2], start[2] + 1 }).Size();
      for (Index i = 0; i < count; ++i)
      {
        // 0.3 of 10 voxels is 3, whichever way 0.3 was rounded.
        const auto block = static_cast<double>(section * Owned(0, { start[0] + i, start[0] + i + 1 }).Size());
        keep[i] = keep[i] >= fraction * block * (1 - 1e-12) ? keep[i] : 0;
      }
    }
    for (Index i = 0; i < count && m_Only != nullptr; ++i)
    {
      keep[i] = m_Only->Has({ start[0] + i, start[1], start[2] }) ? keep[i] : 0;
    }
    std::fill_n(keep + count, MaximumLanes, T{});
  }

  void
  FinishRows(Index y, Span planes)
  {
    const Span spans[] = { m_Coverage.Support(y, planes.begin), m_Coverage.Support(y, planes.end - 1) };
    if (const Span wanted = Hull(spans[0], spans[1]); !wanted.Empty())
    {
      m_Coverage.SumAlongZ(y, planes, wanted);
      m_Parts.SumAlongZ(y, planes, wanted);
    }
    for (Index member = 0; member < planes.Size(); ++member)
    {
      FinishRow(member, spans[member], y, planes.begin + member);
    }
  }

  void
  FinishRow(Index member, Span span, Index y, Index z)
  {
    m_OutputAhead.Expect({ y, y + 1 }, z);
    m_OutputAhead.Step();
    const Index3 start{ m_Tile[0].begin + span.begin, y, z };
    T * const    keep = span.Empty() ? nullptr : m_Coverage.SumAlongX(member, span).data;
    if (keep != nullptr)
    {
      ChooseOutputs(keep, start, span.Size());
    }
    while (!span.Empty() && keep[span.Size() - 1] == 0)
    {
      --span.end;
    }
    if (!span.Empty())
    {
      m_OutputAhead.Step();
      const Row<T> sums = m_Parts.SumAlongX(member, span);
      m_OutputAhead.Step();
      m_InputAhead.Step();
      Reduce(sums, keep, start, span.Size());
    }
    if (m_Only == nullptr)
    {
      span = span.Empty() ? Span{} : span;
      for (const Target & target : m_Targets)
      {
        StoreZeros(span.begin, target.view, { m_Tile[0].begin, y, z });
        StoreZeros(m_Tile[0].Size() - span.end, target.view, { m_Tile[0].begin + span.end, y, z });
      }
    }
  }

  void
  Reduce(Row<T> sums, T * keep, const Index3 & start, Index count)
  {
    const bool leftSome = m_Family.reduce(m_Averaging, sums, keep, count, m_Counts);
    for (Index i = 0; i < count && leftSome; ++i)
    {
      if (keep[i] < 0)
      {
        m_Left.Add({ start[0] + i, start[1], start[2] });
      }
    }
    for (const Target & target : m_Targets)
    {
      if (m_Only == nullptr)
      {
        StoreRow(sums, count, target, start);
        continue;
      }
      for (Index i = 0; i < count; ++i)
      {
        if (keep[i] > 0)
        {
          StoreRow(sums.FromVoxel(i), 1, target, { start[0] + i, start[1], start[2] });
        }
      }
    }
  }

  const Family<T> &           m_Family;
  const Averaging &           m_Averaging;
  const Neighborhood &        m_Neighborhood;
  const std::vector<Target> & m_Targets;
  Box                         m_Tile;
  Box                         m_Reach;
  const Leftovers *           m_Only;
  ScreenCounts &              m_Counts;
  Leftovers &                 m_Left;
  SeparableSum<T>             m_Parts;
  SeparableSum<T>             m_Coverage;
  Prefetcher                  m_InputAhead;
  Prefetcher                  m_OutputAhead;
};

template <typename T>
Index
BytesPerVoxel(const Family<T> &, const Averaging & averaging)
{
  return (averaging.channels + 1) * Index{ sizeof(T) };
}

ScreenCounts
SweepTile(const Precisions &          precisions,
          const Averaging &           averaging,
          const Neighborhood &        neighborhood,
          const std::vector<Target> & targets,
          const Box &                 tile)
{
  ScreenCounts counts;
  Leftovers    pending(tile);
  bool         first = true;
  const auto   pass = [&](const auto * family) {
    if (family == nullptr || (!first && pending.Empty()))
    {
      return;
    }
    Leftovers left(tile);
    // A wider precision may need smaller tiles to stay within its memory.
    for (const Box & piece :
         first ? std::vector{ tile } : neighborhood.Tiles(pending.Bounds(), 1, BytesPerVoxel(*family, averaging)))
    {
      TilePass(*family, averaging, neighborhood, targets, piece, first ? nullptr : &pending, counts, left).Run();
    }
    pending = std::move(left);
    first = false;
  };
  pass(precisions.single);
  pass(precisions.twice);
  pass(precisions.extended);
  return counts;
}

} // namespace

ScreenCounts
Sweep(const Precisions &          family,
      const Averaging &           averaging,
      const Neighborhood &        neighborhood,
      const std::vector<Target> & targets,
      const Box &                 region,
      const Execution &           execution)
{
  for (const Target & target : targets)
  {
    if (!Contains(target.view.box, region) || !Contains(WholeBox(neighborhood.OutputSize()), region))
    {
      throw std::invalid_argument("the region to compute lies outside the output");
    }
  }
  const Index bytes =
    family.single != nullptr ? BytesPerVoxel(*family.single, averaging) : BytesPerVoxel(*family.twice, averaging);
  const auto tiles = neighborhood.Tiles(region, execution.ThreadCount(), bytes);

  return ParallelSum(
    tiles, execution, [&](const Box & tile) { return SweepTile(family, averaging, neighborhood, targets, tile); });
}

} // namespace jdti::core
