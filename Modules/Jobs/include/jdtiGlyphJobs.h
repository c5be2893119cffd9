#ifndef jdtiGlyphJobs_h
#define jdtiGlyphJobs_h

#include "jdtiGlyphStyle.h"
#include "jdtiJob.h"

namespace jdti::jobs
{

/** What pictures and files of glyphs share. Their Run() needs VTK, and is in Modules/Visualization/Viewer. */
struct GlyphJob : Job
{
  std::string                 input;
  Reading                     reading;
  std::optional<core::Plane>  plane;
  std::optional<std::int64_t> slice;
  /** The first and last voxel along each axis. */
  std::vector<double> region;
  GlyphShape          shape = GlyphShape::Superquadric;
  /** "direction", or a scalar measure. */
  std::string           color = "direction";
  std::optional<double> glyphSize;
  std::optional<double> minimumFA;
};

struct ViewJob : GlyphJob
{
  std::string         secondInput;
  std::string         screenshot;
  std::vector<double> size;
  /** A map on any grid, drawn under the glyphs in place of FA. */
  std::string backdrop;
  bool        noGlyphs = false;
  /** Given the report before a window waits for the user. */
  std::function<void(const Report &)> opened;
};

struct GlyphFileJob : GlyphJob
{
  /** With more glyphs than this, the default is three slices. */
  static constexpr std::int64_t WholeVolumeLimit = 20000;

  std::string output;
  std::string space = "lps";
  bool        all = false;
  bool        points = false;
};

Report
Run(const ViewJob & job);

Report
Run(const GlyphFileJob & job);

} // namespace jdti::jobs

#endif
