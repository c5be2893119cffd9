#ifndef jdtiStudyJobs_h
#define jdtiStudyJobs_h

#include "jdtiJob.h"

namespace jdti::jobs
{

/** The table is the report's record; with no output, it is its text too. */
struct RegionsJob : Job
{
  std::vector<std::string> subjects;
  Reading                  reading;
  std::string              labels;
  std::string              names;
  std::string              output;
};

/** The figures are the report's record. */
struct QualityJob : Job
{
  std::vector<std::string> subjects;
  Reading                  reading;
  std::string              page;
  std::string              table;
};

Report
Run(const RegionsJob & job);

Report
Run(const QualityJob & job);

} // namespace jdti::jobs

#endif
