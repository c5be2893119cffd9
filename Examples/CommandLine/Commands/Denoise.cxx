#include "Commands.h"
#include "jdtiDenoiseJob.h"
#include "jdtiDenoising.h"

namespace jdti::cli
{
namespace
{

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

} // namespace

Command
Denoise()
{
  return JobCommand<jobs::DenoiseJob>(
    "denoise", "Remove noise and keep edges, at a strength found from the data", DeclareDenoise, jobs::Run);
}

} // namespace jdti::cli
