#ifndef jdtiFitJob_h
#define jdtiFitJob_h

#include "jdtiDenoiseJob.h"

namespace jdti::jobs
{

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

Report
Run(const FitJob & job);

} // namespace jdti::jobs

#endif
