#include "Commands.h"
#include "jdtiMeasureJobs.h"

namespace jdti::cli
{
namespace
{

void
DeclareCompare(Usage & usage, jobs::CompareJob & job, Console & console)
{
  usage.Argument("A", job.first, TensorFile);
  usage.Argument("B", job.second, "Tensor file on the same grid, in any layout");
  usage.Text("--map", "FILE", job.map, "Write the divergence of each voxel; 0 where either is background");
  usage.Flag("--json", console.json, "Print the summary as JSON");
  console.jsonIndent = -1;
  DeclareFloor(usage, job.reading);
  DeclareReading(usage, job.reading);
  DeclareRunning(usage, job, console);
  usage.Footer("The divergence has no unit. Tensors that differ by a tenth in size give 0.014. Both files share one "
               "floor.");
}

} // namespace

Command
Compare()
{
  return JobCommand<jobs::CompareJob>(
    "compare", "Measure the Jeffreys divergence between two volumes", DeclareCompare, jobs::Run);
}

} // namespace jdti::cli
