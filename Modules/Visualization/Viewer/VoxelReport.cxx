#include "VoxelReport.h"

#include "jdtiFrame.h"
#include "jdtiMeasureMaps.h"
#include "jdtiWords.h"

namespace jdti::viewer
{

using namespace core;

VoxelReport::VoxelReport(const Subject & subject, const Index3 & voxel)
{
  const TensorField & field = subject.field;
  const auto          measured = [&](Measure measure) {
    Vector3    value{};
    const Box  box = VoxelBox(voxel);
    const auto view =
      PackedView<void>(value.data(), ScalarType::Float64, box, InfoOf(measure).components, Packing::Planar);
    ComputeMeasures(field.input, field.componentsToRAS, { { measure, view } }, box, { 1, {} });
    return value;
  };
  const auto listed = [](const auto & values) { return ' ' + Joined(values, " ") + '\n'; };

  brief = "voxel " + Joined(voxel, ",") + ":";
  if (!subject.HasTensors())
  {
    for (int c = 0; c < subject.map->values.Components(); ++c)
    {
      brief += " " + Rounded(ValueAt(subject.map->values, voxel, c));
    }
    full = subject.title + ", " + brief + "\n";
    return;
  }
  const Vector3 eigenvalues = measured(Measure::Eigenvalues);
  brief += eigenvalues == Vector3{}
             ? " background"
             : " FA " + Rounded(measured(Measure::FA)[0], 3) + ", MD " + Rounded(measured(Measure::MD)[0], 3);

  full = subject.title + ", " + brief + "\n  position (RAS, mm):" + listed(WorldMapOf(field.grid)(PointOf(voxel))) +
         "  xx xy xz yy yz zz (file's frame):" + listed(SixAt(field.input.tensors, voxel)) +
         "  eigenvalues:" + listed(eigenvalues) +
         "  V1 (RAS):" + listed(MatrixProduct(field.componentsToRAS, measured(Measure::V1)));
}

} // namespace jdti::viewer
