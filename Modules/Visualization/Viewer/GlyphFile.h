#ifndef GlyphFile_h
#define GlyphFile_h

#include "Subject.h"
#include "jdtiGlyphStyle.h"

namespace jdti::viewer
{

/** The contents of a .vtp file. */
struct GlyphFile
{
  /** The parts may overlap; no voxel is written twice. */
  GlyphFile(const Subject &                subject,
            const std::vector<core::Box> & parts,
            const GlyphStyle &             style,
            bool                           inRAS,
            bool                           pointsOnly);

  std::int64_t glyphs = 0;
  std::string  bytes;
};

} // namespace jdti::viewer

#endif
