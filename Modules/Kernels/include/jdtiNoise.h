#ifndef jdtiNoise_h
#define jdtiNoise_h

#include "jdtiAdvice.h"
#include "jdtiScan.h"
#include "jdtiScreening.h"
#include "jdtiTuning.h"

#include <optional>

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
  /** What a check against the scan chose, beside the detail: a factor on the strength, and the share of the filter's
   * change that is made. */
  double gain = 1;
  double amount = 1;
  /** Whether a failed fit gets the whole change even so. Where neighbours truly differ, that does harm. */
  bool mends = true;
  /** The check's estimate of the result's error of shape, over the input's. Nothing where there was no check. */
  std::optional<double> errorLeft{};

  /** "correlation 0.54, 0.63, 0.23; noise level 0.17", with `source` after the level. */
  std::string
  Describe(const std::string & source = "") const;

  /** What is known of the result, in a user's terms. */
  std::string
  Outcome() const;
};

} // namespace jdti

namespace jdti::core
{

using jdti::NoiseModel;

/** The tensors may have been fitted to all of a scan's shells, or to its lower ones. So many cases are tried. */
constexpr std::size_t ShellChoices = 3;

/** Finds the noise from blocks of 2x2x2 voxels of tissue, and from the residuals of the scan where there is one.
 *
 * A small volume is taken whole, and a large one on a lattice. The result depends on neither the order nor the
 * grouping of the parts added, nor on the order of the axes. docs/denoising.md has the equations. */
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

  /** Before any check. Its level is 0 where there is no noise, or too little tissue to tell. */
  NoiseModel
  Model(const Tuning & tuning = {}) const;

  /** The tissue's median mean diffusivity, and what takes a probe to the noise of the shells that were fitted. */
  std::pair<double, double>
  Scales() const;

  /** What a user of the model should know. */
  std::vector<Advice>
  Doubts(bool levelIsGiven = false) const;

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
    /** The mean diffusivity of the first voxel, and the variance that the chequerboard shows in it. */
    float size = 0, finestSize = 0;
    /** From the scan, or 0, for each choice of shells: the variance of that voxel's fit, and its mean diffusivity. The
     * first variance is -1 where the scan cannot be fitted. */
    std::array<float, ShellChoices> fitted{}, fittedSize{};
  };

  /** With a scan, cubes of this width are kept whole, for filters to be tried on. */
  static constexpr Index CellWidth = 10;

  /** A foreground voxel of such a cell. */
  struct Probe
  {
    Index3               voxel{};
    std::array<float, 6> tensor{};
    /** A sample of its noise of shape, over the mean diffusivity. */
    std::array<float, 5> noise{};
    int                  lattice = 0;
    bool                 tissue = false;
    /** Whether the scan has residuals enough for the noise to be a fair sample. */
    bool fair = false;
  };

  /** These are the survey's whole state, for copying it to another process. */
  std::vector<Entry> entries;
  int                lattice = 0;
  std::vector<Probe> probes;
  int                probeLattice = 0;

private:
  void
  Thin();

  void
  AddProbes(const TensorInput & input, const Box & region, const Execution & execution, const Scan & scan);

  Index3 m_Size;
};

} // namespace jdti::core

#endif
