// The commands that make tensors from a scan, or from other tensors.
#include "Commands.h"
#include "jdtiFilterJobs.h"
#include "jdtiDenoising.h"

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

void
DeclareSmooth(Usage & usage, jobs::SmoothJob & job, Console & console)
{
  usage.Numbers("--sigma",
                "MM",
                NotNegative,
                job.sigma,
                "Gaussian weights, cut at 3 sigma; 0 leaves an axis alone (default: the smallest spacing)",
                Count::PerAxis);
  usage.Numbers("--fwhm", "MM", NotNegative, job.fwhm, "The same, by full width at half maximum", Count::PerAxis);
  usage.Numbers(
    "--radius", "N", NotNegative, job.radius, "A box of equal weights, 2 N + 1 voxels wide", Count::PerAxis);
  usage.AtMostOneOf({ "--sigma", "--fwhm", "--radius" });
  DeclareNeighborhood(usage, job, console);
  usage.Footer("Each tensor becomes the Jeffreys centroid of its neighbourhood (Nielsen 2024).\n"
               "Zero, non-finite and masked voxels have no weight, and are written as zero.\n\n"
               "Example: jdti smooth dti_tensor.nii.gz smooth.nii.gz --sigma 2");
}

void
DeclareDownsample(Usage & usage, jobs::DownsampleJob & job, Console & console)
{
  usage.Numbers("--factor", "N", { 1, 1e9 }, job.factor, "Voxels to a block, along each axis", Count::PerAxis);
  usage.Require("--factor");
  usage.Flag(
    "--antialias", job.antialias, "Weigh by a Gaussian about the block's centre, with a sigma of half the block");
  usage.Number("--min-coverage",
               "F",
               Fraction,
               job.minimumCoverage,
               "The fraction of a block that must be foreground (default: one voxel)");
  DeclareNeighborhood(usage, job, console);
  usage.Footer("The output has ceil(n / N) voxels, placed so that anatomy does not move.\n\n"
               "Example: jdti downsample dti_tensor.nii.gz half.nii.gz --factor 2");
}

void
DeclareDenoise(Usage & usage, jobs::DenoiseJob & job, Console & console)
{
  usage.Argument("IN", job.input, TensorFile);
  usage.Argument("OUT", job.output, "Output; it keeps the input's order, frame, unit and header");
  usage.Number("--strength", "X", NotNegative, job.strength, "Multiplies the noise to remove (default: 1)");
  usage.Number("--noise",
               "LEVEL",
               { 0, core::LargestNoiseLevel },
               job.noiseLevel,
               "Overall relative error, such as 0.08; local noise is still measured (default: found from the data)");
  usage.Text("--dwi",
             "FILE",
             job.dwi,
             "The scan that was fitted, to measure the noise and check the result; of 8 volumes or more");
  DeclareTable(usage, job);
  DeclareFiltering(usage, job, console);
  usage.Footer("Each tensor becomes a Jeffreys centroid of the neighbours that differ from it by no more than the\n"
               "noise explains. Failed fits are mended from their neighbours. Give the scan where you have it: from\n"
               "tensors alone, fine anatomy can look like noise. Denoise before any resampling.\n\n"
               "Examples: jdti denoise dti_tensor.nii.gz denoised.nii.gz\n"
               "          jdti denoise dti_tensor.nii.gz denoised.nii.gz --dwi dwi.nii.gz");
}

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

void
DeclareMean(Usage & usage, jobs::MeanJob & job, Console & console)
{
  usage.Arguments("IN", job.subjects, "Tensor files on one grid and in one unit, in any layouts");
  usage.Text("-o,--output", "OUT", job.output, "Output, with the first input's order, frame and header");
  usage.Require("--output");
  usage.Numbers("--weights", "W,...", NotNegative, job.weights, "One for each input, of any sum (default: equal)");
  usage.Text("--dispersion", "MAP", job.dispersion, "Also write the subjects' mean Jeffreys divergence from the mean");
  usage.Text("--count", "MAP", job.count, "Also write the number of subjects that are foreground at each voxel");
  usage.Number("--min-coverage",
               "F",
               Fraction,
               job.minimumCoverage,
               "The fraction of all the weight that must be foreground (default: one subject)");
  DeclareFiltering(usage, job, console);
  usage.Footer("At each voxel, subjects that are background there are left out. Memory does not grow with the number\n"
               "of inputs. --order and --frame apply to all of them.\n\n"
               "Example: jdti mean warped/*.nii.gz -o template.nii.gz --min-coverage 0.5");
}

} // namespace

std::vector<Command>
FilteringCommands()
{
  return { JobCommand("fit", "Fit tensors to a diffusion-weighted scan", DeclareFit, jobs::Run),
           JobCommand("smooth", "Smooth with Gaussian or equal weights", DeclareSmooth, jobs::Run),
           JobCommand("downsample", "Replace each block of voxels by its centroid", DeclareDownsample, jobs::Run),
           JobCommand(
             "denoise", "Remove noise and keep edges, at a strength found from the data", DeclareDenoise, jobs::Run),
           JobCommand("resample", "Move tensors to another grid, through any transforms", DeclareResample, jobs::Run),
           JobCommand("mean", "Average subjects, voxel by voxel", DeclareMean, jobs::Run) };
}

} // namespace jdti::cli
