#include "GlyphCommands.h"

#include "jdtiMeasureMaps.h"
#include "jdtiProcess.h"

namespace jdti::cli
{
namespace
{

void
DeclareShared(Usage & usage, jobs::GlyphJob & job, Console & console)
{
  std::vector<std::string> colors{ "direction" };
  for (const core::MeasureInfo & info : core::AllMeasures)
  {
    if (info.components == 1 && info.measure != Measure::Foreground)
    {
      colors.emplace_back(info.name);
    }
  }
  constexpr Range index{ 0, 1e9 };
  usage.Choice<core::Plane>("--plane", job.plane, "The voxel slices nearest to this plane (default: axial)");
  usage.Number("--slice", "N", index, job.slice, "Voxel index of the slice, from 0 (default: the foreground's middle)");
  usage.Numbers("--region", "I0,I1,J0,J1,K0,K1", index, job.region, "First and last voxel along each axis, from 0");
  usage.Choice<GlyphShape>("--shape", job.shape, "The glyph (default: superquadric)");
  usage.Choice("--color", colors, job.color, "What the colour shows (default: direction)");
  usage.Number("--glyph-size", "X", { 0.01, 100 }, job.glyphSize, "Multiplies the automatic size");
  usage.Number("--min-fa", "X", Fraction, job.minimumFA, "Leave out voxels under this FA");
  DeclareReading(usage, job.reading);
  DeclareRunning(usage, job, console);
}

void
DeclareView(Usage & usage, jobs::ViewJob & job, Console & console)
{
  job.opened = [&console](const jobs::Report & report) { console.Print(report); };
  usage.Argument(
    "IN", job.input, "Tensors, or a map of one value or of colours: NIfTI, MRtrix, NRRD, MetaImage or legacy VTK");
  usage.Argument("IN2", job.secondInput, "Shown beside it, with the same camera and scale; any grid", false);
  usage.Text("--screenshot", "OUT.png", job.screenshot, "Write a picture and exit; with no display, Xvfb is used");
  usage.Text("--backdrop", "FILE", job.backdrop, "A T1 or any map, on any grid, under the glyphs in place of FA");
  usage.Flag("--no-glyphs", job.noGlyphs, "Show colour FA alone, or in grey the measure that --color names");
  usage.Numbers("--size", "W,H", Positive, job.size, "Of the window or picture, in pixels");
  DeclareShared(usage, job, console);
  usage.Footer("Indices are those of IN. The window lists its keys; a click prints the voxel's tensor.");
}

void
DeclareGlyphs(Usage & usage, jobs::GlyphFileJob & job, Console & console)
{
  usage.Argument("IN", job.input, TensorFile);
  usage.Argument("OUT", job.output, "VTK PolyData file, .vtp");
  usage.Flag("--all", job.all, "Every voxel, however many");
  usage.Flag("--points", job.points, "One point a voxel, with its tensor, in place of surfaces");
  usage.Choice("--space", { "lps", "ras" }, job.space, "The world coordinates (default: lps, as in ITK)");
  DeclareShared(usage, job, console);
  usage.AtMostOneOf({ "--all", "--plane" });
  usage.AtMostOneOf({ "--all", "--slice" });
  usage.Footer("Unless options choose the voxels, a volume of over " +
               std::to_string(jobs::GlyphFileJob::WholeVolumeLimit) + " glyphs gives its three middle slices.");
}

} // namespace

Command
View(jobs::Report (*run)(const jobs::ViewJob &))
{
  return JobCommand("view", "Show glyphs over an FA slice, of one file or of two side by side", DeclareView, run);
}

Command
Glyphs(jobs::Report (*run)(const jobs::GlyphFileJob &))
{
  return JobCommand("glyphs", "Write glyphs for ParaView or 3D Slicer", DeclareGlyphs, run);
}

Command
InViewer(Command command)
{
  command.declare = [declare = command.declare](Usage & usage) -> Command::Action {
    return [parsedInto = declare(usage)](const std::vector<std::string> & arguments) {
      core::BecomeProgramBeside("jdti-viewer",
                                arguments,
                                "is missing; pip's package has no viewer, and a build has one only where it finds VTK "
                                "9. Install VTK (libvtk9-dev) and build JeffreysDTI from source; or, for a picture, "
                                "install matplotlib and call jdti.plot in Python");
    };
  };
  return command;
}

} // namespace jdti::cli
