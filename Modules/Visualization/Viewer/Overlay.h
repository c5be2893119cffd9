#ifndef Overlay_h
#define Overlay_h

#include "jdtiGrid.h"

#include <vtkRenderer.h>
#include <vtkSmartPointer.h>

#include <string>
#include <vector>

namespace jdti::viewer
{

/** In pixels, from the window's lower left corner. */
struct Rectangle
{
  double left = 0;
  double bottom = 0;
  double right = 0;
  double top = 0;

  bool
  Contains(double x, double y) const
  {
    return left <= x && x < right && bottom <= y && y < top;
  }
};

enum class Align
{
  Left,
  Center,
  Right
};

/** Text and flat shapes over the whole window, drawn afresh after each change. */
class Overlay
{
public:
  static constexpr core::Vector3 Bright{ 0.92, 0.92, 0.92 };
  static constexpr core::Vector3 Dim{ 0.62, 0.64, 0.68 };

  explicit Overlay(vtkRenderer * renderer)
    : m_Renderer(renderer)
  {}

  /** Starts again, with text of a height in pixels. */
  void
  Clear(int fontSize);

  /** `y` is the middle of the text. Returns its width. */
  double
  Text(const std::string & text, double x, double y, Align align = Align::Left, const core::Vector3 & color = Bright);

  /** Colours spread evenly from left to right; one gives a plain fill. */
  void
  Fill(const Rectangle & area, const std::vector<core::Vector3> & colors);

  /** Whether text is drawn on black. */
  bool plate = false;

private:
  vtkSmartPointer<vtkRenderer> m_Renderer;
  int                          m_FontSize = 14;
};

} // namespace jdti::viewer

#endif
