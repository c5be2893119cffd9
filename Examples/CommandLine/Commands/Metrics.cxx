#include "Commands.h"
#include "jdtiMeasureJobs.h"

namespace jdti::cli
{
namespace
{

void
DeclareMetrics(Usage & usage, jobs::MetricsJob & job, Console & console)
{
  usage.Argument("IN", job.input, TensorFile);
  for (std::size_t i = 0; i < core::AllMeasures.size(); ++i)
  {
    usage.Text(std::string("--") + core::AllMeasures[i].name, "FILE", job.maps[i], core::AllMeasures[i].description);
  }
  usage.Choice<Frame>("--v1-frame",
                      job.directionFrame,
                      "The frame of the V1 map; MRtrix needs ras (default: the input's, and ras in a .mif)");
  DeclareFloor(
    usage,
    job.reading,
    "Raise eigenvalues under this first. By default tensors are measured as they are; with 0,\nso are negligible ones");
  DeclareReading(usage, job.reading);
  DeclareMemory(usage, job);
  DeclareRunning(usage, job, console);
  usage.Footer("Background is 0 in every map.");
}

} // namespace

Command
Metrics()
{
  return JobCommand<jobs::MetricsJob>(
    "metrics", "Write maps of FA, diffusivity, shape and direction", DeclareMetrics, jobs::Run);
}

} // namespace jdti::cli
