#include "Commands.h"
#include "jdtiNeighborhoodJobs.h"

namespace jdti::cli
{
namespace
{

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

} // namespace

Command
Downsample()
{
  return JobCommand<jobs::DownsampleJob>(
    "downsample", "Replace each block of voxels by its centroid", DeclareDownsample, jobs::Run);
}

} // namespace jdti::cli
