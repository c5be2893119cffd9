#include "Commands.h"
#include "jdtiResampleJob.h"

namespace jdti::cli
{
namespace
{

void
DeclareResample(Usage & usage, jobs::ResampleJob & job, Console & console)
{
  usage.Argument("IN", job.input, "Tensors, or a map, a mask or labels: NIfTI, MRtrix, NRRD, MetaImage or legacy VTK");
  usage.Argument("OUT", job.output, "Output; it keeps the input's order, kind of frame and unit");
  usage.Text("--like", "REF", job.reference, "Take the grid of this image, whatever it holds; also .mgz");
  usage.Numbers(
    "--spacing", "MM", Positive, job.spacing, "Keep the input's axes and extent, at this spacing", Count::PerAxis);
  usage.AtMostOneOf({ "--like", "--spacing" });
  usage.Texts("-t,--transform",
              "FILE",
              job.transforms,
              "A transform of ANTs, ITK, 3D Slicer, FSL, MRtrix, FreeSurfer, AFNI or NiftyReg.\n"
              "Repeat it for a chain, beginning with the one nearest to REF, as for antsApplyTransforms.\n"
              "Where the file does not say whose it is, put fsl:, mrtrix:, afni: or niftyreg: first.\n"
              "FILE,1 or \"[FILE,1]\" is the inverse of a matrix. FILE,moving=IMAGE,reference=IMAGE\n"
              "names the images that were registered, if they are not IN and REF. FILE,relative and\n"
              "FILE,absolute say whether a field holds displacements or positions");
  usage.Choice<Interpolation>("--interpolation",
                              job.interpolation,
                              "linear (default) averages the nearest voxels; cubic keeps far more anisotropy;\n"
                              "nearest takes one voxel");
  usage.Choice<Reorientation>("--reorient",
                              job.reorientation,
                              "How tensors turn with the transforms: ppd (default) preserves principal directions,\n"
                              "fs is finite strain, and none keeps their orientation in the world");
  usage.Choice<jobs::ImageKind>("--kind",
                                job.kind,
                                "scalar: a map, which is interpolated. label: labels or a mask, which keep their "
                                "values\nand type. By default a binary image is a mask, and one of real numbers a map");
  usage.Flag("--no-antialias", job.noAntialias, "Do not widen the weights where the output is coarser than the input");
  DeclareFiltering(usage, job, console);
  usage.Footer("Background has no weight; a voxel is foreground where at least half of its weight is.\n\n"
               "Example: jdti resample dti.nii.gz warped.nii.gz --like template.nii.gz \\\n"
               "           --transform 1Warp.nii.gz --transform 0GenericAffine.mat\n"
               "         jdti resample dti.nii.gz warped.nii.gz --like template.nii.gz --interpolation cubic \\\n"
               "           --transform t1_warp.nii.gz --transform fsl:dti_to_t1.mat");
}

} // namespace

Command
Resample()
{
  return JobCommand<jobs::ResampleJob>(
    "resample", "Move tensors to another grid, through any transforms", DeclareResample, jobs::Run);
}

} // namespace jdti::cli
