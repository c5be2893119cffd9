#include "jdtiGlyphMeshes.h"
#include "jdtiGlyphs.h"

#include <vtkCellArray.h>
#include <vtkFloatArray.h>
#include <vtkGlyph3DMapper.h>
#include <vtkMath.h>
#include <vtkPointData.h>
#include <vtkProperty.h>

namespace jdti::core
{
namespace
{

/** Gathers meshes, each stretched, turned and moved, into one data set. */
class Assembly
{
public:
  explicit Assembly(GlyphShape shape)
    : m_Solid(shape != GlyphShape::Line)
  {
    m_Normals->SetName("Normals");
    m_Normals->SetNumberOfComponents(3);
  }

  void
  Add(const GlyphMesh & mesh, const Vector3 & radii, const double (&turn)[3][3], const Vector3 & position)
  {
    const vtkIdType first = m_Points->GetNumberOfPoints();
    for (const Vector3 & p : mesh.points)
    {
      double point[3] = { p[0] * radii[0], p[1] * radii[1], p[2] * radii[2] };
      vtkMath::Multiply3x3(turn, point, point);
      m_Points->InsertNextPoint(point[0] + position[0], point[1] + position[1], point[2] + position[2]);
    }
    for (const Vector3 & n : mesh.normals)
    {
      double normal[3] = { n[0] / radii[0], n[1] / radii[1], n[2] / radii[2] };
      vtkMath::Multiply3x3(turn, normal, normal);
      vtkMath::Normalize(normal);
      m_Normals->InsertNextTuple(normal);
    }
    for (const auto & corners : mesh.triangles)
    {
      m_Cells->InsertNextCell({ first + corners[0], first + corners[1], first + corners[2] });
    }
    if (!m_Solid)
    {
      m_Cells->InsertNextCell({ first, first + 1 });
    }
  }

  vtkSmartPointer<vtkPolyData>
  Finish() const
  {
    auto data = vtkSmartPointer<vtkPolyData>::New();
    data->SetPoints(m_Points);
    if (m_Solid)
    {
      data->SetPolys(m_Cells);
      data->GetPointData()->SetNormals(m_Normals);
    }
    else
    {
      data->SetLines(m_Cells);
    }
    return data;
  }

private:
  bool                  m_Solid;
  vtkNew<vtkPoints>     m_Points;
  vtkNew<vtkFloatArray> m_Normals;
  vtkNew<vtkCellArray>  m_Cells;
};

} // namespace

int
GlyphDetail(vtkIdType glyphs, double pixelsPerGlyph)
{
  // At a few pixels a hexagon looks round, and software rendering pays by the triangle.
  if (pixelsPerGlyph < 8)
  {
    return 1;
  }
  // A mesh has about 16 detail^2 triangles.
  constexpr double triangleBudget = 2e6;
  const double     affordable = std::sqrt(triangleBudget / 16 / static_cast<double>(glyphs + 1));
  return static_cast<int>(std::clamp(std::min(affordable, 0.8 * std::sqrt(pixelsPerGlyph)), 2.0, 8.0));
}

vtkSmartPointer<vtkActor>
MakeGlyphActor(vtkPolyData * points, GlyphShape shape, int detail)
{
  vtkNew<vtkGlyph3DMapper> mapper;
  mapper->SetInputData(points);
  int index = 0;
  for (const GlyphMesh & mesh : MakeGlyphMeshes(shape, detail))
  {
    Assembly source(shape);
    source.Add(mesh, { 1, 1, 1 }, { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }, {});
    mapper->SetSourceData(index++, source.Finish());
  }
  mapper->SetSourceIndexing(shape == GlyphShape::Superquadric);
  mapper->SetSourceIndexArray("Shape");
  mapper->SetOrientationModeToQuaternion();
  mapper->SetOrientationArray("Orientation");
  mapper->SetScaleModeToScaleByVectorComponents();
  mapper->SetScaleArray("Radii");
  mapper->SetColorModeToDirectScalars();

  auto actor = vtkSmartPointer<vtkActor>::New();
  actor->SetMapper(mapper);
  vtkProperty & material = *actor->GetProperty();
  material.SetLighting(shape != GlyphShape::Line);
  material.BackfaceCullingOn();
  // The coarsest meshes face the light with few of their normals.
  material.SetAmbient(detail > 1 ? 0.25 : 0.5);
  material.SetDiffuse(detail > 1 ? 0.75 : 0.6);
  material.SetSpecular(0.2);
  material.SetSpecularPower(25);
  return actor;
}

vtkSmartPointer<vtkPolyData>
MakeGlyphSurface(vtkPolyData * points, GlyphShape shape, int detail)
{
  const std::vector<GlyphMesh> meshes = MakeGlyphMeshes(shape, detail);
  vtkPointData &               glyphs = *points->GetPointData();
  Assembly                     assembly(shape);
  for (vtkIdType i = 0; i < points->GetNumberOfPoints(); ++i)
  {
    Vector3 position;
    Vector3 radii;
    double  quaternion[4];
    double  turn[3][3];
    points->GetPoint(i, position.data());
    glyphs.GetArray("Radii")->GetTuple(i, radii.data());
    glyphs.GetArray("Orientation")->GetTuple(i, quaternion);
    vtkMath::QuaternionToMatrix3x3(quaternion, turn);
    const double mesh = meshes.size() > 1 ? glyphs.GetArray("Shape")->GetTuple1(i) : 0;
    assembly.Add(meshes.at(static_cast<std::size_t>(mesh)), radii, turn, position);
  }

  vtkSmartPointer<vtkPolyData> surface = assembly.Finish();
  const auto                   pointsPerGlyph = static_cast<vtkIdType>(meshes.front().points.size());
  for (const char * name : { "Color", "FA", "MD" })
  {
    vtkDataArray * const perGlyph = glyphs.GetArray(name);
    const auto           perPoint = vtkSmartPointer<vtkDataArray>::Take(perGlyph->NewInstance());
    perPoint->SetName(name);
    perPoint->SetNumberOfComponents(perGlyph->GetNumberOfComponents());
    perPoint->SetNumberOfTuples(surface->GetNumberOfPoints());
    for (vtkIdType i = 0; i < surface->GetNumberOfPoints(); ++i)
    {
      perPoint->SetTuple(i, i / pointsPerGlyph, perGlyph);
    }
    surface->GetPointData()->AddArray(perPoint);
  }
  surface->GetPointData()->SetActiveScalars("Color");
  return surface;
}

} // namespace jdti::core
