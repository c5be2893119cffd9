#include "Panel.h"

int
main(int argc, char ** argv)
{
  using namespace jdti;
  slicer::Panel panel(
    "Jeffreys Tensor Smoothing",
    "Replaces each diffusion tensor by the Jeffreys centroid of its neighbours, with Gaussian weights. "
    "The result is positive definite, and background does not bleed into the tissue.");
  panel.Group("Smoothing");
  panel.Numbers(
    { "sigma", "Sigma (mm)", "The width of the Gaussian. About one voxel is usual." }, { 0, 20, 0.01 }, "2");
  panel.Advanced();
  panel.Center();
  return panel.Run(argc, argv, "smooth");
}
