#ifndef jdtiDenoisingPlan_h
#define jdtiDenoisingPlan_h

#include "jdtiDenoising.h"
#include "Simd/jdtiRows.h"

namespace jdti::core
{

/** The method's constants, fitted to simulated scans: see docs/accuracy.md. Distances are in mean voxel widths, and
 * divergences in units of the local noise variance. */
namespace Tuning
{
/** Tensors are compared after adding this many floors to their eigenvalues. */
constexpr double Shift = 1.8;
/** See NoiseSurvey::Level. */
constexpr double SquareExtrapolation = 1;
constexpr double CubeExtrapolation = 3.5;
/** The local noise is a harmonic mean of block contrasts, in units of the global variance, after adding this. So the
 * blocks that cross an edge count for little, and yet the mean can follow noise far above the global level. */
constexpr double ContrastOffset = 6;
/** About that mean, where the noise is at the global level. */
constexpr double UsualContrast = 5;

/** BlurDecay, LenientLimit and LenientDecay hold at this noise level. Anatomy does not grow with the noise, so they
 * follow a root of the level, over the range where they were fitted. */
constexpr double UsualLevel = 0.07;
constexpr double LowestLevel = 0.02;
constexpr double HighestLevel = 0.15;

constexpr double SquaredRadius = 6.5;
/** A single slice has fewer neighbours, and so reaches further. */
constexpr double SliceDistance = 0.7;
/** Weights of the first guide are exp(-this distance^2). */
constexpr double BlurDecay = 1.66;

/** The divergence at which a neighbour stops counting towards the second guide. */
constexpr double GuideLimit = 18.7;
/** It is small, so that the second guide holds little of a voxel's own noise. */
constexpr double GuideOwnWeight = 0.05;

/** The final weights have a strict term, for any distance, and a lenient one that falls as exp(-decay distance^2). */
constexpr double StrictLimit = 1.93;
constexpr double LenientLimit = 53;
constexpr double LenientWeight = 4.4;
constexpr double LenientDecay = 1.36;
constexpr double OwnWeight = 1.5;
/** Added to a voxel's count of like neighbours, whose root divides its weight. */
constexpr double Solitude = 0.25;

/** The mean residuals from the second guide at which a voxel keeps half of its own: the divergence at equal traces,
 * and the squared relative difference of the traces. */
constexpr double ShapeResidual = 5.4;
constexpr double SizeResidual = 0.83;
/** A tensor at the floor whose trace is under this many floors is taken for air. Tissue has about 30. */
constexpr double AirTrace = 20;
/** The weight of its residuals. It is not 0, since under a high floor everything looks like air. */
constexpr double AirWeight = 0.01;
} // namespace Tuning

struct Tap
{
  Index3 offset;
  double weight;
};

/** What every tile needs to know. */
struct DenoisingPlan
{
  static constexpr Index LargestRadius = 3;
  static constexpr Index WidestTile = 160;

  /** With the noise level, where there is none, taken as 0. */
  explicit DenoisingPlan(const Denoising & denoising);

  Index3 size;
  double variance;
  double strength;
  double lenientLimit = 0;
  /** Of the neighbours. */
  Index3 radius{};
  /** All but the voxel itself, with the weights of the lenient term. */
  std::vector<Tap> neighbors;
  /** For the first guide. */
  std::vector<Tap> blur;
  /** For averaging residuals, and the contrasts of the blocks with these low corners. */
  std::vector<Tap> residuals;
  std::vector<Tap> blocks;
};

/** Nearly equal pieces, none larger than `largest`. */
std::vector<Box>
CutBox(const Box & box, const Index3 & largest);

/** The counts are of the tile's own voxels. */
ScreenCounts
DenoiseTile(const TensorInput & input, const DenoisingPlan & plan, const Target & target, const Box & tile);

} // namespace jdti::core

#endif
