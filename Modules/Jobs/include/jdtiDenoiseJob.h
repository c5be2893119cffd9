#ifndef jdtiDenoiseJob_h
#define jdtiDenoiseJob_h

#include "jdtiJob.h"

namespace jdti::jobs
{

struct DenoiseJob : FilterJob
{
  std::optional<double> strength;
  std::optional<double> noiseLevel;
};

Report
Run(const DenoiseJob & job);

} // namespace jdti::jobs

#endif
