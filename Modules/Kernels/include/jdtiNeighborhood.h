#ifndef jdtiNeighborhood_h
#define jdtiNeighborhood_h

#include "jdtiGrid.h"

#include <vector>

namespace jdti::core
{

/** Output i is the sum over k of weights[k] times input i * stride + first + k. */
struct AxisWeights
{
  Index               stride = 1;
  Index               first = 0;
  std::vector<double> weights{ 1.0 };

  Index
  Taps() const
  {
    return static_cast<Index>(weights.size());
  }

  /** The inputs of some outputs, whether or not they lie in the image. */
  Span
  Reach(Span outputs) const
  {
    return { outputs.begin * stride + first, (outputs.end - 1) * stride + first + Taps() };
  }
};

/** Separable weights on an image of a given size. Each output voxel owns a block of `stride` input voxels, which the
 * weights cover; it is foreground where some of that block is, and at least the fraction `minimumCoverage`. */
struct Neighborhood
{
  Index3                     inputSize{};
  std::array<AxisWeights, 3> axes;
  double                     minimumCoverage = 0;

  Index3
  Factor() const
  {
    return { axes[0].stride, axes[1].stride, axes[2].stride };
  }

  Index3
  OutputSize() const;

  /** The input voxels that some output voxels need. */
  Box
  Reach(const Box & outputs) const;

  /** Pieces of a region that suit the cache, and keep some threads busy. */
  std::vector<Box>
  Tiles(const Box & outputs, unsigned threads, Index bytesPerVoxel = 52) const;
};

// These throw std::invalid_argument for a parameter out of range.

/** exp(-x^2 / 2 sigma^2) out to ceil(3 sigma / spacing) voxels. Sigma 0 leaves an axis alone. */
Neighborhood
GaussianNeighborhood(const Index3 & size, const Vector3 & spacing, const Vector3 & sigma);

/** Equal weights. */
Neighborhood
BoxNeighborhood(const Index3 & size, const Index3 & radius);

/** Equal weights on blocks or, to anti-alias, a Gaussian about each block's centre with a sigma of half its width.
 * An axis of one voxel is left alone. */
Neighborhood
BlockNeighborhood(const Index3 & size, const Index3 & factor, bool antialias, double minimumCoverage);

/** The sigma where none is given: the smallest spacing. That of an axis of one voxel is arbitrary, and is left out. */
double
DefaultSigma(const Index3 & size, const Vector3 & spacing);

double
SigmaFromFWHM(double fwhm);

} // namespace jdti::core

#endif
