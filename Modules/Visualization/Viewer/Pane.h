#ifndef Pane_h
#define Pane_h

#include "Overlay.h"
#include "Subject.h"
#include "jdtiGlyphs.h"

#include <vtkRenderer.h>

#include <optional>

namespace jdti::viewer
{

/** What the options choose, and the keys change. */
struct Settings
{
  core::Plane plane = core::Plane::Axial;
  /** A voxel of the first file. Each plane's slice goes through it. */
  core::Index3 focus{};
  GlyphStyle   style;
  bool         backdrop = true;
  bool         glyphs = true;
};

/** The values of a measure that are drawn black and white. */
inline std::array<double, 2>
GreyRange(Measure measure, const core::GlyphScale & scale)
{
  return measure == Measure::FA || measure == Measure::ColorFA ? std::array{ 0.0, core::BrightestFA }
                                                               : core::RampRange(measure, scale);
}

/** One file's part of the window: a slice of glyphs, over the same slice of FA or of a map. */
class Pane
{
public:
  /** Uses layers 0 and 1 of the window. */
  Pane(Subject paneSubject, vtkRenderWindow & window, vtkCamera * camera);

  void
  Place(const Rectangle & area, int windowWidth, int windowHeight);

  /** `slice` is one voxel thick along the axis, or empty. All is drawn where `upright` takes it. */
  void
  Show(const core::Box &        slice,
       int                      axis,
       const Settings &         settings,
       const core::GlyphScale & scale,
       const core::AffineMap &  upright);

  /** Makes the meshes as fine as a glyph's size on screen needs. */
  void
  Refine(double pixelsPerGlyph);

  /** Where the line of sight through a pixel meets the slice. */
  std::optional<core::Index3>
  VoxelUnder(double x, double y) const;

  /** The pixel of the voxel that is marked, if it is on show. */
  std::optional<std::array<double, 2>>
  Mark() const;

  const Rectangle &
  Area() const
  {
    return m_Area;
  }
  const core::Box &
  Slice() const
  {
    return m_Slice;
  }

  const Subject               subject;
  std::optional<core::Index3> marked;

private:
  vtkSmartPointer<vtkRenderer> m_Backdrop = vtkSmartPointer<vtkRenderer>::New();
  vtkSmartPointer<vtkRenderer> m_Glyphs = vtkSmartPointer<vtkRenderer>::New();
  vtkSmartPointer<vtkPolyData> m_Points;
  Rectangle                    m_Area;
  core::Box                    m_Slice{};
  int                          m_Axis = 2;
  GlyphShape                   m_Shape{};
  core::AffineMap              m_Upright;
  /** 0 while there is no actor for the points. */
  int m_Detail = 0;
};

} // namespace jdti::viewer

#endif
