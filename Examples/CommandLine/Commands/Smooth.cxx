#include "Commands.h"
#include "jdtiNeighborhoodJobs.h"

namespace jdti::cli
{
namespace
{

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

} // namespace

Command
Smooth()
{
  return JobCommand<jobs::SmoothJob>("smooth", "Smooth with Gaussian or equal weights", DeclareSmooth, jobs::Run);
}

} // namespace jdti::cli
