#ifndef jdtiPlaneRing_h
#define jdtiPlaneRing_h

#include "Denoising/jdtiDenoisingPlan.h"

#include <utility>

namespace jdti::core
{

/** The last few planes of one stage of a tile. Rows have a fixed pitch, so that a channel is a constant offset. */
template <typename T>
class PlaneRing
{
public:
  /** Voxels before the first, in each row. */
  static constexpr Index Margin = MaximumLanes;
  /** Room for the margin, the tile, its halo and the last pack; an odd number of cache lines. */
  static constexpr Index Pitch = Margin + DenoisingPlan::WidestTile + 2 * MaximumLanes;

  PlaneRing(Index channels, const Box & box, Index depth)
    : m_Box(box)
    , m_RowSize(channels * Pitch)
    , m_Rows(channels, Pitch - MaximumLanes, box[1].Size() * depth)
    , m_Depth(depth)
    , m_Written(static_cast<std::size_t>(box[1].Size() * depth), 1)
  {
    for (Index plane = 0; plane < box[2].Size(); ++plane)
    {
      m_Planes.push_back(m_Rows[plane % depth * box[1].Size()].data + Margin);
    }
  }

  const Box &
  Bounds() const
  {
    return m_Box;
  }

  /** Voxel 0 is the first of the tile's halo that lies in the image. */
  Row<T>
  operator()(Index y, Index z) const
  {
    return { m_Planes[z - m_Box[2].begin] + (y - m_Box[1].begin) * m_RowSize, Pitch };
  }

  /** Much of a tile is background, so a row is cleared only if it was marked as written since the last time. */
  void
  Clear(Index y, Index z)
  {
    if (std::exchange(Written(y, z), 0) != 0)
    {
      std::fill_n((*this)(y, z).data - Margin, m_RowSize, T{});
    }
  }

  char &
  Written(Index y, Index z)
  {
    return m_Written[(z - m_Box[2].begin) % m_Depth * m_Box[1].Size() + y - m_Box[1].begin];
  }

  /** For each tap, the row shifted by its offset. */
  void
  Gather(const std::vector<Tap> & taps, Index y, Index z, std::vector<T *> & rows) const
  {
    rows.resize(taps.size());
    for (std::size_t k = 0; k < taps.size(); ++k)
    {
      const Index3 & offset = taps[k].offset;
      rows[k] = (*this)(y + offset[1], z + offset[2]).data + offset[0];
    }
  }

  /** One of the rows gathered. */
  static Row<T>
  At(T * gathered)
  {
    return { gathered, Pitch };
  }

private:
  Box               m_Box;
  Index             m_RowSize;
  RowBuffer<T>      m_Rows;
  Index             m_Depth;
  std::vector<char> m_Written;
  std::vector<T *>  m_Planes;
};

} // namespace jdti::core

#endif
