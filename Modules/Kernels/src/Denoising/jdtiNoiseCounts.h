#ifndef jdtiNoiseCounts_h
#define jdtiNoiseCounts_h

#include "jdtiScreening.h"

#include <cstring>

namespace jdti::core
{

/** A contrast's bin is the leading bits of its float: 32 bins an octave, from zero to 512. */
struct ContrastBins
{
  static constexpr unsigned Shift = 18;
  static constexpr Index    Count = (127 + 9) * 32;

  static Index
  Of(float contrast)
  {
    std::uint32_t bits = 0;
    std::memcpy(&bits, &contrast, sizeof(bits));
    return std::min<Index>(bits >> Shift, Count - 1);
  }

  static double
  LowerEdge(Index bin)
  {
    const auto bits = static_cast<std::uint32_t>(bin) << Shift;
    float      edge = 0;
    std::memcpy(&edge, &bits, sizeof(edge));
    return edge;
  }
};

/** Adds the contrast of each pair, square and cube of voxels whose low corner is in the block to three histograms,
 * which lie one after another. `reach` is the block and one more voxel, within the image. */
void
CountContrasts(const TensorInput & input, const Box & block, const Box & reach, std::int64_t * bins);

} // namespace jdti::core

#endif
