#ifndef jdtiMeasureJobs_h
#define jdtiMeasureJobs_h

#include "jdtiJob.h"
#include "jdtiMeasureMaps.h"

namespace jdti::jobs
{

struct MetricsJob : Job
{
  std::string input;
  Reading     reading{ "", {}, {}, {}, false, true };
  /** A file for any of core::AllMeasures. */
  std::array<std::string, core::AllMeasures.size()> maps;
  /** Of the V1 map, in place of the input's. */
  std::optional<Frame> directionFrame;
};

/** The result is the report's text, and its record. */
struct CompareJob : Job
{
  std::string first;
  std::string second;
  Reading     reading;
  std::string map;
};

/** The same. */
struct InfoJob : Job
{
  std::string input;
  Reading     reading;
};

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
Run(const MetricsJob & job);

Report
Run(const CompareJob & job);

Report
Run(const InfoJob & job);

Report
Run(const RegionsJob & job);

Report
Run(const QualityJob & job);

} // namespace jdti::jobs

#endif
