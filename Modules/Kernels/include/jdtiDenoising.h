#ifndef jdtiDenoising_h
#define jdtiDenoising_h

#include "jdtiNeighborhood.h"
#include "jdtiNoise.h"

#include <optional>

namespace jdti::core
{

constexpr double LargestNoiseLevel = 100;

/** The member functions throw std::invalid_argument for a parameter out of range. */
struct Denoising
{
  Index3 size{ 1, 1, 1 };
  /** Only the ratios matter. */
  Vector3 spacing{ 1, 1, 1 };
  /** Multiplies the noise that the weights allow for. 0 applies the floor and nothing else. */
  double strength = 1;
  /** Replaces the level of the model. Given alone, it stands for noise that is independent between voxels. */
  std::optional<double> noiseLevel = std::nullopt;
  /** From Learn(), or from a like image. */
  std::optional<NoiseModel> noiseModel = std::nullopt;
  Tuning                    tuning{};

  /** Sets the model from a survey. With a scan, it tries filters on the survey's cells, and takes one that suits. */
  void
  Learn(const NoiseSurvey & survey, const Limits & limits, const Execution & execution);

  /** The model with its level replaced. */
  NoiseModel
  Noise() const;

  /** A box of the input voxels on which an output voxel depends, once the noise is known. */
  Neighborhood
  Support() const;

  /** Pieces of a region that suit the cache, and keep some threads busy. */
  std::vector<Box>
  Tiles(const Box & outputs, unsigned threads) const;
};

/** Each voxel of `region` becomes a Jeffreys centroid of the input tensors near it, with weights that fall with their
 * difference from it in a guide image, relative to the local noise. The centroid of noisy tensors is too small, so it
 * is rescaled to a weighted mean of their traces; and in tracts, it gets back the anisotropy that averaging took.
 * docs/denoising.md has the equations.
 *
 * The input must hold Support().Reach(region), and must not share memory with the output. */
ScreenCounts
DenoiseTensors(const TensorInput & input,
               const Denoising &   denoising,
               const VolumeView &  output,
               const Box &         region,
               const Execution &   execution);

} // namespace jdti::core

#endif
