#include "Commands.h"
#include "jdtiResampleJob.h"

namespace jdti::cli
{
namespace
{

void
Declare(Usage & usage, jobs::ResampleJob & job, Console & console)
{
  usage.Argument("IN", job.input, TensorFile);
  usage.Argument("OUT", job.output, "Output; it keeps the input's order, kind of frame and unit");
  usage.Text("--like", "REF", job.reference, "Take the grid of this image, whatever it holds");
  usage.NumberPerAxis("--spacing", "MM", Positive, job.spacing, "Keep the input's axes and extent, at this spacing");
  usage.AtMostOneOf({ "--like", "--spacing" });
  usage.Texts("-t,--transform",
              "FILE",
              job.transforms,
              "An ANTs or ITK transform: .mat, .txt, .tfm, .h5 or a displacement field; \"[FILE,1]\" is\n"
              "its inverse. Repeat it, in the order that antsApplyTransforms takes");
  usage.Choice<Reorientation>("--reorient",
                              job.reorientation,
                              "How tensors turn with the transforms: ppd (default) preserves principal directions,\n"
                              "fs is finite strain, and none keeps their orientation in the world");
  usage.Flag("--no-antialias", job.noAntialias, "Keep plain linear weights where the output is coarser than the input");
  DeclareFiltering(usage, job, console);
  usage.Footer("Background has no weight; a voxel is foreground where at least half of its weight is.\n\n"
               "Example: jdti resample dti.nii.gz warped.nii.gz --like template.nii.gz \\\n"
               "           --transform 1Warp.nii.gz --transform 0GenericAffine.mat");
}

} // namespace

Command
Resample()
{
  return JobCommand<jobs::ResampleJob>(
    "resample", "Move tensors to another grid, through any transforms", Declare, jobs::Run);
}

} // namespace jdti::cli
