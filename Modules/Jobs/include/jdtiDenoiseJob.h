#ifndef jdtiDenoiseJob_h
#define jdtiDenoiseJob_h

#include "jdtiJob.h"

namespace jdti::jobs
{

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

Report
Run(const DenoiseJob & job);

} // namespace jdti::jobs

#endif
