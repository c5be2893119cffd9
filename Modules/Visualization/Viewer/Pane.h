#ifndef Pane_h
#define Pane_h

#include "Overlay.h"
#include "Subject.h"
#include "jdtiGlyphs.h"

#include <vtkRenderer.h>

#include <optional>

namespace jdti::viewer
{

/** One file's part of the window: a slice of glyphs, over the same slice of FA. */
class Pane
{
public:
  /** Uses layers 0 and 1 of the window. */
  Pane(Subject paneSubject, vtkRenderWindow & window, vtkCamera * camera);

  void
  Place(const Rectangle & area, int windowWidth, int windowHeight);

  /** `slice` is one voxel thick along the axis, or empty. */
  void
  Show(const core::Box & slice, int axis, const GlyphStyle & style, const core::GlyphScale & scale, bool backdrop);

  /** Makes the meshes as fine as a glyph's size on screen needs. */
  void
  Refine(double pixelsPerGlyph);

  /** Where the line of sight through a pixel meets the slice. */
  std::optional<core::Index3>
  VoxelUnder(double x, double y) const;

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

  const Subject subject;

private:
  vtkSmartPointer<vtkRenderer> m_Backdrop = vtkSmartPointer<vtkRenderer>::New();
  vtkSmartPointer<vtkRenderer> m_Glyphs = vtkSmartPointer<vtkRenderer>::New();
  vtkSmartPointer<vtkPolyData> m_Points;
  Rectangle                    m_Area;
  core::Box                    m_Slice{};
  int                          m_Axis = 2;
  GlyphShape                   m_Shape{};
  /** 0 while there is no actor for the points. */
  int m_Detail = 0;
};

} // namespace jdti::viewer

#endif
