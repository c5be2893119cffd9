#include "GlyphCommands.h"

#include "jdtiMeasureMaps.h"

#include <cerrno>
#include <cstring>
#include <filesystem>

#include <unistd.h>
#ifdef __APPLE__
#  include <mach-o/dyld.h>
#endif

namespace jdti::cli
{
namespace
{

/** With links followed, and whatever PATH and the working folder are. */
std::filesystem::path
ThisProgram()
{
#ifdef __APPLE__
  char          path[PATH_MAX] = {};
  std::uint32_t size = sizeof(path);
  _NSGetExecutablePath(path, &size);
  return std::filesystem::canonical(path);
#else
  return std::filesystem::read_symlink("/proc/self/exe");
#endif
}

} // namespace

const std::vector<std::string> PlaneNames{ "sagittal", "coronal", "axial" };
const std::vector<std::string> ShapeNames{ "superquadric", "ellipsoid", "box", "line" };

void
GlyphCommand::Run()
{
  const std::string viewer = ThisProgram().replace_filename("jdti-viewer");
  execv(viewer.c_str(), arguments);
  throw std::runtime_error(viewer + ": " +
                           (errno == ENOENT
                              ? "is missing; it is built only where VTK 9 is found, so install VTK (libvtk9-dev) and "
                                "build again"
                              : std::strerror(errno)));
}

void
GlyphCommand::DeclareShared(Usage & usage)
{
  std::vector<std::string> colors{ "direction" };
  for (const core::MeasureInfo & info : core::AllMeasures)
  {
    if (info.components == 1)
    {
      colors.emplace_back(info.name);
    }
  }
  constexpr Range index{ 0, 1e9 };
  usage.Choice("--plane", PlaneNames, m_Plane, "The voxel slices nearest to this plane (default: axial)");
  usage.Integer("--slice", "N", index, m_Slice, "Voxel index of the slice, from 0 (default: the foreground's middle)");
  usage.Numbers("--region", "I0,I1,J0,J1,K0,K1", index, m_Region, "First and last voxel along each axis, from 0");
  usage.Choice("--shape", ShapeNames, m_Shape, "The glyph (default: superquadric)");
  usage.Choice("--color", colors, m_Color, "What the colour shows (default: direction)");
  usage.Number("--glyph-size", "X", { 0.01, 100 }, m_GlyphSize, "Multiplies the automatic size");
  usage.Number("--min-fa", "X", Fraction, m_MinimumFA, "Leave out voxels under this FA");
  usage.Text("--mask", "FILE", m_Mask, "Foreground, on the input's grid");
  m_Layout.Declare(usage);
  m_Run.Declare(usage);
}

void
ViewCommand::Declare(Usage & usage)
{
  usage.Argument("IN", m_Input, "Tensor file: NIfTI, NRRD or MetaImage");
  usage.Argument("IN2", m_SecondInput, "Shown beside it, with the same camera and scale; any grid", false);
  usage.Text("--screenshot", "OUT.png", m_Screenshot, "Write a picture and exit; with no display, Xvfb is used");
  usage.Numbers("--size", "W,H", Positive, m_Size, "Of the window or picture, in pixels");
  DeclareShared(usage);
  usage.Footer("Indices are those of IN. The window lists its keys; a click prints the voxel's tensor.");
}

void
GlyphsCommand::Declare(Usage & usage)
{
  usage.Argument("IN", m_Input, "Tensor file: NIfTI, NRRD or MetaImage");
  usage.Argument("OUT", m_Output, "VTK PolyData file, .vtp");
  usage.Flag("--all", m_All, "Every voxel, however many");
  usage.Flag("--points", m_Points, "One point a voxel, with its tensor, in place of surfaces");
  usage.Choice("--space", { "lps", "ras" }, m_Space, "The world coordinates (default: lps, as in ITK)");
  DeclareShared(usage);
  usage.AtMostOneOf({ "--all", "--plane" });
  usage.AtMostOneOf({ "--all", "--slice" });
  usage.Footer("Unless options choose the voxels, a volume of over " + std::to_string(WholeVolumeLimit) +
               " glyphs gives its three middle slices.");
}

} // namespace jdti::cli
