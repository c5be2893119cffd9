#include "Panel.h"

int
main(int argc, char ** argv)
{
  using namespace jdti;
  jobs::DownsampleJob job;
  slicer::Panel       panel("Jeffreys Tensor Downsampling",
                      "Replaces each block of diffusion tensors by its Jeffreys centroid. The anatomy stays in place.",
                      job);
  panel.Group("Downsampling");
  panel.PerAxis({ "factor", "Factor", "Voxels to a block: one number, or one for each axis of the volume." },
                { 1, 64, 1 },
                "2,2,2",
                [&](const std::vector<double> & factors) { job.factor.assign(factors.begin(), factors.end()); });
  panel.Switch(
    { "antialias", "Antialias", "Weighs by a Gaussian about the block's centre, with a sigma of half the block." },
    job.antialias);
  panel.Number({ "min-coverage",
                 "Minimum coverage",
                 "The fraction of a block that must be foreground. At 0, one voxel is enough." },
               { 0, 1, 0.05 },
               0,
               [&](double fraction) { job.minimumCoverage = fraction; });
  panel.Advanced();
  panel.Center(job);
  return panel.Run(argc, argv, [&] { return Run(job); });
}
