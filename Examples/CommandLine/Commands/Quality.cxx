#include "Commands.h"
#include "jdtiStudyJobs.h"

namespace jdti::cli
{
namespace
{

void
DeclareQuality(Usage & usage, jobs::QualityJob & job, Console & console)
{
  usage.Arguments("IN", job.subjects, "Tensor files, on any grids and in any layouts");
  usage.Text("-o,--output", "OUT.html", job.page, "The page, which needs no other file and no network");
  usage.Text("--csv", "FILE", job.table, "The same figures as a table; with neither output, it is printed");
  DeclareReading(usage, job.reading);
  DeclareRunning(usage, job, console);
  usage.Footer(
    "Each subject has a row, with colour FA in three planes. Doubtful subjects come first, with the reason,\n"
    "which is a warning too. A file that cannot be read does not stop the rest.\n\n"
    "Example: jdti qc sub-*_tensor.nii.gz -o study.html");
}

} // namespace

Command
Quality()
{
  return JobCommand<jobs::QualityJob>("qc", "Write one page to check a study by", DeclareQuality, jobs::Run);
}

} // namespace jdti::cli
