#include "Commands.h"
#include "jdtiFileJobs.h"

namespace jdti::cli
{
namespace
{

void
DeclareConvert(Usage & usage, jobs::ConvertJob & job, Console & console)
{
  usage.Argument("IN", job.input, TensorFile);
  DeclareConversion(usage, job);
  DeclareReading(usage, job.reading);
  DeclareMemory(usage, job);
  DeclareRunning(usage, job, console);
  usage.Footer("Without --to, a file of the input's format keeps its layout; other NIfTI follows ANTs, and other\n"
               "NRRD has 7 components and a measurement frame. Non-finite voxels are written as zero.\n\n"
               "Example: jdti convert dti_tensor.nii.gz for_mrtrix.nii.gz --to mrtrix");
}

} // namespace

Command
Convert()
{
  return JobCommand<jobs::ConvertJob>(
    "convert", "Change the format, component order, frame or unit", DeclareConvert, jobs::Run);
}

} // namespace jdti::cli
