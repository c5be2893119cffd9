#ifndef jdtiNoise_h
#define jdtiNoise_h

#include "jdtiAdvice.h"
#include "jdtiScan.h"
#include "jdtiScreening.h"

namespace jdti
{

/** The noise of a tensor volume. The defaults describe noise that is independent between voxels. */
struct NoiseModel
{
  /** The typical relative error of a diffusivity: the standard deviation of each of the five components of a tensor's
   * anisotropic part, over its mean diffusivity. */
  double level = 0;
  /** Between neighbours along each axis. Where it was found from tensors alone, fine anatomy adds to it. */
  std::array<double, 3> correlation{};
  /** From 0, where the finest structure is all independent noise and wide averages pay, to 1, where it is correlated
   * noise or anatomy, as in most real scans. */
  double detail = 0;
  /** The variance that a chequerboard of 2x2x2 voxels shows, over the square of the level. */
  double finestShare = 1;
  /** Whether the residuals of a scan gave the level and the correlation. */
  bool fromScan = false;

  /** "correlation 0.54, 0.63, 0.23; noise level 0.17", with `source` after the level. */
  std::string
  Describe(const std::string & source = "") const;
};

} // namespace jdti

namespace jdti::core
{

using jdti::NoiseModel;

/** Finds the noise from blocks of 2x2x2 voxels of tissue, and from the residuals of the scan where there is one.
 *
 * A small volume is taken whole, and a large one on a lattice. The result depends on neither the order nor the
 * grouping of the parts added, nor on the order of the axes. docs/accuracy.md has the equations. */
class NoiseSurvey
{
public:
  explicit NoiseSurvey(const Index3 & imageSize);

  /** The input voxels that a region needs: one more along each axis. */
  Box
  Reach(const Box & region) const;

  /** Each voxel of the image belongs in one region. Give the scan with every region, or with none. */
  void
  Add(const TensorInput & input, const Box & region, const Execution & execution, const Scan & scan = {});

  /** Adds the survey of other regions. */
  void
  Merge(const NoiseSurvey & other);

  /** Its level is 0 where there is no noise, or too little tissue to tell. */
  NoiseModel
  Model() const;

  double
  Level() const
  {
    return Model().level;
  }

  /** What a user of the model should know. */
  std::vector<Advice>
  Doubts() const;

  /** What one block shows. Variances are relative to the square of the mean diffusivity. */
  struct Entry
  {
    /** The coarsest lattice that the block is on. */
    int lattice = 0;
    /** Bit a is set where the block is two voxels long on axis a. */
    unsigned axes = 0;
    /** Of the chequerboard, and of the same pattern made constant along each axis. */
    float                finest = 0;
    std::array<float, 3> coarser{};
    /** Of the anisotropy of each voxel. */
    std::array<float, 8> anisotropy{};
    /** From the scan, or 0: the variance of a fit, and those of the sum and of the difference of two neighbours'
     * residuals along each axis. The first is -1 where the scan cannot be fitted. */
    float                fitted = 0;
    std::array<float, 3> sums{}, differences{};
  };

  /** These two are the survey's whole state, for copying it to another process. */
  std::vector<Entry> entries;
  int                lattice = 0;

private:
  void
  Thin();

  Index3 m_Size;
};

/** The level, for a view of a whole image. */
double
NoiseLevel(const TensorInput & input, const Execution & execution);

} // namespace jdti::core

#endif
