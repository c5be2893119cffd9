#ifndef jdtiNeighborhoodJobs_h
#define jdtiNeighborhoodJobs_h

#include "jdtiCenter.h"
#include "jdtiJob.h"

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

Report
Run(const SmoothJob & job);

Report
Run(const DownsampleJob & job);

} // namespace jdti::jobs

#endif
