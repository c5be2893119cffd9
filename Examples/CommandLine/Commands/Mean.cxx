#include "Commands.h"
#include "jdtiMeanJob.h"

namespace jdti::cli
{
namespace
{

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

Command
Mean()
{
  return JobCommand<jobs::MeanJob>("mean", "Average subjects, voxel by voxel", DeclareMean, jobs::Run);
}

} // namespace jdti::cli
