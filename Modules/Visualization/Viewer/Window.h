#ifndef Window_h
#define Window_h

#include "Scene.h"

#include <vtkRenderWindow.h>

namespace jdti::viewer
{

/** The scene, with titles and orientation labels on it, and under it the colour key, the sliders and the help. */
class Window
{
public:
  /** The ends of the size slider. */
  static constexpr double SmallestGlyphs = 0.25;
  static constexpr double LargestGlyphs = 4;

  /** A size of zero is chosen to suit the slice. A window that is not interactive is off screen, with no controls. */
  Window(const std::vector<Subject> & subjects, const Settings & settings, std::array<int, 2> size, bool interactive);

  /** Lays everything out for the window's present size. Each render must follow this. */
  void
  Arrange();

  /** The bytes of a PNG file. */
  std::string
  Picture();

  const Rectangle &
  SliceSlider() const
  {
    return m_SliceSlider;
  }
  const Rectangle &
  SizeSlider() const
  {
    return m_SizeSlider;
  }

  vtkNew<vtkRenderWindow> renderWindow;
  Scene                   scene;
  bool                    showHelp = true;
  /** Stands in the place of the hint under the sliders. */
  std::string message;

private:
  std::array<int, 2>
  DefaultSize() const;
  void
  DrawLabels(const Pane & pane);
  void
  DrawColorKey(double right, double y);
  Rectangle
  DrawSlider(double left, double y, double fraction, const std::string & label);
  void
  DrawControls(double y);

  bool                m_Interactive;
  vtkNew<vtkRenderer> m_Top;
  Overlay             m_Overlay{ m_Top };
  /** The height of text, in pixels, and the unit of the layout. */
  double    m_Em = 14;
  Rectangle m_SliceSlider;
  Rectangle m_SizeSlider;
};

} // namespace jdti::viewer

#endif
