#include "Scene.h"

#include "jdtiFrame.h"

#include <vtkMath.h>

namespace jdti::viewer
{
namespace
{

using namespace core;

/** The slice of a file that passes nearest to the middle of another's. */
Box
NearestSlice(const Subject & subject, int axis, const Vector3 & world)
{
  const double index = WorldMapOf(subject.field.grid).Inverse()(world)[axis];
  const auto   size = static_cast<double>(subject.field.grid.size[axis]);
  return subject.Slice(axis, static_cast<Index>(std::floor(std::clamp(index + 0.499, -1.0, size))));
}

} // namespace

Scene::Scene(const std::vector<Subject> & subjects, const Settings & initial, vtkRenderWindow & window)
  : settings(initial)
{
  m_Camera->ParallelProjectionOn();
  for (const Subject & subject : subjects)
  {
    m_Panes.emplace_back(subject, window, m_Camera);
  }
  Rebuild();
  ResetCamera();
}

SliceAxes
Scene::Axes() const
{
  return { m_Panes.front().subject.field.grid, settings.plane };
}

int
Scene::Axis() const
{
  return Axes().across;
}

Span
Scene::Slices() const
{
  return m_Panes.front().subject.region[Axis()];
}

AffineMap
Scene::Upright(const Subject & subject) const
{
  const Subject & first = m_Panes.front().subject;
  const SliceAxes own(subject.field.grid, settings.plane), shown = Axes();
  const Vector3   pivot = WorldMapOf(first.field.grid)(PointOf(first.survey.center));
  const Matrix3   turn = MatrixProduct(MatrixTranspose({ shown.right, shown.up, shown.towardViewer }),
                                     Matrix3{ own.right, own.up, own.towardViewer });
  return AffineMap{ turn, pivot } * AffineMap{ Identity3, { -pivot[0], -pivot[1], -pivot[2] } };
}

void
Scene::Rebuild()
{
  const Subject & first = m_Panes.front().subject;
  const Subject & scaled = first.HasTensors() ? first : m_Panes.back().subject;
  Index3          middle = first.survey.center;
  middle[Axis()] = settings.focus[Axis()];
  const Vector3 world = WorldMapOf(first.field.grid)(PointOf(middle));

  m_Scale = { scaled.survey.diffusivity, std::numeric_limits<double>::max() };
  for (const Pane & pane : m_Panes)
  {
    Box plane = WholeBox({ 2, 2, 2 });
    plane[SliceAxes(pane.subject.field.grid, settings.plane).across] = { 0, 1 };
    m_Scale.cell = std::min(m_Scale.cell, CellOf(pane.subject.field.grid, plane));
  }
  for (Pane & pane : m_Panes)
  {
    const int axis = SliceAxes(pane.subject.field.grid, settings.plane).across;
    pane.Show(NearestSlice(pane.subject, axis, world), axis, settings, m_Scale, Upright(pane.subject));
  }

  // A tilted view turns about the slice on show.
  Vector3 focalPoint;
  m_Camera->GetFocalPoint(focalPoint.data());
  const Vector3 normal = Axes().towardViewer;
  MoveCamera(normal, Dot(normal, world) - Dot(normal, focalPoint));
}

std::array<double, 2>
Scene::Reach(const Vector3 & direction) const
{
  std::array<double, 2> reach{ std::numeric_limits<double>::max(), std::numeric_limits<double>::lowest() };
  for (const Pane & pane : m_Panes)
  {
    const Box &     extent = pane.subject.survey.extent;
    const Grid &    grid = pane.subject.field.grid;
    const int       across = SliceAxes(grid, settings.plane).across;
    const AffineMap placed = Upright(pane.subject) * WorldMapOf(grid);
    const double    middle = Dot(direction, placed(MiddleOf(extent)));
    double          half = 0;
    for (int axis = 0; axis < 3; ++axis)
    {
      const double step = Dot(direction, MatrixTranspose(placed.linear)[axis]);
      half += axis == across ? 0 : std::abs(step) * static_cast<double>(extent[axis].Size()) / 2;
    }
    if (VoxelCount(extent) > 0)
    {
      reach = { std::min(reach[0], middle - half), std::max(reach[1], middle + half) };
    }
  }
  return reach;
}

std::array<double, 2>
Scene::ExtentInCells() const
{
  const auto across = Reach(Axes().right);
  const auto upward = Reach(Axes().up);
  return { (across[1] - across[0]) / m_Scale.cell, (upward[1] - upward[0]) / m_Scale.cell };
}

void
Scene::ResetCamera()
{
  const SliceAxes axes = Axes();
  const Grid &    grid = m_Panes.front().subject.field.grid;
  const Vector3   size = PointOf(grid.size);
  // Far enough for every slice at any tilt; the projection is parallel, so the distance changes nothing else.
  const double distance = 4 * Dot(size, grid.Spacing()) + 200 * m_Scale.cell;
  m_Camera->SetFocalPoint(0, 0, 0);
  m_Camera->SetPosition(
    distance * axes.towardViewer[0], distance * axes.towardViewer[1], distance * axes.towardViewer[2]);
  m_Camera->SetViewUp(axes.up.data());
  m_Camera->SetClippingRange(0.1 * distance, 1.9 * distance);
  for (const Vector3 & direction : { axes.right, axes.up })
  {
    const auto reach = Reach(direction);
    MoveCamera(direction, (reach[0] + reach[1]) / 2);
  }
  MoveCamera(axes.towardViewer, Dot(axes.towardViewer, WorldMapOf(grid)(PointOf(settings.focus))));
  m_Zoom = 1;
}

void
Scene::Place(const Rectangle & area, int windowWidth, int windowHeight)
{
  const double width = std::floor((area.right - area.left) / static_cast<double>(m_Panes.size()));
  const double height = area.top - area.bottom;
  // The margin holds the orientation labels and the glyphs that reach past their voxels.
  const auto [columns, rows] = ExtentInCells();
  const double visibleCells = 1.1 * std::max(rows + 0.3, (columns + 0.3) * height / width) / m_Zoom;
  m_Camera->SetParallelScale(visibleCells * m_Scale.cell / 2);

  double left = area.left;
  for (Pane & pane : m_Panes)
  {
    pane.Place({ left, area.bottom, left + width, area.top }, windowWidth, windowHeight);
    pane.Refine(settings.style.size * height / visibleCells);
    left += width;
  }
}

void
Scene::Zoom(double factor, double x, double y)
{
  const Rectangle & area = (x < m_Panes.back().Area().left ? m_Panes.front() : m_Panes.back()).Area();
  factor = std::clamp(m_Zoom * factor, 0.1, 1000.0) / m_Zoom;
  Pan((1 / factor - 1) * (x - (area.left + area.right) / 2), (1 / factor - 1) * (y - (area.bottom + area.top) / 2));
  m_Zoom *= factor;
  m_Camera->SetParallelScale(m_Camera->GetParallelScale() / factor);
}

void
Scene::Pan(double x, double y)
{
  MoveCamera(Right(), -x * MillimetersPerPixel());
  MoveCamera(Up(), -y * MillimetersPerPixel());
}

void
Scene::Tilt(double x, double y)
{
  constexpr double degreesPerPixel = 0.25;
  m_Camera->Azimuth(-x * degreesPerPixel);
  m_Camera->Elevation(std::clamp(-y * degreesPerPixel, -45.0, 45.0));
  m_Camera->OrthogonalizeViewUp();
}

Vector3
Scene::Right() const
{
  Vector3 right;
  vtkMath::Cross(m_Camera->GetDirectionOfProjection(), m_Camera->GetViewUp(), right.data());
  return right;
}

Vector3
Scene::Up() const
{
  Vector3 up;
  m_Camera->GetViewUp(up.data());
  return up;
}

double
Scene::MillimetersPerPixel() const
{
  const Rectangle & area = m_Panes.front().Area();
  return 2 * m_Camera->GetParallelScale() / (area.top - area.bottom);
}

void
Scene::MoveCamera(const Vector3 & direction, double distance)
{
  Vector3 position;
  Vector3 focalPoint;
  for (int axis = 0; axis < 3; ++axis)
  {
    position[axis] = m_Camera->GetPosition()[axis] + distance * direction[axis];
    focalPoint[axis] = m_Camera->GetFocalPoint()[axis] + distance * direction[axis];
  }
  m_Camera->SetPosition(position.data());
  m_Camera->SetFocalPoint(focalPoint.data());
}

} // namespace jdti::viewer
