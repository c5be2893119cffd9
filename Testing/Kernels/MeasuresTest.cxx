#include "VoxelValues.h"
#include "jdtiComparison.h"
#include "jdtiMeasureMaps.h"

#include <gtest/gtest.h>

namespace
{

using namespace jdti;
using namespace jdti::core;
using namespace jdti::testing;

std::vector<MeasureMap>
AllMaps(const TensorInput & input, const Matrix3 & frame = Identity3, ScreenCounts * counts = nullptr)
{
  std::vector<MeasureMap> maps;
  for (const MeasureInfo & info : AllMeasures)
  {
    maps.push_back(
      { info.measure, AllocateVolume(ScalarType::Float64, input.tensors.box, info.components, Packing::Planar) });
  }
  const ScreenCounts met = ComputeMeasures(input, frame, maps, input.tensors.box, {});
  if (counts != nullptr)
  {
    *counts = met;
  }
  return maps;
}

Eigen::VectorXd
At(const std::vector<MeasureMap> & maps, Measure measure, const Index3 & voxel = {})
{
  return ValuesAt(maps[static_cast<int>(measure)].view, voxel);
}

VolumeView
OneVoxel(const Tensor & tensor, ScalarType type = ScalarType::Float64)
{
  return MakeField({ 1, 1, 1 }, type, [&](const Index3 &) { return tensor; });
}

Matrix3
PlainMatrix(const Tensor & m)
{
  return { { { m(0, 0), m(0, 1), m(0, 2) }, { m(1, 0), m(1, 1), m(1, 2) }, { m(2, 0), m(2, 1), m(2, 2) } } };
}

void
ExpectDefinitions(const std::vector<MeasureMap> & maps, const Index3 & voxel, const Tensor & d, const Tensor & frame)
{
  const Eigen::SelfAdjointEigenSolver<Tensor> solver(d);
  const Eigen::Vector3d                       l = solver.eigenvalues().reverse();
  const Eigen::Vector3d                       v = solver.eigenvectors().col(2);
  const Tensor                                deviator = d - d.trace() / 3 * Tensor::Identity();
  const double                                fa = std::sqrt(1.5) * deviator.norm() / d.norm();
  const auto                                  scalar = [&](Measure measure) { return At(maps, measure, voxel)[0]; };

  EXPECT_NEAR(scalar(Measure::FA), fa, 1e-12);
  EXPECT_NEAR(scalar(Measure::MD), d.trace() / 3, 1e-15);
  EXPECT_NEAR(scalar(Measure::AD), l[0], 1e-15);
  EXPECT_NEAR(scalar(Measure::RD), (l[1] + l[2]) / 2, 1e-15);
  EXPECT_NEAR(scalar(Measure::Mode), 3 * std::sqrt(6.0) * (deviator / deviator.norm()).determinant(), 1e-10);
  EXPECT_NEAR(scalar(Measure::Linearity), (l[0] - l[1]) / l.sum(), 1e-12);
  EXPECT_NEAR(scalar(Measure::Planarity), 2 * (l[1] - l[2]) / l.sum(), 1e-12);
  EXPECT_NEAR(scalar(Measure::Sphericity), 3 * l[2] / l.sum(), 1e-12);
  EXPECT_LT((At(maps, Measure::Eigenvalues, voxel) - l).norm(), 1e-15);
  const Eigen::VectorXd v1 = At(maps, Measure::V1, voxel);
  EXPECT_NEAR(std::abs(v1.dot(v)), 1, 1e-12);
  EXPECT_EQ(v1.maxCoeff(), v1.cwiseAbs().maxCoeff());
  EXPECT_LT((At(maps, Measure::ColorFA, voxel) - std::min(fa, 1.0) * (frame * v).cwiseAbs()).norm(), 1e-10);
}

TEST(Measures, FollowTheirDefinitionsAndAreZeroInTheBackground)
{
  RandomTensors    random(1);
  const Tensor     frame = random.Rotation();
  const VolumeView field = MakeField({ 19, 4, 3 }, ScalarType::Float32, [&](const Index3 &) { return random.Dirty(); });
  const VolumeView mask = AllocateVolume(ScalarType::UInt8, field.box, 1, Packing::Planar);
  ForEachVoxel(mask.box, [&](const Index3 & voxel) { *mask.At<std::uint8_t>(voxel) = voxel[0] % 5 != 0; });

  ForEachInstructionSet([&](const auto & name) {
    SCOPED_TRACE(name);
    ScreenCounts counts;
    const auto   maps = AllMaps({ field, mask }, PlainMatrix(frame), &counts);
    ForEachVoxel(field.box, [&](const Index3 & voxel) {
      const Tensor d = TensorAt(field, voxel);
      const bool   allowed = *mask.At<std::uint8_t>(voxel) != 0;
      counts.nonFinite -= allowed && !d.allFinite();
      if (allowed && d.allFinite() && d.norm() > 0)
      {
        return ExpectDefinitions(maps, voxel, d, frame);
      }
      for (const MeasureMap & map : maps)
      {
        EXPECT_EQ(ValuesAt(map.view, voxel).norm(), 0);
      }
    });
    EXPECT_EQ(counts.nonFinite, 0);
  });
}

TEST(Measures, AreFiniteForDegenerateTensorsInAnyUnit)
{
  for (const double unit : { 1e-200, 1e-12, 1.0, 1e200 })
  {
    for (const Tensor & d :
         { Diagonal(1, 1, 1), Diagonal(-1, -1, -1), Diagonal(1, 0, -1), Diagonal(1, 0, 0), Diagonal(1, 1, 0) })
    {
      const auto maps = AllMaps({ OneVoxel(unit * d), {} });
      for (const MeasureMap & map : maps)
      {
        EXPECT_TRUE(ValuesAt(map.view, {}).allFinite()) << InfoOf(map.measure).name << " of\n" << unit * d;
      }
      EXPECT_NEAR(At(maps, Measure::FA)[0], At(AllMaps({ OneVoxel(d), {} }), Measure::FA)[0], 1e-14);
    }
  }
  const auto sphere = AllMaps({ OneVoxel(RandomTensors(2).Turned(Diagonal(1, 1, 1)), ScalarType::Float32), {} });
  EXPECT_EQ(At(sphere, Measure::Mode)[0], 0);
  EXPECT_NEAR(At(sphere, Measure::Sphericity)[0], 1, 1e-6);
}

TEST(Measures, RepairOnlyWhenGivenAFloor)
{
  const VolumeView field = OneVoxel(Diagonal(1, 0, -1));
  EXPECT_NEAR(At(AllMaps({ field, {} }), Measure::FA)[0], std::sqrt(1.5), 1e-14);
  ScreenCounts counts;
  const auto   floored = AllMaps({ field, {}, 0.25 }, Identity3, &counts);
  EXPECT_LT((At(floored, Measure::Eigenvalues) - Eigen::Vector3d(1, 0.25, 0.25)).norm(), 1e-14);
  EXPECT_EQ(counts.raised, 1);
}

TEST(Measures, RefuseWrongMapsAndNames)
{
  const VolumeView field = OneVoxel(Diagonal(1, 1, 1));
  const VolumeView scalars = AllocateVolume(ScalarType::Float32, field.box, 1, Packing::Planar);
  EXPECT_THROW(ComputeMeasures({ field, {} }, Identity3, { { Measure::V1, scalars } }, field.box, {}),
               std::invalid_argument);
  EXPECT_THROW(MeasureFromName("anisotropy"), std::invalid_argument);
  for (const MeasureInfo & info : AllMeasures)
  {
    EXPECT_EQ(InfoOf(MeasureFromName(info.name)).name, info.name);
  }
}

TEST(Comparison, MapsTheDivergenceAcrossFrames)
{
  RandomTensors    random(3);
  const Tensor     turn = random.Rotation() * Diagonal(1, -1.2, 0.9);
  const Index3     size{ 11, 3, 3 };
  const VolumeView first = MakeField(
    size, ScalarType::Float64, [&](const Index3 & v) { return Tensor(v[0] == 0 ? Tensor::Zero() : random.Next()); });
  const VolumeView second = MakeField(
    size, ScalarType::Float32, [&](const Index3 & v) { return v[0] > 8 ? Diagonal(1, NAN, 1) : random.Next(); });
  const VolumeView map = AllocateVolume(ScalarType::Float64, first.box, 1, Packing::Planar);
  const Comparison found = CompareTensors({ first, {} }, { second, {} }, PlainMatrix(turn), map, first.box, {});

  std::vector<double> expected;
  ForEachVoxel(first.box, [&](const Index3 & voxel) {
    const Tensor d = TensorAt(first, voxel);
    const Tensor e = turn * TensorAt(second, voxel) * turn.transpose();
    const bool   shared = voxel[0] > 0 && voxel[0] <= 8;
    if (shared)
    {
      expected.push_back(((d.inverse() * e).trace() + (e.inverse() * d).trace()) / 2 - 3);
    }
    EXPECT_NEAR(*map.At<double>(voxel), shared ? expected.back() : 0, 1e-11);
  });
  std::sort(expected.begin(), expected.end());
  EXPECT_EQ(found.inBoth, 72);
  EXPECT_EQ(found.onlyInFirst, 18);
  EXPECT_EQ(found.onlyInSecond, 9);
  EXPECT_EQ(found.secondCounts.nonFinite, 18);
  EXPECT_NEAR(found.median, (expected[35] + expected[36]) / 2, 1e-11);
  EXPECT_NEAR(found.maximum, expected.back(), 1e-11);
  EXPECT_EQ(found.maximum, *map.At<double>(found.maximumAt));
}

TEST(Comparison, IsExactlyZeroForEqualVolumes)
{
  RandomTensors     random(4);
  const TensorInput input{ MakeField({ 9, 4, 2 }, ScalarType::Float32, [&](const Index3 &) { return random.Dirty(); }),
                           {},
                           1e-4 };
  const Comparison  found = CompareTensors(input, input, Identity3, {}, input.tensors.box, {});
  EXPECT_GT(found.inBoth, 40);
  EXPECT_EQ(found.maximum, 0);
}

} // namespace
