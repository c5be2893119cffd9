#include "Commands.h"
#include "jdtiDenoiseJob.h"
#include "jdtiDenoising.h"

namespace jdti::cli
{
namespace
{

void
Declare(Usage & usage, jobs::DenoiseJob & job, Console & console)
{
  usage.Argument("IN", job.input, TensorFile);
  usage.Argument("OUT", job.output, "Output; it keeps the input's order, frame, unit and header");
  usage.Number("--strength", "X", NotNegative, job.strength, "Multiplies the noise to remove (default: 1)");
  usage.Number("--noise",
               "LEVEL",
               { 0, core::LargestNoiseLevel },
               job.noiseLevel,
               "Overall relative error, such as 0.08; local noise is still measured (default: found from the data)");
  DeclareFiltering(usage, job, console);
  usage.Footer("Each tensor becomes a Jeffreys centroid of the neighbours that differ from it by no more than the\n"
               "noise explains. Denoise before any resampling, which hides the noise from the estimate.\n\n"
               "Example: jdti denoise dti_tensor.nii.gz denoised.nii.gz");
}

} // namespace

Command
Denoise()
{
  return JobCommand<jobs::DenoiseJob>(
    "denoise", "Remove noise and keep edges, at a strength found from the data", Declare, jobs::Run);
}

} // namespace jdti::cli
