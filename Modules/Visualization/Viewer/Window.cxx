#include "Window.h"

#include "jdtiMeasureMaps.h"
#include "jdtiWords.h"

#include <vtkImageData.h>
#include <vtkPNGWriter.h>
#include <vtkPointData.h>
#include <vtkUnsignedCharArray.h>

namespace jdti::viewer
{
namespace
{

using core::Vector3;

constexpr Vector3 BarColor{ 0.1, 0.11, 0.13 };
constexpr Vector3 TrackColor{ 0.33, 0.35, 0.39 };

/** R, L, A, P, S or I. */
std::string
SideToward(const Vector3 & direction, double sign)
{
  const auto axis =
    std::max_element(direction.begin(), direction.end(), [](double a, double b) { return std::abs(a) < std::abs(b); }) -
    direction.begin();
  return { (sign * direction[axis] > 0 ? "RAS" : "LPI")[axis] };
}

} // namespace

Window::Window(const std::vector<Subject> & subjects,
               const Settings &             settings,
               std::array<int, 2>           size,
               bool                         interactive)
  : scene(subjects, settings, *renderWindow)
  , m_Interactive(interactive)
{
  renderWindow->SetNumberOfLayers(3);
  m_Top->SetLayer(2);
  renderWindow->AddRenderer(m_Top);
  renderWindow->SetMultiSamples(4);
  renderWindow->SetOffScreenRendering(!interactive);
  size = size[0] > 0 ? size : DefaultSize();
  renderWindow->SetSize(size[0], size[1]);
  renderWindow->SetWindowName(("jdti view: " + subjects.front().title).c_str());
}

std::array<int, 2>
Window::DefaultSize() const
{
  const auto [columns, rows] = scene.ExtentInCells();
  const auto   panes = static_cast<double>(scene.Panes().size());
  const double aspect = panes * std::clamp(columns / rows, 0.7, 1.8);
  const double bar = m_Interactive ? 110 : 40;
  // Enough pixels for each glyph's shape to show, within what a page or the screen can hold.
  double height = std::clamp(18 * rows, 720.0, 1400.0);
  height = std::min(height, 2400 / aspect);
  if (m_Interactive)
  {
    const int * screen = renderWindow->GetScreenSize();
    height = std::min({ height, 0.85 * screen[1] - bar, 0.9 * screen[0] / aspect });
  }
  return { static_cast<int>(std::max(height * aspect, 760.0)), static_cast<int>(std::max(height, 200.0) + bar) };
}

void
Window::Arrange()
{
  const int    width = std::max(renderWindow->GetSize()[0], 16);
  const int    height = std::max(renderWindow->GetSize()[1], 16);
  const double right = width;
  m_Em = std::round(
    std::max(std::min(right / (m_Interactive ? 60 : 45), std::max({ height / 55.0, right / 95, 14.0 })), 7.0));
  const double row = 2.2 * m_Em;
  const double bar = std::round(std::min(row * (m_Interactive ? (showHelp ? 3.3 : 1.9) : 1), height / 2.0));
  scene.Place({ 0, bar, right, static_cast<double>(height) }, width, height);

  m_Overlay.Clear(static_cast<int>(m_Em));
  m_Overlay.Fill({ 0, 0, right, bar }, { BarColor });
  for (const Pane & pane : scene.Panes())
  {
    DrawLabels(pane);
  }
  const double y = bar - row / 2;
  DrawColorKey(right - m_Em, y);
  if (m_Interactive)
  {
    DrawControls(y);
  }
  else
  {
    m_Overlay.Text(
      core::NameOf(scene.settings.plane) + " slice " + std::to_string(scene.settings.focus[scene.Axis()]), m_Em, y);
  }
}

void
Window::DrawLabels(const Pane & pane)
{
  const Rectangle & area = pane.Area();
  const double      x = (area.left + area.right) / 2;
  const double      y = (area.bottom + area.top) / 2;
  if (area.left > 0)
  {
    m_Overlay.Fill({ area.left - 1, area.bottom, area.left + 1, area.top }, { TrackColor });
  }
  if (const auto mark = pane.Mark())
  {
    // The four arms of a cross.
    for (const auto & [dx, dy] : { std::pair(1, 0), { -1, 0 }, { 0, 1 }, { 0, -1 } })
    {
      const double left = (*mark)[0] + m_Em * dx, bottom = (*mark)[1] + m_Em * dy;
      const double wide = dx != 0 ? 0.4 * m_Em : 1.5, high = dy != 0 ? 0.4 * m_Em : 1.5;
      m_Overlay.Fill({ left - wide, bottom - high, left + wide, bottom + high }, { Overlay::Bright });
    }
  }
  m_Overlay.plate = true;
  const double      titleEnd = area.left + m_Em + m_Overlay.Text(pane.subject.title, area.left + m_Em, area.top - m_Em);
  constexpr Vector3 amber{ 1, 0.8, 0.35 };
  m_Overlay.Text(SideToward(scene.Right(), -1), area.left + m_Em, y, Align::Center, amber);
  m_Overlay.Text(SideToward(scene.Right(), 1), area.right - m_Em, y, Align::Center, amber);
  m_Overlay.Text(SideToward(scene.Up(), -1), x, area.bottom + m_Em, Align::Center, amber);
  m_Overlay.Text(SideToward(scene.Up(), 1), x, area.top - (titleEnd < x - m_Em ? 1 : 2.3) * m_Em, Align::Center, amber);
  if (core::VoxelCount(pane.Slice()) == 0)
  {
    m_Overlay.Text("This file does not reach the slice", x, y, Align::Center, Overlay::Dim);
  }
  m_Overlay.plate = false;
}

void
Window::DrawColorKey(double right, double y)
{
  const Measure measure = scene.settings.style.color;
  const auto    label = [&](const std::string & text) {
    right -= m_Overlay.Text(text, right, y, Align::Right) + 0.4 * m_Em;
  };
  const auto swatch = [&](double width, const std::vector<Vector3> & colors) {
    m_Overlay.Fill({ right - width, y - 0.4 * m_Em, right, y + 0.4 * m_Em }, colors);
    right -= width + 0.4 * m_Em;
  };
  const Subject & first = scene.Panes().front().subject;
  const bool      showsMap = first.map && !(scene.settings.glyphs && first.HasTensors());
  if (showsMap ? first.map->values.Components() == 3 : measure == Measure::ColorFA)
  {
    for (int axis = 2; axis >= 0; --axis)
    {
      label({ "LAS"[axis], '-', "RPI"[axis] });
      swatch(0.8 * m_Em, { core::DirectionColor(core::Identity3[axis], 1) });
      right -= 0.6 * m_Em;
    }
    return;
  }
  const bool grey = showsMap || !scene.settings.glyphs;
  const auto range = showsMap ? first.map->range : (grey ? GreyRange : core::RampRange)(measure, scene.Scale());
  label(core::Rounded(range[1], 2));
  swatch(
    7 * m_Em,
    grey
      ? std::vector<Vector3>{ { 0, 0, 0 }, { 1, 1, 1 } }
      : std::vector{
          core::RampColor(0), core::RampColor(0.25), core::RampColor(0.5), core::RampColor(0.75), core::RampColor(1) });
  label((showsMap ? first.map->title : core::InfoOf(measure).name) + "   " + core::Rounded(range[0], 2));
}

Rectangle
Window::DrawSlider(double left, double y, double fraction, const std::string & label)
{
  const Rectangle track{ left + 6.2 * m_Em, y - m_Em, left + 19 * m_Em, y + m_Em };
  const double    knob = track.left + std::clamp(fraction, 0.0, 1.0) * (track.right - track.left);
  m_Overlay.Text(label, track.left - 0.8 * m_Em, y, Align::Right);
  m_Overlay.Fill({ track.left, y - 2, track.right, y + 2 }, { TrackColor });
  m_Overlay.Fill({ knob - 0.25 * m_Em, y - 0.55 * m_Em, knob + 0.25 * m_Em, y + 0.55 * m_Em }, { Overlay::Bright });
  return track;
}

void
Window::DrawControls(double y)
{
  const Settings &  settings = scene.settings;
  const core::Index slice = settings.focus[scene.Axis()];
  m_SliceSlider =
    DrawSlider(m_Em,
               y,
               (static_cast<double>(slice - scene.Slices().begin) + 0.5) / static_cast<double>(scene.Slices().Size()),
               core::NameOf(settings.plane) + " " + std::to_string(slice));
  m_SizeSlider = DrawSlider(m_SliceSlider.right,
                            y,
                            std::log(settings.style.size / SmallestGlyphs) / std::log(LargestGlyphs / SmallestGlyphs),
                            "size " + core::Rounded(settings.style.size, 2));
  y -= 1.9 * m_Em;
  if (message.empty())
  {
    m_Overlay.Text(showHelp ? "Click a voxel to print its tensor" : "h: help", m_Em, y, Align::Left, Overlay::Dim);
  }
  else
  {
    m_Overlay.Text(message, m_Em, y);
  }
  if (showHelp)
  {
    for (const char * line :
         { "Up, Down: slice      a, c, s: axial, coronal, sagittal      +, -: size      g: shape      "
           "k: colour      b: backdrop      n: no glyphs",
           "Drag: move      Right drag: tilt      Wheel: zoom      r: reset      p: save picture      h: help      q: "
           "quit" })
    {
      y -= 1.55 * m_Em;
      m_Overlay.Text(line, m_Em, y, Align::Left, Overlay::Dim);
    }
  }
}

std::string
Window::Picture()
{
  Arrange();
  renderWindow->Render();
  const int                    width = renderWindow->GetSize()[0];
  const int                    height = renderWindow->GetSize()[1];
  vtkNew<vtkUnsignedCharArray> pixels;
  if (renderWindow->GetPixelData(0, 0, width - 1, height - 1, 1, pixels) != VTK_OK)
  {
    throw std::runtime_error("OpenGL could not draw the picture; try a smaller --size");
  }
  vtkNew<vtkImageData> image;
  image->SetDimensions(width, height, 1);
  image->GetPointData()->SetScalars(pixels);
  vtkNew<vtkPNGWriter> writer;
  writer->SetInputData(image);
  writer->SetCompressionLevel(2);
  writer->WriteToMemoryOn();
  writer->Write();
  const auto * bytes = writer->GetResult()->GetPointer(0);
  return { bytes, bytes + writer->GetResult()->GetNumberOfValues() };
}

} // namespace jdti::viewer
