#include "Commands.h"
#include "jdtiMeasureJobs.h"

namespace jdti::cli
{
namespace
{

void
Declare(Usage & usage, jobs::InfoJob & job, Console & console)
{
  usage.Argument("IN", job.input, TensorFile);
  usage.Flag("--json", console.json, "Print one JSON object");
  DeclareReading(usage, job.reading);
  DeclareMemory(usage, job);
  DeclareRunning(usage, job, console);
  usage.Footer("The order and frame are each given (by an option), stated (by the header), detected (from the\n"
               "values) or assumed (from the custom of the packages that write such files).\n\n"
               "Example: jdti info dti_tensor.nii.gz");
}

} // namespace

Command
Info()
{
  return JobCommand<jobs::InfoJob>(
    "info", "Show a tensor file's geometry, order, frame, unit and faulty voxels", Declare, jobs::Run);
}

} // namespace jdti::cli
