#include "jdtiTensorField.h"

#include "jdtiMeasureMaps.h"
#include "jdtiMedian.h"
#include "jdtiSpatial.h"

namespace jdti::core
{
namespace
{

struct Tally
{
  std::int64_t   shown = 0;
  Box            extent{};
  Index3         indexSum{};
  PositiveMedian all;
  PositiveMedian whiteMatter;

  void
  AddVoxels(std::int64_t count, const Box & box, const Index3 & sum)
  {
    shown += count;
    for (int axis = 0; axis < 3; ++axis)
    {
      extent[axis] = Hull(extent[axis], box[axis]);
      indexSum[axis] += sum[axis];
    }
  }

  void
  operator+=(const Tally & other)
  {
    AddVoxels(other.shown, other.extent, other.indexSum);
    all += other.all;
    whiteMatter += other.whiteMatter;
  }
};

Tally
TallySlice(const TensorInput & input, const Box & slice)
{
  const VolumeView fa = AllocateVolume(ScalarType::Float64, slice, 1, Packing::Planar);
  const VolumeView values = AllocateVolume(ScalarType::Float64, slice, 3, Packing::Interleaved);
  ComputeMeasures(input, Identity3, { { Measure::FA, fa }, { Measure::Eigenvalues, values } }, slice, { 1, {} });

  Tally tally;

  ForEachIndex(slice, [&](const Index3 & voxel) {
    const double * value = values.At<double>(voxel);
    if (value[0] > 0)
    {
      tally.AddVoxels(1, VoxelBox(voxel), voxel);
      tally.all.Add(value[0]);
      // Noise outside the head is anisotropic too, but seldom positive definite.
      tally.whiteMatter.Add(*fa.At<double>(voxel) > 0.4 && value[2] > 0 ? value[0] : 0);
    }
  });
  return tally;
}

} // namespace

FieldSurvey
Survey(const TensorField & field, const Box & region, const Execution & execution)
{
  const Tally total =
    ParallelSum(CutSlabs(region), execution, [&](const Box & slice) { return TallySlice(field.input, slice); });

  FieldSurvey survey{ total.shown, total.extent, {}, total.whiteMatter.Value() };
  survey.diffusivity = survey.diffusivity > 0 ? survey.diffusivity : total.all.Value();
  for (int axis = 0; axis < 3 && total.shown > 0; ++axis)
  {
    survey.center[axis] = (total.indexSum[axis] + total.shown / 2) / total.shown;
  }
  return survey;
}

Box
MatchingBox(const Grid & grid, const Grid & other, const Box & blockOfOther)
{
  const AffineMap       toIndex = WorldMapOf(grid).Inverse() * WorldMapOf(other);
  const Eigen::Vector3d size = ToEigen(PointOf(SizeOf(blockOfOther)));
  const Eigen::Vector3d reach = ToEigen(toIndex.linear).cwiseAbs() * size / 2;
  const Vector3         middle = toIndex(MiddleOf(blockOfOther));
  Box                   box{};
  for (int axis = 0; axis < 3 && VoxelCount(blockOfOther) > 0; ++axis)
  {
    const double half = std::max(reach[axis], 0.5);
    const auto   firstFrom = [&](double index) {
      // The nudge settles a centre on the border the same way whatever the rounding of the headers.
      return static_cast<Index>(std::clamp(std::ceil(index - 1e-3), 0.0, static_cast<double>(grid.size[axis])));
    };
    box[axis] = { firstFrom(middle[axis] - half), firstFrom(middle[axis] + half) };
  }
  return box;
}

SliceAxes::SliceAxes(const Grid & grid, Plane plane)
{
  const Eigen::Matrix3d axes = ToEigen(grid.axes);
  const Matrix3         nearest = NearestWorldAxes(grid.axes);
  const auto            along = [&](int anatomical) -> Eigen::Vector3d {
    const Eigen::Vector3d axis = axes.col(AxisIn(nearest[anatomical])).normalized();
    return axis[anatomical] < 0 ? -axis : axis;
  };
  const Eigen::Vector3d vertical = along(plane == Plane::Axial ? 1 : 2);
  const Eigen::Vector3d leftward = along(plane == Plane::Sagittal ? 1 : 0);
  const Eigen::Vector3d normal = vertical.cross(leftward).normalized();

  across = AxisIn(nearest[static_cast<int>(plane)]);
  right = FromEigen(vertical.cross(normal));
  up = FromEigen(vertical);
  towardViewer = FromEigen(normal);
}

} // namespace jdti::core
