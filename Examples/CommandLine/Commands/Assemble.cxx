#include "Commands.h"
#include "jdtiFileJobs.h"

namespace jdti::cli
{

namespace
{

void
DeclareAssemble(Usage & usage, jobs::AssembleJob & job, Console & console)
{
  usage.Texts("--components",
              "XX XY XZ YY YZ ZZ",
              job.components,
              "Six scalar files, along the voxel axes, as DSI Studio and qsirecon write them",
              6);
  usage.Text(
    "--dtifit", "PREFIX", job.dtifit, "PREFIX_L1 to PREFIX_V3, which FSL's dtifit writes without --save_tensor");
  usage.AtMostOneOf({ "--components", "--dtifit" });
  DeclareConversion(usage, job);
  DeclareReading(usage, job.reading);
  DeclareMemory(usage, job);
  DeclareRunning(usage, job, console);
  usage.Footer("Without --to, NIfTI is in FSL's layout.\n\n"
               "Example: jdti assemble dti_tensor.nii.gz --dtifit dti");
}

} // namespace

Command
Assemble()
{
  return JobCommand<jobs::AssembleJob>(
    "assemble", "Make one tensor file from files of its parts", DeclareAssemble, jobs::Run);
}

} // namespace jdti::cli
