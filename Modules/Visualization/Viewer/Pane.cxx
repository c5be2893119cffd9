#include "Pane.h"

#include "jdtiMeasureMaps.h"

#include <vtkCellArray.h>
#include <vtkFloatArray.h>
#include <vtkImageData.h>
#include <vtkPointData.h>
#include <vtkPolyDataMapper.h>
#include <vtkProperty.h>
#include <vtkRenderWindow.h>
#include <vtkTexture.h>

namespace jdti::viewer
{
namespace
{

using namespace core;

/** FA in dark greys, so that the glyphs stand out. */
vtkSmartPointer<vtkTexture>
AnisotropyTexture(const TensorField & field, const Box & slice, Index width)
{
  const VolumeView fa = AllocateVolume(ScalarType::Float32, slice, 1, Packing::Planar);
  ComputeMeasures(field.input, field.componentsToRAS, { { Measure::FA, fa } }, slice, { 1, {} });

  vtkNew<vtkImageData> image;
  image->SetDimensions(static_cast<int>(width), static_cast<int>(VoxelCount(slice) / width), 1);
  image->AllocateScalars(VTK_UNSIGNED_CHAR, 1);
  const auto * values = static_cast<const float *>(fa.data);
  std::transform(values,
                 values + VoxelCount(slice),
                 static_cast<std::uint8_t *>(image->GetScalarPointer()),
                 [](float value) { return static_cast<std::uint8_t>(105 * std::min(value, 1.0F)); });
  auto texture = vtkSmartPointer<vtkTexture>::New();
  texture->SetInputData(image);
  texture->SetColorModeToDirectScalars();
  texture->EdgeClampOn();
  texture->RepeatOff();
  return texture;
}

vtkSmartPointer<vtkActor>
MakeBackdrop(const TensorField & field, const Box & slice, int axis)
{
  const int             fast = axis == 0 ? 1 : 0;
  const int             slow = axis == 2 ? 1 : 2;
  vtkNew<vtkPoints>     corners;
  vtkNew<vtkFloatArray> inTexture;
  inTexture->SetNumberOfComponents(2);
  for (const auto & [u, v] : { std::pair{ 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 } })
  {
    Vector3 index = MiddleOf(slice);
    index[fast] += (u - 0.5) * static_cast<double>(slice[fast].Size());
    index[slow] += (v - 0.5) * static_cast<double>(slice[slow].Size());
    corners->InsertNextPoint(WorldMapOf(field.grid)(index).data());
    inTexture->InsertNextTuple2(u, v);
  }
  vtkNew<vtkCellArray> cells;
  cells->InsertNextCell({ 0, 1, 2, 3 });
  vtkNew<vtkPolyData> quad;
  quad->SetPoints(corners);
  quad->SetPolys(cells);
  quad->GetPointData()->SetTCoords(inTexture);

  vtkNew<vtkPolyDataMapper> mapper;
  mapper->SetInputData(quad);
  auto actor = vtkSmartPointer<vtkActor>::New();
  actor->SetMapper(mapper);
  actor->SetTexture(AnisotropyTexture(field, slice, slice[fast].Size()));
  actor->GetProperty()->LightingOff();
  return actor;
}

} // namespace

Pane::Pane(Subject paneSubject, vtkRenderWindow & window, vtkCamera * camera)
  : subject(std::move(paneSubject))
{
  // In a layer of its own, the backdrop can lie in the slice's true plane and still hide no half of a glyph.
  m_Glyphs->SetLayer(1);
  for (const auto & renderer : { m_Backdrop, m_Glyphs })
  {
    renderer->SetActiveCamera(camera);
    window.AddRenderer(renderer);
  }
}

void
Pane::Place(const Rectangle & area, int windowWidth, int windowHeight)
{
  m_Area = area;
  for (const auto & renderer : { m_Backdrop, m_Glyphs })
  {
    renderer->SetViewport(
      area.left / windowWidth, area.bottom / windowHeight, area.right / windowWidth, area.top / windowHeight);
  }
}

void
Pane::Show(const Box & slice, int axis, const GlyphStyle & style, const GlyphScale & scale, bool backdrop)
{
  m_Slice = slice;
  m_Axis = axis;
  m_Shape = style.shape;
  m_Points = MakeGlyphPoints(subject.field, slice, style, scale);
  m_Detail = 0;
  m_Backdrop->RemoveAllViewProps();
  if (backdrop && VoxelCount(slice) > 0)
  {
    m_Backdrop->AddActor(MakeBackdrop(subject.field, slice, axis));
  }
}

void
Pane::Refine(double pixelsPerGlyph)
{
  const int detail = GlyphDetail(m_Points->GetNumberOfPoints(), pixelsPerGlyph);
  if (detail == m_Detail)
  {
    return;
  }
  m_Detail = detail;
  m_Glyphs->RemoveAllViewProps();
  if (m_Points->GetNumberOfPoints() > 0)
  {
    const auto actor = MakeGlyphActor(m_Points, m_Shape, detail);
    actor->GetProperty()->SetLineWidth(static_cast<float>(std::clamp(pixelsPerGlyph / 5, 1.5, 5.0)));
    m_Glyphs->AddActor(actor);
  }
}

std::optional<Index3>
Pane::VoxelUnder(double x, double y) const
{
  const AffineMap toIndex = WorldMapOf(subject.field.grid).Inverse();
  const auto      atDepth = [&](double depth) {
    m_Glyphs->SetDisplayPoint(x, y, depth);
    m_Glyphs->DisplayToWorld();
    const double * world = m_Glyphs->GetWorldPoint();
    return toIndex({ world[0] / world[3], world[1] / world[3], world[2] / world[3] });
  };
  const Vector3 front = atDepth(0);
  const Vector3 back = atDepth(1);
  const double  depth = (MiddleOf(m_Slice)[m_Axis] - front[m_Axis]) / (back[m_Axis] - front[m_Axis]);
  if (VoxelCount(m_Slice) == 0 || !(depth >= 0 && depth <= 1))
  {
    return std::nullopt;
  }
  Index3 voxel{};
  for (int axis = 0; axis < 3; ++axis)
  {
    voxel[axis] = std::lround(front[axis] + depth * (back[axis] - front[axis]));
  }
  return Contains(m_Slice, VoxelBox(voxel)) ? std::optional(voxel) : std::nullopt;
}

} // namespace jdti::viewer
