#ifndef jdtiPhantom_h
#define jdtiPhantom_h

#include "jdtiExecution.h"
#include "jdtiGrid.h"
#include "jdtiVolumeView.h"

#include <cstdint>

namespace jdti::core
{

/** A brain-like volume of tensors in mm^2/s: curved and touching bundles with sharp borders, grey matter and fluid, in
 * zeros. The anatomy is stretched to fill the size; one slice is the middle one. */
struct Phantom
{
  static constexpr double LowestSNR = 1e-3;

  Index3 size{ 60, 72, 60 };
  /** White matter's unweighted signal over the noise, in a scan of 30 directions at b = 1000 s/mm^2 and 3 unweighted
   * volumes, with Rician noise and a least-squares fit. 0 gives the truth. */
  double        snr = 20;
  std::uint64_t seed = 1;

  Phantom
  Truth() const
  {
    return { size, 0, seed };
  }

  /** Voxels of 2 mm about the origin. The voxel axes, which are also those of the components, are RAS. */
  Grid
  MakeGrid() const;
};

/** Fills a view of 6 or 9 components, over any part of the phantom. A voxel's noise depends only on the seed and on its
 * index. Throws std::invalid_argument for a parameter out of range. */
void
DrawPhantom(const Phantom & phantom, const VolumeView & output, const Execution & execution);

} // namespace jdti::core

#endif
