#ifndef jdtiNoise_h
#define jdtiNoise_h

#include "jdtiScreening.h"

namespace jdti::core
{

/** Finds the noise level of a tensor volume: the typical relative error of a diffusivity, so that a voxel's Jeffreys
 * divergence from its true value is about 3 times the level squared.
 *
 * The two halves of a 2x2x2 chequerboard have the same mean under any quadratic trend, so their divergence is mostly
 * noise. A low quantile leaves out the blocks that straddle an edge. Noise is taken to be independent between voxels.
 * The result depends on neither the order nor the grouping of the parts added. */
class NoiseSurvey
{
public:
  explicit NoiseSurvey(const Index3 & imageSize);

  /** The input voxels that a region needs: one more along each axis. */
  Box
  Reach(const Box & region) const;

  /** Each voxel of the image belongs in one region. */
  void
  Add(const TensorInput & input, const Box & region, const Execution & execution);

  /** 0 where there is no noise, or too little foreground to tell. */
  double
  Level() const;

private:
  Index3 m_Size;
  /** Histograms for pairs, squares and cubes of voxels, one after another. */
  std::vector<std::int64_t> m_Bins;
};

/** The same, for a view of a whole image. */
double
NoiseLevel(const TensorInput & input, const Execution & execution);

} // namespace jdti::core

#endif
