#ifndef jdtiRowsAhead_h
#define jdtiRowsAhead_h

#include "jdtiVolumeView.h"

#include <hwy/cache_control.h>

namespace jdti::core
{

/** For a loop over the rows of a box: asks for the memory of the row a few after (y, z). The rows of a tile are too
 * short and far apart for the processor to foresee. */
template <typename TVoid>
HWY_INLINE void
FetchRowAhead(const BasicVolumeView<TVoid> & view, const Box & box, Index y, Index z)
{
  constexpr Index ahead = 3;
  constexpr Index cacheLine = 64;
  const bool      wraps = y + ahead >= box[1].end;
  const Index3    start{ box[0].begin, y + ahead - (wraps ? box[1].Size() : 0), z + (wraps ? 1 : 0) };
  if (view.stride[0] < 1 || view.stride[0] > cacheLine / 4 || !box[1].Contains(start[1]) || !box[2].Contains(start[2]))
  {
    return;
  }
  const Index  width = ByteCount(view.type);
  const char * row = static_cast<const char *>(view.data);
  for (int axis = 0; axis < 3; ++axis)
  {
    row += (start[axis] - view.box[axis].begin) * view.stride[axis] * width;
  }
  const Index last = (box[0].Size() - 1) * view.stride[0] * width;
  for (int c = 0; c < (view.stride[0] == 1 ? view.Components() : 1); ++c)
  {
    for (Index at = 0; at < last + cacheLine; at += cacheLine)
    {
      hwy::Prefetch(row + view.componentOffset[c] * width + std::min(at, last));
    }
  }
}

} // namespace jdti::core

#endif
