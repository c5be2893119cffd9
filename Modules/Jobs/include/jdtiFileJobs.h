#ifndef jdtiFileJobs_h
#define jdtiFileJobs_h

#include "jdtiJob.h"
#include "jdtiVolumeView.h"

template <>
struct jdti::core::Names<jdti::core::ScalarType>
{
  static constexpr std::pair<ScalarType, const char *> table[] = { { ScalarType::Float32, "float32" },
                                                                   { ScalarType::Float64, "float64" } };
};

namespace jdti::jobs
{

struct ConvertJob : FilterJob
{
  std::optional<double>           scale;
  std::optional<core::ScalarType> type;
};

/** Its input is the six files, or those of dtifit. NIfTI is in FSL's layout by default. */
struct AssembleJob : ConvertJob
{
  std::vector<std::string> components;
  std::string              dtifit;
};

struct PhantomJob : Job
{
  std::string                 output;
  std::string                 truth;
  std::vector<std::int64_t>   size;
  std::optional<double>       snr;
  std::optional<std::int64_t> seed;
};

Report
Run(const ConvertJob & job);

Report
Run(const AssembleJob & job);

Report
Run(const PhantomJob & job);

} // namespace jdti::jobs

#endif
