#include "Panel.h"
#include "jdtiDenoiseJob.h"
#include "jdtiDenoising.h"

int
main(int argc, char ** argv)
{
  using namespace jdti;
  jobs::DenoiseJob job;
  slicer::Panel    panel("Jeffreys Tensor Denoising",
                      "Removes noise from diffusion tensors and keeps edges, at a strength found from the data. "
                         "Denoise before any resampling, which hides the noise from the estimate.",
                      job);
  panel.Group("Denoising");
  panel.Number({ "strength", "Strength", "Multiplies the noise to remove. Lower it to keep more detail." },
               { 0, 4, 0.05 },
               1,
               [&](double strength) { job.strength = strength; });
  panel.Group("The scan that was fitted (optional)");
  panel.Node({ "dwi",
               "Scan",
               "The diffusion-weighted file, on the input's grid. The noise is then measured from it: from tensors "
               "alone, fine anatomy can look like noise." },
             "file",
             [&](const std::string & path) { job.dwi = path; });
  panel.Node(
    { "bval", "b-values", "The scan's .bval file." }, "file", [&](const std::string & path) { job.bValues = path; });
  panel.Node({ "bvec", "Directions", "The scan's .bvec file." }, "file", [&](const std::string & path) {
    job.directions = path;
  });
  panel.Advanced();
  panel.Number(
    { "noise", "Noise level", "The tensors' overall relative error, such as 0.08. 0 finds it from the data." },
    { 0, core::LargestNoiseLevel, 0.005 },
    0,
    [&](double level) { job.noiseLevel = level > 0 ? std::optional(level) : std::nullopt; });
  return panel.Run(argc, argv, [&] { return Run(job); });
}
