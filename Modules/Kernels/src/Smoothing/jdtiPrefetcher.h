#ifndef jdtiPrefetcher_h
#define jdtiPrefetcher_h

#include "jdtiVolumeView.h"

#include <hwy/cache_control.h>

namespace jdti::core
{

/** Brings the coming rows of a volume into the cache, a few lines at a time. Asked for between the steps of the work,
 * the lines arrive during the arithmetic; asked for at once, they would stall it. */
class Prefetcher
{
public:
  /** For rows of a box of the view. It does nothing where a row is not close to contiguous. */
  Prefetcher(const ConstVolumeView & view, const Box & box)
    : m_Box(box)
  {
    if (!view || view.stride[0] < 1 || view.stride[0] > Index{ 2 } * view.Components())
    {
      return;
    }
    const Index bytes = ByteCount(view.type);
    m_First = static_cast<const char *>(view.data);
    for (int axis = 0; axis < 3; ++axis)
    {
      m_Stride[axis] = view.stride[axis] * bytes;
      m_First += (box[axis].begin - view.box[axis].begin) * m_Stride[axis];
    }
    for (const Index offset : view.stride[0] == 1 ? view.componentOffset : std::vector<Index>{ 0 })
    {
      for (Index line = 0; line < box[0].Size() * m_Stride[0]; line += CacheLine)
      {
        m_Lines.push_back(offset * bytes + line);
      }
    }
  }

  /** Names the rows to fetch next. Rows past the box's end stand for the first of the next plane. */
  void
  Expect(Span rows, Index z)
  {
    if (rows.begin >= m_Box[1].end)
    {
      rows = rows.Shifted(m_Box[1].begin - rows.begin);
      ++z;
    }
    m_Rows = m_Box[2].Contains(z) && !m_Lines.empty() ? Intersection(rows, m_Box[1]) : Span{};
    m_Plane = z;
    m_Line = 0;
  }

  void
  Step()
  {
    if (m_Rows.Empty())
    {
      return;
    }
    const char * row =
      m_First + (m_Rows.begin - m_Box[1].begin) * m_Stride[1] + (m_Plane - m_Box[2].begin) * m_Stride[2];
    const std::size_t end = std::min(m_Line + m_Lines.size() / StepsPerRow + 1, m_Lines.size());
    for (std::size_t i = m_Line; i < end; ++i)
    {
      hwy::Prefetch(row + m_Lines[i]);
    }
    m_Line = end < m_Lines.size() ? end : 0;
    m_Rows.begin += m_Line == 0 ? 1 : 0;
  }

private:
  static constexpr Index       CacheLine = 64;
  static constexpr std::size_t StepsPerRow = 3;

  Box                m_Box;
  const char *       m_First = nullptr;
  Index3             m_Stride{};
  std::vector<Index> m_Lines;
  Span               m_Rows;
  Index              m_Plane = 0;
  std::size_t        m_Line = 0;
};

} // namespace jdti::core

#endif
