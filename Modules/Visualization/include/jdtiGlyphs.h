#ifndef jdtiGlyphs_h
#define jdtiGlyphs_h

#include "jdtiGlyphStyle.h"
#include "jdtiTensorField.h"

#include <vtkActor.h>
#include <vtkPolyData.h>
#include <vtkSmartPointer.h>

namespace jdti::core
{

/** Equal tensors drawn at one scale give equal glyphs, on any grid. */
struct GlyphScale
{
  /** A largest eigenvalue of `diffusivity` gives a glyph about `cell` millimetres long. */
  double diffusivity = 1;
  double cell = 1;
};

/** The smallest spacing along which a box has more than one voxel. */
double
CellOf(const Grid & grid, const Box & box);

/** Red, green and blue, from 0 to 1. */
Vector3
DirectionColor(const Vector3 & directionInWorld, double fa);
Vector3
RampColor(double fraction);

/** The values at the two ends of the ramp. */
std::array<double, 2>
RampRange(Measure measure, const GlyphScale & scale);

/** One point a glyph, in the world that `fromRAS` leads to, with these arrays: Tensor (9 values, in that world), FA,
 * MD, Color (bytes), Orientation (a quaternion, w first), Radii (mm) and Shape (an index among the superquadrics).
 *
 * Radii go as the square roots of the eigenvalues, as the spread of water does, up to a limit on the largest that rises
 * with FA, so that fluid does not hide its neighbours. Throws std::invalid_argument for a style out of range. */
vtkSmartPointer<vtkPolyData>
MakeGlyphPoints(const TensorField & field,
                const Box &         region,
                const GlyphStyle &  style,
                const GlyphScale &  scale,
                const AffineMap &   fromRAS = {});

/** The steps in a quarter turn of a rounded glyph, as many as a size on screen can show and the count can afford. */
int
GlyphDetail(vtkIdType glyphs, double pixelsPerGlyph = 100);

/** Draws instances of a few meshes. */
vtkSmartPointer<vtkActor>
MakeGlyphActor(vtkPolyData * points, GlyphShape shape, int detail);

/** A copy of the mesh for each glyph, with Normals, Color, FA and MD, for programs that cannot instance. */
vtkSmartPointer<vtkPolyData>
MakeGlyphSurface(vtkPolyData * points, GlyphShape shape, int detail);

} // namespace jdti::core

#endif
