#include "Commands.h"
#include "jdtiFileJobs.h"

namespace jdti::cli
{
namespace
{

void
DeclarePhantom(Usage & usage, jobs::PhantomJob & job, Console & console)
{
  usage.Argument("OUT", job.output, "Noisy tensors, in mm^2/s on voxels of 2 mm");
  usage.Numbers("--size", "N", { 1, 32767 }, job.size, "Voxels along each axis (default: 60,72,60)", Count::PerAxis);
  usage.Number("--snr", "X", NotNegative, job.snr, "Of unweighted white matter; 0 for no noise (default: 20)");
  usage.Number("--seed", "N", NotNegative, job.seed, "The same seed gives the same noise (default: 1)");
  usage.Text("--truth", "FILE", job.truth, "Also write the tensors without noise");
  DeclareRunning(usage, job, console);
  usage.Footer("Curved and touching bundles, grey matter and fluid, in a background of zeros. The noise is that of a\n"
               "least-squares fit to a Rician scan of 30 directions at b = 1000 and 3 unweighted volumes.\n\n"
               "Example: jdti phantom noisy.nii.gz --snr 10 --truth truth.nii.gz");
}

} // namespace

Command
Phantom()
{
  return JobCommand<jobs::PhantomJob>(
    "phantom", "Make a brain-like tensor volume with known truth", DeclarePhantom, jobs::Run);
}

} // namespace jdti::cli
