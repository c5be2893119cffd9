#include "jdtiGlyphMeshes.h"
#include "jdtiGlyphs.h"
#include "jdtiMeasureMaps.h"
#include "jdtiSpatial.h"

#include <vtkDoubleArray.h>
#include <vtkFloatArray.h>
#include <vtkIntArray.h>
#include <vtkPointData.h>
#include <vtkUnsignedCharArray.h>

#include <stdexcept>

namespace jdti::core
{
namespace
{

void
CheckStyle(const GlyphStyle & style)
{
  if (!(style.size > 0 && std::isfinite(style.size)))
  {
    throw std::invalid_argument("the glyphs' size must be finite and positive");
  }
  if (!(style.minimumFA >= 0))
  {
    throw std::invalid_argument("the minimum FA must not be negative");
  }
  if (style.color != Measure::ColorFA && InfoOf(style.color).components != 1)
  {
    throw std::invalid_argument("glyphs are coloured by ColorFA or by a scalar measure");
  }
}

/** A negative eigenvalue has no length to show; the glyph is then as thin as can still be seen. */
constexpr double SmallestRatio = 0.02;

/** In cells, for a largest eigenvalue of so many times the scale's. */
double
LongestRadius(double relativeDiffusivity, double fa)
{
  const double limit = 0.26 + 0.34 * std::min(fa / 0.6, 1.0);
  return std::clamp(0.54 * std::sqrt(relativeDiffusivity), 1e-3, limit);
}

template <typename TArray>
TArray *
AddArray(vtkPolyData & data, const char * name, int components)
{
  vtkNew<TArray> array;
  array->SetName(name);
  array->SetNumberOfComponents(components);
  data.GetPointData()->AddArray(array);
  return array;
}

class PointCollector
{
public:
  PointCollector(const GlyphStyle & style, const GlyphScale & scale)
    : m_Style(style)
    , m_Scale(scale)
    , m_Range(RampRange(style.color, scale))
  {
    vtkNew<vtkPoints> points;
    points->SetDataTypeToDouble();
    data->SetPoints(points);
    data->GetPointData()->SetActiveScalars("Color");
    data->GetPointData()->SetActiveTensors("Tensor");
  }

  void
  Add(const Vector3 & position, const Eigen::Matrix3d & tensor, double fa, double colorValue)
  {
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(tensor / m_Scale.diffusivity);
    if (!(solver.eigenvalues()[2] > 0))
    {
      return;
    }
    Eigen::Matrix3d axes = solver.eigenvectors().rowwise().reverse();
    axes.col(2) = axes.col(0).cross(axes.col(1));
    const Eigen::Quaterniond turn(axes);
    const double             largest = solver.eigenvalues()[2];
    const Eigen::Vector3d    ratios = (solver.eigenvalues().reverse() / largest).cwiseMax(SmallestRatio);
    const Vector3 radii = FromEigen(ratios.cwiseSqrt() * LongestRadius(largest, fa) * m_Scale.cell * m_Style.size);
    const Vector3 color = m_Style.color == Measure::ColorFA
                            ? DirectionColor(FromEigen(axes.col(0)), fa)
                            : RampColor((colorValue - m_Range[0]) / (m_Range[1] - m_Range[0]));

    data->GetPoints()->InsertNextPoint(position.data());
    m_Tensor->InsertNextTuple(tensor.data());
    m_FA->InsertNextTuple1(fa);
    m_MD->InsertNextTuple1(tensor.trace() / 3);
    m_Color->InsertNextTuple3(std::round(255 * color[0]), std::round(255 * color[1]), std::round(255 * color[2]));
    m_Orientation->InsertNextTuple4(turn.w(), turn.x(), turn.y(), turn.z());
    m_Radii->InsertNextTuple(radii.data());
    m_Shape->InsertNextTuple1(SuperquadricIndex(FromEigen(ratios)));
  }

  const vtkSmartPointer<vtkPolyData> data = vtkSmartPointer<vtkPolyData>::New();

private:
  GlyphStyle            m_Style;
  GlyphScale            m_Scale;
  std::array<double, 2> m_Range;
  vtkDataArray *        m_Tensor = AddArray<vtkDoubleArray>(*data, "Tensor", 9);
  vtkDataArray *        m_FA = AddArray<vtkFloatArray>(*data, "FA", 1);
  vtkDataArray *        m_MD = AddArray<vtkFloatArray>(*data, "MD", 1);
  vtkDataArray *        m_Color = AddArray<vtkUnsignedCharArray>(*data, "Color", 3);
  vtkDataArray *        m_Orientation = AddArray<vtkFloatArray>(*data, "Orientation", 4);
  vtkDataArray *        m_Radii = AddArray<vtkFloatArray>(*data, "Radii", 3);
  vtkDataArray *        m_Shape = AddArray<vtkIntArray>(*data, "Shape", 1);
};

} // namespace

double
CellOf(const Grid & grid, const Box & box)
{
  const Vector3 spacing = grid.Spacing();
  double        cell = *std::max_element(spacing.begin(), spacing.end());
  for (int axis = 0; axis < 3; ++axis)
  {
    cell = box[axis].Size() > 1 ? std::min(cell, spacing[axis]) : cell;
  }
  return cell;
}

vtkSmartPointer<vtkPolyData>
MakeGlyphPoints(const TensorField & field,
                const Box &         region,
                const GlyphStyle &  style,
                const GlyphScale &  scale,
                const AffineMap &   fromRAS)
{
  CheckStyle(style);
  PointCollector  collector(style, scale);
  const AffineMap toWorld = fromRAS * WorldMapOf(field.grid);
  const Matrix3   turn = MatrixProduct(fromRAS.linear, field.componentsToRAS);
  const Measure   colorScalar = style.color == Measure::ColorFA ? Measure::FA : style.color;

  for (const Box & slice : CutSlabs(region))
  {
    const VolumeView values = AllocateVolume(ScalarType::Float64, slice, 3, Packing::Interleaved);
    ComputeMeasures(field.input,
                    field.componentsToRAS,
                    { { Measure::AD, SelectComponents(values, { 0 }) },
                      { Measure::FA, SelectComponents(values, { 1 }) },
                      { colorScalar, SelectComponents(values, { 2 }) } },
                    slice,
                    { 1, {} });
    ForEachIndex(slice, [&](const Index3 & voxel) {
      const double * value = values.At<double>(voxel);
      if (value[0] > 0 && value[1] >= style.minimumFA)
      {
        const auto [xx, xy, xz, yy, yz, zz] = Turned(turn, SixAt(field.input.tensors, voxel));
        collector.Add(toWorld(PointOf(voxel)),
                      ToEigen(Matrix3{ { { xx, xy, xz }, { xy, yy, yz }, { xz, yz, zz } } }),
                      value[1],
                      value[2]);
      }
    });
  }
  return collector.data;
}

} // namespace jdti::core
