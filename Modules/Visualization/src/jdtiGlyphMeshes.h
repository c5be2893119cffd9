#ifndef jdtiGlyphMeshes_h
#define jdtiGlyphMeshes_h

#include "jdtiGlyphStyle.h"
#include "jdtiGrid.h"

#include <vector>

namespace jdti::core
{

/** A glyph with radii 1, whose x, y and z go along the first, second and third eigenvectors. */
struct GlyphMesh
{
  std::vector<Vector3> points;
  std::vector<Vector3> normals;
  /** Anticlockwise from outside. With none, the points are the ends of a line. */
  std::vector<std::array<int, 3>> triangles;
};

/** One mesh, or for superquadrics one for each SuperquadricIndex. */
std::vector<GlyphMesh>
MakeGlyphMeshes(GlyphShape shape, int detail);

/** Instancing needs few meshes, so Westin's measures of these positive eigenvalues are rounded to eighths. */
int
SuperquadricIndex(const Vector3 & values);

} // namespace jdti::core

#endif
