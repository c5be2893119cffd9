#ifndef jdtiDenoisingPlan_h
#define jdtiDenoisingPlan_h

#include "jdtiDenoising.h"
#include "Simd/jdtiRows.h"

namespace jdti::core
{

/** The method's constants, grouped by the data that set them. docs/accuracy.md has the equations. */
namespace Tuning
{
/** One round of averaging, at the usual level. */
struct Pass
{
  /** Of an alike neighbour one voxel away, beside the voxel's own 1. */
  double weight;
  /** The squared difference, in noise variances a component, at which a neighbour stops counting. */
  double limit;
};

// From the four real scans of Testing/Benchmarks/accuracy.py.

/** The passes where the detail is 1. They minimise the split-scan score, with a penalty on harm and on bias of FA. */
constexpr std::array<Pass, 2> Detailed{ { { 0.07, 54 }, { 0.08, 3 } } };
/** The roundest tissue has an anisotropy of its own, in the unit of the level. This is the median over the scans of
 * what the residuals leave unexplained. */
constexpr double GreyAnisotropy = 0.105;

// From simulated scans of a tangle, `jdti phantom` and the upsampled `axis` head, with other seeds than the
// benchmark's.

/** The passes where the detail is 0. The last fades out as the detail nears 1. */
constexpr std::array<Pass, 3> Plain{ { { 3.3, 9 }, { 0.57, 0.3 }, { 0.15, 1 } } };
/** Of each face neighbour in the guide. */
constexpr double GuideWeight = 0.16;
/** A weight falls by this factor with each further unit of squared distance. */
constexpr double Decay = 0.8;

// Round values, not fitted.

/** Anatomy does not grow with the noise, so weights follow the level over the usual one, within this range. */
constexpr double UsualLevel = 0.1;
constexpr double LowestLevel = 0.02;
constexpr double HighestLevel = 0.5;
/** They also follow a root of NoiseModel::finestShare, down to this. */
constexpr double LeastFinestShare = 0.05;
/** NoiseModel::detail rises from 0 to 1 over this range of the mean log ratio of coarser to finest contrasts. It lies
 * between the simulations with independent noise and the real brains. */
constexpr double LeastDetail = 0.15;
constexpr double DetailRange = 0.25;
/** No more than this share of the roundest tissue's variance is put down to anatomy. */
constexpr double MostAnatomy = 0.9;
/** The local noise is a harmonic mean of block contrasts, in units of the typical one, after adding this. So the
 * blocks that cross an edge count for little, and yet the mean can follow noise far above the typical. */
constexpr double ContrastOffset = 7;
/** Noise is relative to the mean diffusivity, but tensors under this many floors have no less of it. */
constexpr double LeastDiffusivity = 4;
/** Where the detail is 1, a voxel keeps this share of its own trace: fluid gives the trace a strong fine structure. */
constexpr double OwnTraceShare = 0.9;
/** A fit has failed where an eigenvalue is under this share of the floor. */
constexpr double FailedEigenvalue = 0.05;
/** Its weight is u / (u + this), with u = (level / UsualLevel)^2: only in a noisy scan is it an ordinary sample. */
constexpr double FailedNoisiness = 12;
} // namespace Tuning

struct Tap
{
  Index3 offset;
  double weight;
};

/** What every tile needs to know. */
struct DenoisingPlan
{
  /** The first pass reaches two voxels, and each further pass one more. */
  static constexpr Index LargestHalo = 1 + Tuning::Plain.size();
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
  /** Times the strength. */
  double            level;
  std::vector<Tap>  guide;
  std::vector<Pass> passes;
  double            failedWeight = 0;
  double            ownTraceShare = 0;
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
ScreenCounts
DenoiseTile(const TensorInput & input, const DenoisingPlan & plan, const Target & target, const Box & tile);

} // namespace jdti::core

#endif
