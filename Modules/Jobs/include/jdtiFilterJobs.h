#ifndef jdtiFilterJobs_h
#define jdtiFilterJobs_h

#include "jdtiCenter.h"
#include "jdtiInterpolation.h"
#include "jdtiJob.h"
#include "jdtiReorientation.h"

// The jobs that make tensors from a scan, or from other tensors.
namespace jdti::jobs
{

/** What smoothing and downsampling share: everything but the weights. */
struct NeighborhoodJob : FilterJob
{
  Center center = Center::Jeffreys;
  Kind   kind = Kind::Tensor;
  /** Vectors that make full normals of the input's covariances. */
  std::string meanInput;
  std::string meanOutput;
};

/** At most one of the widths is given, with a value for each axis. */
struct SmoothJob : NeighborhoodJob
{
  std::vector<double>       sigma;
  std::vector<double>       fwhm;
  std::vector<std::int64_t> radius;
};

struct DownsampleJob : NeighborhoodJob
{
  std::vector<std::int64_t> factor{ 2, 2, 2 };
  bool                      antialias = false;
  std::optional<double>     minimumCoverage;
};

/** The gradient table of a scan: FSL's two files, or MRtrix's one. With none, it is the scan's own, or beside it. */
struct TableNames
{
  std::string bValues;
  std::string directions;
  std::string rows;
};

struct DenoiseJob
  : FilterJob
  , TableNames
{
  std::optional<double> strength;
  std::optional<double> noiseLevel;
  /** The scan that was fitted, to measure the noise from. */
  std::string dwi;
};

/** The input is the scan, and the frame that is read is that of its table. */
struct FitJob
  : FilterJob
  , TableNames
{
  std::optional<double> highestB;
  bool                  denoise = false;
  /** For the table as it was fitted, in FSL's convention. */
  std::string bValuesOutput;
  std::string directionsOutput;
};

/** What is resampled. Labels include masks. */
enum class ImageKind
{
  Tensor,
  Scalar,
  Label
};

/** The output's grid is that of the reference, or the input's at another spacing. */
struct ResampleJob : FilterJob
{
  std::string         reference;
  std::vector<double> spacing;
  /** A point of the output passes through them from first to last. They are spelt as for core::ReadTransforms. */
  std::vector<std::string> transforms;
  Reorientation            reorientation = Reorientation::PrincipalDirections;
  bool                     noAntialias = false;
  Interpolation            interpolation = Interpolation::Linear;
  /** By default it is told from the file. */
  std::optional<ImageKind> kind;
};

/** The subjects stand in place of the one input. */
struct MeanJob : FilterJob
{
  std::vector<std::string> subjects;
  std::vector<double>      weights;
  std::string              dispersion;
  std::optional<double>    minimumCoverage;
  /** For the number of subjects that are foreground at each voxel. */
  std::string count;
};

Report
Run(const SmoothJob & job);

Report
Run(const DownsampleJob & job);

Report
Run(const DenoiseJob & job);

Report
Run(const FitJob & job);

Report
Run(const ResampleJob & job);

Report
Run(const MeanJob & job);

} // namespace jdti::jobs

template <>
struct jdti::core::Names<jdti::jobs::ImageKind>
{
  static constexpr std::pair<jobs::ImageKind, const char *> table[] = { { jobs::ImageKind::Tensor, "tensor" },
                                                                        { jobs::ImageKind::Scalar, "scalar" },
                                                                        { jobs::ImageKind::Label, "label" } };
};

#endif
