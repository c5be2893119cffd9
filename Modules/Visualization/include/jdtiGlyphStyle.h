#ifndef jdtiGlyphStyle_h
#define jdtiGlyphStyle_h

#include "jdtiMeasure.h"

namespace jdti
{

enum class GlyphShape
{
  /** G. Kindlmann, "Superquadric tensor glyphs", 2004, with sharpness 3: edges show which axes are distinct. */
  Superquadric,
  Ellipsoid,
  Box,
  /** The principal axis alone. */
  Line
};

struct GlyphStyle
{
  GlyphShape shape = GlyphShape::Superquadric;
  /** ColorFA, which fades to grey as anisotropy falls, or any scalar measure. */
  Measure color = Measure::ColorFA;
  /** Multiplies the automatic size. */
  double size = 1;
  /** Voxels under this get no glyph. */
  double minimumFA = 0;
};

} // namespace jdti

#endif
