#ifndef Scene_h
#define Scene_h

#include "Pane.h"

#include <vtkCamera.h>

namespace jdti::viewer
{

/** The panes, side by side, with one camera and one scale. The first sets the slices and the scale. */
class Scene
{
public:
  Scene(const std::vector<Subject> & subjects, const Settings & initial, vtkRenderWindow & window);

  /** Builds the glyphs again, after a change of the settings. */
  void
  Rebuild();

  /** Looks straight at the slice, with all the foreground in view. */
  void
  ResetCamera();

  /** Shares an area among the panes, and readies them and the camera for drawing. */
  void
  Place(const Rectangle & area, int windowWidth, int windowHeight);

  /** About a pixel, which stays where it is. */
  void
  Zoom(double factor, double x, double y);
  /** By pixels. */
  void
  Pan(double x, double y);
  void
  Tilt(double x, double y);

  /** The width and height of the foreground in this plane, in cells. */
  std::array<double, 2>
  ExtentInCells() const;

  /** The voxel axis of the first file across the slices, and the slices there are along it. */
  int
  Axis() const;
  core::Span
  Slices() const;

  /** In RAS. */
  core::Vector3
  Right() const;
  core::Vector3
  Up() const;

  const std::vector<Pane> &
  Panes() const
  {
    return m_Panes;
  }
  std::vector<Pane> &
  Panes()
  {
    return m_Panes;
  }
  const core::GlyphScale &
  Scale() const
  {
    return m_Scale;
  }

  Settings settings;

private:
  /** The range of the foreground along a direction, in millimetres. */
  std::array<double, 2>
  Reach(const core::Vector3 & direction) const;
  core::SliceAxes
  Axes() const;
  /** Turns a file about the middle of the first, until its slices face the camera as the first one's do. */
  core::AffineMap
  Upright(const Subject & subject) const;
  double
  MillimetersPerPixel() const;
  void
  MoveCamera(const core::Vector3 & direction, double distance);

  vtkNew<vtkCamera> m_Camera;
  std::vector<Pane> m_Panes;
  core::GlyphScale  m_Scale;
  double            m_Zoom = 1;
};

} // namespace jdti::viewer

#endif
