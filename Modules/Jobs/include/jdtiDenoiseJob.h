#ifndef jdtiDenoiseJob_h
#define jdtiDenoiseJob_h

#include "jdtiJob.h"

namespace jdti::jobs
{

struct DenoiseJob : FilterJob
{
  std::optional<double> strength;
  std::optional<double> noiseLevel;
  /** The files of the scan that was fitted, to measure the noise from: all three, or none. */
  std::string dwi;
  std::string bValues;
  std::string directions;
};

Report
Run(const DenoiseJob & job);

} // namespace jdti::jobs

#endif
