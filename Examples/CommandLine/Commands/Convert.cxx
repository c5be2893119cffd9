#include "Commands.h"
#include "jdtiFileJobs.h"

namespace jdti::cli
{
namespace
{

void
Declare(Usage & usage, jobs::ConvertJob & job, Console & console)
{
  usage.Argument("IN", job.input, TensorFile);
  usage.Argument("OUT", job.output, "Output: .nii, .nii.gz, .hdr, .nrrd, .nhdr, .mha or .mhd");
  usage.Choice<FileConvention>("--to",
                               job.convention,
                               "fsl: NIfTI of 6 volumes, xx xy xz yy yz zz, in FSL's frame\n"
                               "mrtrix: NIfTI of 6 volumes, xx yy zz xy xz yz, in scanner RAS\n"
                               "ants: 5D NIfTI, xx xy yy xz yz zz, or NRRD or MetaImage; along the voxel axes\n"
                               "teem, slicer: NRRD of 7 or 9 components, along the axes of its space");
  usage.Number("--scale", "X", Positive, job.scale, "Multiply the tensors, as by 1e6 from m^2/s to mm^2/s");
  usage.Choice<core::ScalarType>("--type", job.type, "The output's numbers (default: as the input's)");
  DeclareMaskOutput(usage, job);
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
    "convert", "Change the format, component order, frame or unit", Declare, jobs::Run);
}

} // namespace jdti::cli
