#ifndef jdtiMeanJob_h
#define jdtiMeanJob_h

#include "jdtiJob.h"

namespace jdti::jobs
{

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
Run(const MeanJob & job);

} // namespace jdti::jobs

#endif
