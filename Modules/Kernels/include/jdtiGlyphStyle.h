#ifndef jdtiGlyphStyle_h
#define jdtiGlyphStyle_h

#include "jdtiMeasure.h"
#include "jdtiNames.h"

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

namespace core
{

/** In the order of the RAS axis that each is normal to. */
enum class Plane
{
  Sagittal,
  Coronal,
  Axial
};

template <>
struct Names<Plane>
{
  static constexpr std::pair<Plane, const char *> table[] = { { Plane::Sagittal, "sagittal" },
                                                              { Plane::Coronal, "coronal" },
                                                              { Plane::Axial, "axial" } };
};

template <>
struct Names<GlyphShape>
{
  static constexpr std::pair<GlyphShape, const char *> table[] = { { GlyphShape::Superquadric, "superquadric" },
                                                                   { GlyphShape::Ellipsoid, "ellipsoid" },
                                                                   { GlyphShape::Box, "box" },
                                                                   { GlyphShape::Line, "line" } };
};

} // namespace core
} // namespace jdti

#endif
