#include "Panel.h"

int
main(int argc, char ** argv)
{
  using namespace jdti;
  jobs::SmoothJob job;
  slicer::Panel   panel(
    "Jeffreys Tensor Smoothing",
    "Replaces each diffusion tensor by the Jeffreys centroid of its neighbours, with Gaussian weights. "
      "The result is positive definite, and background does not bleed into the tissue.",
    job);
  panel.Group("Smoothing");
  panel.Number({ "sigma", "Sigma (mm)", "The width of the Gaussian. About one voxel is usual." },
               { 0, 20, 0.01 },
               2,
               [&](double sigma) { job.sigma.assign(3, sigma); });
  panel.Advanced();
  panel.Center(job);
  return panel.Run(argc, argv, [&] { return Run(job); });
}
