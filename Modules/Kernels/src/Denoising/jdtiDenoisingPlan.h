#ifndef jdtiDenoisingPlan_h
#define jdtiDenoisingPlan_h

#include "jdtiDenoising.h"
#include "Simd/jdtiRows.h"

namespace jdti::core
{

struct Tap
{
  Index3 offset;
  double weight;
};

/** What every tile needs to know. */
struct DenoisingPlan
{
  /** The first pass reaches two voxels, and each further pass one more. */
  static constexpr Index LargestHalo = 4;
  static constexpr Index WidestTile = 160;

  /** With the noise level, where there is none, taken as 0. */
  explicit DenoisingPlan(const Denoising & denoising);

  struct Pass
  {
    std::vector<Tap> neighbors;
    double           limit;
  };

  Index3     size;
  NoiseModel noise;
  Tuning     tuning;
  /** Times the strength and the gain. */
  double            level;
  std::vector<Tap>  guide;
  std::vector<Pass> passes;
  double            failedWeight = 0;
  double            ownTraceShare = 0;
  /** What the noise adds to |shape|^2 / MD^2, over the square of the local deviation that the weights allow for. */
  double noiseEnergy = 0;
};

/** The axes of a block that is extended along all three. */
constexpr unsigned Cube = 7;

/** Bit a is set for each axis a along which an image has more than one voxel. */
inline unsigned
ExtendedAxes(const Index3 & size)
{
  return (size[0] > 1 ? 1U : 0U) | (size[1] > 1 ? 2U : 0U) | (size[2] > 1 ? 4U : 0U);
}

/** The counts are of the tile's own voxels. */
extern const Vectorised<
  ScreenCounts(const TensorInput & input, const DenoisingPlan & plan, const Target & target, const Box & tile)>
  DenoiseTile;

} // namespace jdti::core

#endif
