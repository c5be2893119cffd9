#ifndef jdtiTuning_h
#define jdtiTuning_h

#include <utility>

namespace jdti::core
{

/** Every constant of the denoiser, under its name in docs/denoising.md. Testing/Benchmarks/tune.py tries others. */
struct Tuning
{
  // Fitted to real brains by tune.py.

  /** Where the detail is 1: the weight of an alike neighbour beside the voxel's own 1, in the second pass; and the
   * squared difference, in noise variances a component, at which a neighbour stops counting. */
  double detailedWeight2 = 0.0622, detailedLimit2 = 1.51;
  /** The share of the noise's variance that is taken off a neighbourhood's anisotropy before that is restored: where
   * the level is from tensors, and from the scan. */
  double noiseShareOfTensors = 0.444, noiseShareOfScan = 0.309;
  /** Restoring begins at this FA, and is whole so much further on. */
  double tractBegins = 0.0867, tractRamp = 0.379;
  /** So many times the anisotropy that is lacking is put back. */
  double restoring = 0.825;
  /** The error of a fit over what its residuals show: motion and the noise floor add to it. */
  double errorOverResiduals = 1.02;

  // Set on simulated scans.

  /** Of the first pass. Brains would take more, but correlated noise passes for detail, and sharp borders then blur. */
  double detailedWeight1 = 0.15, detailedLimit1 = 40;
  /** Where the detail is 0. The third pass fades out as the detail nears 1. */
  double plainWeight1 = 3.3, plainLimit1 = 9;
  double plainWeight2 = 0.57, plainLimit2 = 0.3;
  double plainWeight3 = 0.15, plainLimit3 = 1;
  /** Of each face neighbour in the guide. */
  double guideWeight = 0.16;
  /** A weight falls by this factor with each further unit of squared distance. */
  double decay = 0.8;

  // Round values.

  /** Anatomy does not grow with the noise, so weights follow the level over the usual one, within this range. */
  double usualLevel = 0.1, lowestLevel = 0.02, highestLevel = 0.5;
  /** They also follow a root of NoiseModel::finestShare, down to this. */
  double leastFinestShare = 0.05;
  /** The detail rises from 0 to 1 over this range of the mean log ratio of coarser to finest contrasts. */
  double leastDetail = 0.15, detailRange = 0.25;
  /** What tensors show of correlation beyond this is smooth anatomy. */
  double mostCorrelation = 0.75;
  /** The roundest tissue has an anisotropy of its own, in the unit of the level. With much less, clean scans are
   * harmed. */
  double greyAnisotropy = 0.11;
  /** No more than this share of the roundest tissue's variance is put down to anatomy. */
  double mostAnatomy = 0.9;
  /** The local noise is a harmonic mean of block contrasts, in units of the typical one, after adding this. So the
   * blocks that cross an edge count for little, and yet the mean can follow noise far above the typical. */
  double contrastOffset = 7;
  /** Noise is relative to the mean diffusivity, but tensors under this many floors have no less of it. */
  double leastDiffusivity = 4;
  /** Where the detail is 1, a voxel keeps this share of its own trace: fluid gives the trace a strong fine structure.
   */
  double ownTraceShare = 0.9;
  /** A fit has failed where an eigenvalue is under this share of the floor. Its trust is u^2 / (u^2 + the next), with
   * u the level over the usual one: only in a noisy scan is it an ordinary sample. */
  double failedEigenvalue = 0.05, failedNoisiness = 12;
  /** The most by which restoring scales a shape. */
  double mostRestored = 1.6;
  /** The check takes the most usual filter whose squared error is within this share of the noise of the best one's. */
  double nearlyBest = 0.03;
  /** A scan is not that of the tensors if it implies this many times the variance of the roundest of them, unless its
   * diffusivities are theirs to within the next, in noise levels. */
  double mostFitted = 1.6, sameDiffusivity = 0.25;
  /** From tensors alone, a level over this is doubted where their sizes do not scatter to match. */
  double believableLevel = 0.25;

  /** Those that tune.py fits. */
  static constexpr std::pair<const char *, double Tuning::*> Fitted[] = {
    { "detailedWeight2", &Tuning::detailedWeight2 },
    { "detailedLimit2", &Tuning::detailedLimit2 },
    { "noiseShareOfTensors", &Tuning::noiseShareOfTensors },
    { "noiseShareOfScan", &Tuning::noiseShareOfScan },
    { "tractBegins", &Tuning::tractBegins },
    { "tractRamp", &Tuning::tractRamp },
    { "restoring", &Tuning::restoring },
    { "errorOverResiduals", &Tuning::errorOverResiduals }
  };
};

} // namespace jdti::core

#endif
