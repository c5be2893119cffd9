#include "Commands.h"
#include "jdtiFitJob.h"

namespace jdti::cli
{
namespace
{

void
DeclareFit(Usage & usage, jobs::FitJob & job, Console & console)
{
  usage.Argument("DWI", job.input, "A diffusion-weighted scan, after correction of motion and distortion");
  usage.Argument("OUT", job.output, "Tensors; NIfTI is in FSL's layout, .mif in MRtrix's and NRRD in Teem's");
  DeclareTable(usage, job);
  usage.Number("--max-b", "B", Positive, job.highestB, "Fit only the shells up to this b-value (default: all)");
  usage.Flag("--denoise", job.denoise, "Then denoise, as 'jdti denoise --dwi' does");
  usage.Choice<FileConvention>("--to", job.convention, "Another layout, as for 'jdti convert'");
  usage.Text("--mask", "FILE", job.reading.mask, "Fit only here: the scan's voxels, in any order of the axes");
  DeclareFrame(usage,
               job.reading,
               "The axes of the directions, in place of their table's custom. auto asks the anatomy,\nand mends "
               "directions that are flipped or swapped");
  usage.Text(
    "--bvec-out", "FILE", job.directionsOutput, "Also write the directions, mended or not, as FSL's bvec file");
  usage.Text("--bval-out", "FILE", job.bValuesOutput, "Also write the b-values, as FSL's bval file");
  DeclareMaskOutput(usage, job);
  DeclareMemory(usage, job);
  DeclareRunning(usage, job, console);
  usage.Footer(
    "A weighted least-squares fit, in the unit of 1/b. With no table named, it takes the one in a .mif or a\n"
    "NRRD, or else the .bval and .bvec beside the scan. Samples that are not positive are left out, and a\n"
    "voxel that cannot be fitted is background.\n\n"
    "Examples: jdti fit dwi.nii.gz tensor.nii.gz --mask brain.nii.gz --denoise\n"
    "          jdti fit dwi.nii.gz tensor.nii.gz --frame auto --bvec-out mended.bvec");
}

} // namespace

Command
Fit()
{
  return JobCommand<jobs::FitJob>("fit", "Fit tensors to a diffusion-weighted scan", DeclareFit, jobs::Run);
}

} // namespace jdti::cli
