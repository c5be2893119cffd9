#include "Pane.h"

#include "jdtiMeasureMaps.h"

#include <vtkCellArray.h>
#include <vtkFloatArray.h>
#include <vtkImageData.h>
#include <vtkMatrix4x4.h>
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

/** Of a backdrop under glyphs, which must stand out. */
constexpr double FADimming = 0.45, MapDimming = 0.65;

/** The axes of a slice's rows and columns. */
std::pair<int, int>
AxesAlong(int across)
{
  return { across == 0 ? 1 : 0, across == 2 ? 1 : 2 };
}

/** From packed values of one or three components. */
vtkSmartPointer<vtkTexture>
TextureOf(const VolumeView & view, Index width, const std::function<double(double)> & brightness)
{
  vtkNew<vtkImageData> image;
  image->SetDimensions(static_cast<int>(width), static_cast<int>(VoxelCount(view.box) / width), 1);
  image->AllocateScalars(VTK_UNSIGNED_CHAR, view.Components());
  const auto * values = static_cast<const float *>(view.data);
  std::transform(values,
                 values + VoxelCount(view.box) * view.Components(),
                 static_cast<std::uint8_t *>(image->GetScalarPointer()),
                 [&](float value) { return static_cast<std::uint8_t>(255 * brightness(value)); });
  auto texture = vtkSmartPointer<vtkTexture>::New();
  texture->SetInputData(image);
  texture->SetColorModeToDirectScalars();
  texture->EdgeClampOn();
  texture->RepeatOff();
  return texture;
}

vtkSmartPointer<vtkTexture>
MeasureTexture(const TensorField & field,
               const Box &         slice,
               int                 axis,
               Measure             measure,
               const GlyphScale &  scale,
               double              dimming)
{
  const VolumeView values =
    AllocateVolume(ScalarType::Float32, slice, InfoOf(measure).components, Packing::Interleaved);
  ComputeMeasures(field.input, field.componentsToRAS, { { measure, values } }, slice, { 1, {} });
  const auto range = GreyRange(measure, scale);
  return TextureOf(values, slice[AxesAlong(axis).first].Size(), [&](double value) {
    return value == 0 ? 0 : dimming * std::clamp((value - range[0]) / (range[1] - range[0]), 0.0, 1.0);
  });
}

/** The map in the plane of a slice, at its own resolution. */
vtkSmartPointer<vtkTexture>
MapTexture(const Map & map, const Grid & grid, const Box & slice, int axis, double dimming)
{
  const Vector3 spacing = map.grid.Spacing();
  const bool    alike = SameGrid(map.grid, grid);
  AffineMap     toSlice{ Identity3, PointOf({ slice[0].begin, slice[1].begin, slice[2].begin }) };
  Grid          fine{ SizeOf(slice) };
  for (const int along : { AxesAlong(axis).first, AxesAlong(axis).second })
  {
    const double wanted =
      alike ? 1 : std::ceil(2 * grid.Spacing()[along] / *std::min_element(spacing.begin(), spacing.end()));
    const double parts = std::max(std::min(wanted, std::floor(2048 / static_cast<double>(fine.size[along]))), 1.0);
    fine.size[along] *= static_cast<Index>(parts);
    toSlice.linear[along][along] = 1 / parts;
    toSlice.offset[along] += (1 / parts - 1) / 2;
  }
  fine = GridUnder(WorldMapOf(grid) * toSlice, fine.size);
  const VolumeView values =
    AllocateVolume(ScalarType::Float32, WholeBox(fine.size), map.values.Components(), Packing::Interleaved);
  ResampleMap(map.values,
              {},
              { map.grid,
                fine,
                {},
                Identity3,
                Identity3,
                Reorientation::None,
                false,
                alike ? Interpolation::Nearest : Interpolation::Linear },
              values,
              values.box,
              {});
  return TextureOf(values, fine.size[AxesAlong(axis).first], [&](double value) {
    return dimming * std::clamp(((values.Components() == 1 ? value : std::abs(value)) - map.range[0]) /
                                  (map.range[1] - map.range[0]),
                                0.0,
                                1.0);
  });
}

void
PlaceActor(vtkActor & actor, const AffineMap & map)
{
  vtkNew<vtkMatrix4x4> matrix;
  for (int i = 0; i < 12; ++i)
  {
    matrix->SetElement(i / 4, i % 4, i % 4 < 3 ? map.linear[i / 4][i % 4] : map.offset[i / 4]);
  }
  actor.SetUserMatrix(matrix);
}

vtkSmartPointer<vtkActor>
MakeBackdrop(const TensorField & field, const Box & slice, int axis)
{
  const auto [fast, slow] = AxesAlong(axis);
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
Pane::Show(const Box & slice, int axis, const Settings & settings, const GlyphScale & scale, const AffineMap & upright)
{
  m_Slice = slice;
  m_Axis = axis;
  m_Shape = settings.style.shape;
  m_Upright = upright;
  m_Points = settings.glyphs && subject.HasTensors() ? MakeGlyphPoints(subject.field, slice, settings.style, scale)
                                                     : vtkSmartPointer<vtkPolyData>::New();
  m_Detail = 0;
  m_Backdrop->RemoveAllViewProps();
  const bool alone = m_Points->GetNumberOfPoints() == 0;
  if ((settings.backdrop || alone) && VoxelCount(slice) > 0)
  {
    const auto actor = MakeBackdrop(subject.field, slice, axis);
    actor->SetTexture(subject.map ? MapTexture(*subject.map, subject.field.grid, slice, axis, alone ? 1 : MapDimming)
                                  : MeasureTexture(subject.field,
                                                   slice,
                                                   axis,
                                                   settings.glyphs ? Measure::FA : settings.style.color,
                                                   scale,
                                                   alone ? 1 : FADimming));
    PlaceActor(*actor, upright);
    m_Backdrop->AddActor(actor);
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
    actor->GetProperty()->SetLineWidth(static_cast<float>(std::clamp(pixelsPerGlyph / 4, 2.0, 6.0)));
    PlaceActor(*actor, m_Upright);
    m_Glyphs->AddActor(actor);
  }
}

std::optional<std::array<double, 2>>
Pane::Mark() const
{
  if (!marked || !Contains(m_Slice, VoxelBox(*marked)))
  {
    return std::nullopt;
  }
  const auto [x, y, z] = m_Upright(WorldMapOf(subject.field.grid)(PointOf(*marked)));
  m_Glyphs->SetWorldPoint(x, y, z, 1);
  m_Glyphs->WorldToDisplay();
  const std::array pixel{ m_Glyphs->GetDisplayPoint()[0], m_Glyphs->GetDisplayPoint()[1] };
  return m_Area.Contains(pixel[0], pixel[1]) ? std::optional(pixel) : std::nullopt;
}

std::optional<Index3>
Pane::VoxelUnder(double x, double y) const
{
  const AffineMap toIndex = (m_Upright * WorldMapOf(subject.field.grid)).Inverse();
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
