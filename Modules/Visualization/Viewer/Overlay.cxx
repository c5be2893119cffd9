#include "Overlay.h"
#include "jdtiStudyFiles.h"

#include <vtkCellArray.h>
#include <vtkFloatArray.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkPolyDataMapper2D.h>
#include <vtkTextActor.h>
#include <vtkTextProperty.h>

#include <cmath>

namespace jdti::viewer
{
namespace
{

/** A file name may hold any bytes, and VTK draws only UTF-8. */
std::string
Printable(std::string text)
{
  text = core::ToUtf8(text);
  std::replace_if(
    text.begin(), text.end(), [](unsigned char byte) { return byte < ' '; }, '?');
  return text;
}

} // namespace

void
Overlay::Clear(int fontSize)
{
  m_Renderer->RemoveAllViewProps();
  m_FontSize = fontSize;
}

double
Overlay::Text(const std::string & text, double x, double y, Align align, const core::Vector3 & color)
{
  vtkNew<vtkTextActor> actor;
  actor->SetInput(Printable(text).c_str());
  actor->SetPosition(std::round(x), std::round(y));
  vtkTextProperty & font = *actor->GetTextProperty();
  font.SetFontSize(m_FontSize);
  font.SetColor(color[0], color[1], color[2]);
  font.SetJustification(static_cast<int>(align));
  font.SetVerticalJustificationToCentered();
  // A plate keeps a label legible among glyphs.
  font.SetBackgroundColor(0, 0, 0);
  font.SetBackgroundOpacity(plate ? 0.8 : 0);
  m_Renderer->AddActor2D(actor);
  double size[2];
  actor->GetSize(m_Renderer, size);
  return size[0];
}

void
Overlay::Fill(const Rectangle & area, const std::vector<core::Vector3> & colors)
{
  vtkNew<vtkPoints>     points;
  vtkNew<vtkCellArray>  quads;
  vtkNew<vtkFloatArray> pointColors;
  pointColors->SetNumberOfComponents(3);
  const auto last = std::max<vtkIdType>(static_cast<vtkIdType>(colors.size()) - 1, 1);
  for (vtkIdType i = 0; i <= last; ++i)
  {
    for (const double y : { area.bottom, area.top })
    {
      points->InsertNextPoint(
        std::round(area.left + (area.right - area.left) * static_cast<double>(i) / static_cast<double>(last)),
        std::round(y),
        0);
      pointColors->InsertNextTuple(colors[i % colors.size()].data());
    }
    if (i > 0)
    {
      quads->InsertNextCell({ 2 * i - 2, 2 * i, 2 * i + 1, 2 * i - 1 });
    }
  }
  vtkNew<vtkPolyData> shape;
  shape->SetPoints(points);
  shape->SetPolys(quads);
  shape->GetPointData()->SetScalars(pointColors);
  vtkNew<vtkPolyDataMapper2D> mapper;
  mapper->SetInputData(shape);
  mapper->SetColorMode(VTK_COLOR_MODE_DIRECT_SCALARS);
  vtkNew<vtkActor2D> actor;
  actor->SetMapper(mapper);
  m_Renderer->AddActor2D(actor);
}

} // namespace jdti::viewer
