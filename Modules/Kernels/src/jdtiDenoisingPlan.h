#ifndef jdtiDenoisingPlan_h
#define jdtiDenoisingPlan_h

#include "jdtiDenoising.h"
#include "jdtiRows.h"

namespace jdti::core
{

/** The method's constants, chosen on simulated scans. Distances are in mean voxel widths, and divergences in units of
 * the local noise variance. */
namespace Tuning
{
/** Tensors are compared after adding this many floors to their eigenvalues. */
constexpr double Shift = 2.5;
/** See NoiseSurvey::Level. */
constexpr double SquareExtrapolation = 1;
constexpr double CubeExtrapolation = 3.5;
/** A block with more contrast than this, in units of the global variance, is taken to cross an edge. */
constexpr double ContrastCap = 14;

constexpr double SquaredRadius = 6.5;
/** A single slice has fewer neighbours, and so reaches further. */
constexpr double SliceDistance = 0.7;
/** Weights of the first guide are exp(-this distance^2). */
constexpr double BlurDecay = 1.8;

/** The divergence at which a neighbour stops counting towards the second guide. */
constexpr double GuideLimit = 19;
/** It is small, so that the second guide holds little of a voxel's own noise. */
constexpr double GuideOwnWeight = 0.05;

/** The final weights have a strict term, for any distance, and a lenient one that falls as exp(-decay distance^2). */
constexpr double StrictLimit = 2;
constexpr double LenientLimit = 72;
constexpr double LenientWeight = 3.7;
constexpr double LenientDecay = 1.38;
constexpr double OwnWeight = 1.3;
/** Added to a voxel's count of like neighbours, whose root divides its weight. */
constexpr double Solitude = 0.25;

/** The mean squared residuals, in shape and in size, at which a voxel keeps half of its own. */
constexpr double ShapeResidual = 4.5;
constexpr double SizeResidual = 1.05;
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
