#ifndef jdtiDenoisingPlan_h
#define jdtiDenoisingPlan_h

#include "jdtiDenoising.h"
#include "Simd/jdtiRows.h"

namespace jdti::core
{

/** The method's constants. docs/accuracy.md has the equations, and the data that set each. */
namespace Tuning
{
/** NoiseModel::detail rises from 0 to 1 over this range of the mean log ratio of coarser to finest contrasts. */
constexpr double LeastDetail = 0.05;
constexpr double DetailRange = 0.25;
/** The roundest tissue has an anisotropy of its own, in the unit of the level, and up to this share of the variance. */
constexpr double GreyAnisotropy = 0.088;
constexpr double MostAnatomy = 0.75;

/** The local noise is a harmonic mean of block contrasts, in units of the typical one, after adding this. So the
 * blocks that cross an edge count for little, and yet the mean can follow noise far above the typical. */
constexpr double ContrastOffset = 7;
/** Of each face neighbour in the guide. */
constexpr double GuideWeight = 0.16;

/** Anatomy does not grow with the noise, so weights follow a power of (level / UsualLevel)^2, over this range. */
constexpr double UsualLevel = 0.1;
constexpr double LowestLevel = 0.02;
constexpr double HighestLevel = 0.5;

/** The first pass, where the detail is 0 and where it is 1. */
struct FirstPass
{
  /** Of an alike neighbour one voxel away, beside the voxel's own 1; the power that it follows; and the factor by
   * which it falls with each further unit of squared distance. */
  double weight, weightPower, decay;
  /** The squared difference, in noise variances a component, at which a neighbour stops counting. */
  double limit;
};
constexpr FirstPass Plain{ 2.6, 0.37, 0.76, 8.5 };
constexpr FirstPass Detailed{ 0.055, 0.8, 0.89, 110 };
/** The weight and the limit of each further pass, where the detail is 0. They fade out as it nears 1. */
constexpr std::array<std::array<double, 2>, 2> LaterPasses{ { { 0.57, 0.23 }, { 0.15, 0.9 } } };
constexpr double                               LimitPower = -0.27;

/** Where the detail is 1, a voxel keeps this share of its own trace: fluid gives the trace a strong fine structure. */
constexpr double OwnTraceShare = 0.9;

/** A fit has failed where an eigenvalue is under this share of the floor. */
constexpr double FailedEigenvalue = 0.05;
/** Its weight is u / (u + this), with u = (level / UsualLevel)^2: only in a noisy scan is it an ordinary sample. */
constexpr double FailedNoisiness = 12;
/** Its limits are this many times as wide. */
constexpr double FailedLeniency = 3;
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
  static constexpr Index LargestHalo = 2 + Tuning::LaterPasses.size();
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

/** Bit a is set for each axis a along which an image has more than one voxel. */
inline unsigned
ExtendedAxes(const Index3 & size)
{
  return (size[0] > 1 ? 1U : 0U) | (size[1] > 1 ? 2U : 0U) | (size[2] > 1 ? 4U : 0U);
}

/** Nearly equal pieces, none larger than `largest`. */
std::vector<Box>
CutBox(const Box & box, const Index3 & largest);

/** The counts are of the tile's own voxels. */
ScreenCounts
DenoiseTile(const TensorInput & input, const DenoisingPlan & plan, const Target & target, const Box & tile);

} // namespace jdti::core

#endif
