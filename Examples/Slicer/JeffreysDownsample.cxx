#include "Panel.h"

int
main(int argc, char ** argv)
{
  using namespace jdti;
  slicer::Panel panel("Jeffreys Tensor Downsampling",
                      "Replaces each block of diffusion tensors by its Jeffreys centroid. The anatomy stays in place.");
  panel.Group("Downsampling");
  panel.Numbers({ "factor", "Factor", "Voxels to a block: one number, or one for each axis of the volume." },
                { 1, 64, 1 },
                "2,2,2",
                "-vector");
  panel.Switch(
    { "antialias", "Antialias", "Weighs by a Gaussian about the block's centre, with a sigma of half the block." });
  panel.Numbers({ "min-coverage",
                  "Minimum coverage",
                  "The fraction of a block that must be foreground. At 0, one voxel is enough." },
                { 0, 1, 0.05 },
                "0");
  panel.Advanced();
  panel.Center();
  return panel.Run(argc, argv, "downsample");
}
