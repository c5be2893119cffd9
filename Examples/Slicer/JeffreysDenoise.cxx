#include "Panel.h"

int
main(int argc, char ** argv)
{
  using namespace jdti;
  slicer::Panel panel("Jeffreys Tensor Denoising",
                      "Removes noise from diffusion tensors and keeps edges, at a strength found from the data. "
                      "Denoise before any resampling, which hides the noise from the estimate.");
  panel.Group("Denoising");
  panel.Numbers(
    { "strength", "Strength", "Multiplies the noise to remove. Lower it to keep more detail." }, { 0, 4, 0.05 }, "1");
  panel.Group("The scan that was fitted (optional)");
  panel.Node({ "dwi",
               "Scan",
               "The diffusion-weighted file, on the input's grid. The noise is then measured from it: from tensors "
               "alone, fine anatomy can look like noise." },
             "file");
  panel.Node({ "bval", "b-values", "The scan's .bval file." }, "file");
  panel.Node({ "bvec", "Directions", "The scan's .bvec file." }, "file");
  panel.Advanced();
  panel.Numbers(
    { "noise", "Noise level", "The tensors' overall relative error, such as 0.08. 0 finds it from the data." },
    { 0, 100, 0.005 },
    "0");
  return panel.Run(argc, argv, "denoise");
}
