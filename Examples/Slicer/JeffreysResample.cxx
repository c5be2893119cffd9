#include "Panel.h"
#include "jdtiFilterJobs.h"

int
main(int argc, char ** argv)
{
  using namespace jdti;
  slicer::Panel panel(
    "Jeffreys Tensor Resampling",
    "Moves diffusion tensors to another grid, through a transform if one is given, and turns them with the anatomy. "
    "With no reference volume and no spacing, the grid is the input's.");
  panel.Group("Resampling");
  panel.Node({ "like", "Reference volume", "Optional: the output takes this volume's grid." }, R"(image type="any")");
  panel.Numbers({ "spacing",
                  "Spacing (mm)",
                  "In place of a reference: the input's axes and extent at this spacing. One number, or three." },
                { 0.001, 100, 0.001 },
                "",
                "-vector");
  // As text, it needs no HDF5 library on the user's machine.
  panel.Node({ "transform",
               "Transform",
               "Optional: a linear, B-spline or grid transform. The output lies where the input would under it." },
             R"(transform fileExtensions=".tfm")");
  panel.Choice({ "interpolation",
                 "Interpolation",
                 "linear averages the nearest voxels, cubic keeps far more anisotropy, and nearest takes one voxel." },
               core::AllNames<Interpolation>());
  panel.Advanced();
  panel.Choice({ "reorient",
                 "Reorientation",
                 "How tensors turn: ppd preserves principal directions, fs is finite strain, and none keeps their "
                 "orientation in the world." },
               core::AllNames<Reorientation>());
  panel.Switch(
    { "no-antialias", "No antialiasing", "Keeps plain weights where the output is coarser than the input." });
  return panel.Run(argc, argv, "resample", [](slicer::Panel::Settings & settings) {
    if (settings.count("like") + settings.count("spacing") == 2)
    {
      throw jobs::WrongCall("give --like or --spacing, but not both");
    }
    if (settings.count("spacing") == 0)
    {
      settings.emplace("like", settings["input"]);
    }
  });
}
