#include "ReferenceCentroid.h"
#include "jdtiResampling.h"

#include <gtest/gtest.h>

namespace
{
using namespace jdti::core;
using namespace jdti::testing;
using jdti::Reorientation;
using Point = Eigen::Vector3d;

const Tensor Flip = Diagonal(-1, -1, 1);

Matrix3
Plain(const Tensor & m)
{
  return { { { m(0, 0), m(0, 1), m(0, 2) }, { m(1, 0), m(1, 1), m(1, 2) }, { m(2, 0), m(2, 1), m(2, 2) } } };
}

Tensor
Dense(const Matrix3 & m)
{
  return (Tensor() << m[0][0], m[0][1], m[0][2], m[1][0], m[1][1], m[1][2], m[2][0], m[2][1], m[2][2]).finished();
}

Point
WorldOf(const Grid & grid, const Index3 & voxel)
{
  return Dense(grid.axes) * Eigen::Matrix<Index, 3, 1>(voxel.data()).cast<double>() + Point(grid.origin.data());
}

/** Centred on the world's origin. */
Grid
Centred(const Index3 & size, const Tensor & axes)
{
  const Point origin = -WorldOf({ size, Plain(axes), {} }, { size[0] - 1, size[1] - 1, size[2] - 1 }) / 2;
  return { size, Plain(axes), { origin[0], origin[1], origin[2] } };
}

Resampling
Between(const Grid & input, const Grid & output)
{
  Resampling resampling;
  resampling.input = input;
  resampling.output = output;
  return resampling;
}

VolumeView
Resample(const TensorInput & input, const Resampling & resampling)
{
  VolumeView output =
    MakeField(resampling.output.size, input.tensors.type, [](const Index3 &) { return Tensor::Constant(NAN); });
  ResampleTensors(input, resampling, output, output.box, { 2, {} });
  return output;
}

/** The displacement field of a linear map in LPS. */
std::shared_ptr<const Warp>
FieldOf(const Tensor & linear, const Grid & grid)
{
  const VolumeView vectors = AllocateVolume(ScalarType::Float64, WholeBox(grid.size), 3, Packing::Interleaved);
  ForEachVoxel(vectors.box, [&](const Index3 & v) {
    Eigen::Map<Point>(vectors.At<double>(v)) = (linear - Tensor::Identity()) * Flip * WorldOf(grid, v);
  });
  return MakeDisplacementField(vectors, grid);
}

/** By the definitions of Alexander et al. (2001), for tissue that moves by f. */
Tensor
Reoriented(const Tensor & d, const Tensor & f, Reorientation reorientation)
{
  if (reorientation == Reorientation::PrincipalDirections)
  {
    const Eigen::SelfAdjointEigenSolver<Tensor> solver(d);
    const Point                                 first = (f * solver.eigenvectors().col(2)).normalized();
    const Point                                 moved = f * solver.eigenvectors().col(1);
    const Point                                 second = (moved - moved.dot(first) * first).normalized();
    const Tensor                                axes = (Tensor() << first.cross(second), second, first).finished();
    return axes * solver.eigenvalues().asDiagonal() * axes.transpose();
  }
  const Tensor rotation = Eigen::SelfAdjointEigenSolver<Tensor>(f * f.transpose()).operatorInverseSqrt() * f;
  return reorientation == Reorientation::None ? d : Tensor(rotation * d * rotation.transpose());
}

/** Trilinear weights, one voxel at a time. */
Tensor
ReferenceAt(const TensorInput & input, const Point & index)
{
  ReferenceCentroid sum;
  double            total = 0;
  double            covered = 0;
  Box               near;
  for (int axis = 0; axis < 3; ++axis)
  {
    if (index[axis] < -0.5 || index[axis] > static_cast<double>(input.tensors.box[axis].end) - 0.5)
    {
      return Tensor::Zero();
    }
    near[axis] = Span{ 0, 2 }.Shifted(static_cast<Index>(std::floor(index[axis])));
  }
  ForEachVoxel(Intersection(near, input.tensors.box), [&](const Index3 & v) {
    const double            weight = (1 - (WorldOf({}, v) - index).array().abs()).prod();
    const ReferenceCentroid voxel(TensorAt(input.tensors, v), input.floor);
    sum.Add(voxel, weight);
    total += weight;
    covered += voxel.IsForeground() ? weight : 0;
  });
  return covered > 0.4999 * total ? sum.Value() : Tensor::Zero();
}

class ResamplingOf : public ::testing::TestWithParam<ScalarType>
{
protected:
  static double
  Bound()
  {
    return GetParam() == ScalarType::Float32 ? 1e-4 : 1e-10;
  }
};

INSTANTIATE_TEST_SUITE_P(Types, ResamplingOf, ::testing::Values(ScalarType::Float32, ScalarType::Float64));

TEST_P(ResamplingOf, MatchesTheReferenceOnRandomGridsFramesAndTransforms)
{
  for (unsigned seed = 0; seed < 18; ++seed)
  {
    SCOPED_TRACE(seed);
    RandomTensors random(seed);
    const auto    eitherHand = [&]() -> Tensor {
      return random.Rotation() * Diagonal(random.Uniform(-1) < 0 ? -1 : 1, 1, 1);
    };
    Resampling   resampling = Between(Centred({ 17, 7, 6 }, eitherHand() * Diagonal(1, 2, 2.5)),
                                    Centred({ 35, 5, 4 }, eitherHand() * Diagonal(0.5, 2, 3)));
    const Tensor inputFrame = eitherHand();
    const Tensor outputFrame = eitherHand();
    const Tensor linear = seed % 4 == 0 ? eitherHand() : Tensor(eitherHand() * random.Next(4) * 1e3);
    resampling.inputFrame = Plain(inputFrame);
    resampling.outputFrame = Plain(outputFrame);
    resampling.reorientation = static_cast<Reorientation>(seed % 3);
    resampling.antialias = false;
    resampling.transforms.Append(AffineMap{ Plain(linear), { 0.3, -0.2, 0.1 } });
    // Some are too badly conditioned for float, and some for double.
    const auto        draw = [&](const Index3 &) { return seed < 12 ? random.Dirty() : random.Next(1e6); };
    const TensorInput input{ MakeField(resampling.input.size, GetParam(), draw), {}, seed < 8 ? 7e-5 : 0 };

    const VolumeView expected = MakeField(resampling.output.size, ScalarType::Float64, [&](const Index3 & v) -> Tensor {
      const Point  world = Flip * (linear * Flip * WorldOf(resampling.output, v) + Point(0.3, -0.2, 0.1));
      const Point  index = Dense(resampling.input.axes).inverse() * (world - Point(resampling.input.origin.data()));
      const Tensor inRAS = inputFrame * ReferenceAt(input, index) * inputFrame.transpose();
      return outputFrame.transpose() * Reoriented(inRAS, Flip * linear.inverse() * Flip, resampling.reorientation) *
             outputFrame;
    });
    ASSERT_GT(TensorAt(expected, { 17, 2, 2 }).norm() + TensorAt(expected, { 15, 2, 1 }).norm(), 0);
    ForEachInstructionSet([&](const std::string & set) {
      EXPECT_LT(WorstDifference(Resample(input, resampling), expected), Bound()) << set;
    });
  }
}

TEST_P(ResamplingOf, ItsOwnGridChangesNothingBeyondTheFloor)
{
  RandomTensors     random(1);
  const Grid        grid = Centred({ 40, 19, 5 }, random.Rotation() * Diagonal(-1.3, 2, 3));
  const TensorInput input{ MakeField(grid.size, GetParam(), [&](const Index3 &) { return random.Dirty(); }), {}, 7e-5 };
  Resampling        resampling = Between(grid, grid);
  resampling.output.origin[0] = static_cast<float>(grid.origin[0]);
  resampling.output.axes[1][0] = static_cast<float>(grid.axes[1][0]);
  const auto floored = [&](const Index3 & v) { return ReferenceCentroid(TensorAt(input.tensors, v), 7e-5).Value(); };
  resampling.reorientation = Reorientation::None;
  EXPECT_LT(WorstError(Resample(input, resampling), floored), Bound());
  resampling.reorientation = Reorientation::PrincipalDirections;
  EXPECT_LT(WorstError(Resample(input, resampling), floored), Bound());
}

TEST_P(ResamplingOf, AFieldGivesWhatItsMatrixGivesOutToTheBorder)
{
  RandomTensors     random(2);
  const Grid        fine = Centred({ 30, 30, 20 }, Diagonal(1, 1, 1.5));
  const Grid        coarse = Centred({ 9, 8, 7 }, random.Rotation() * Diagonal(2, -2.5, 1));
  const TensorInput input{ MakeField(fine.size, GetParam(), [&](const Index3 &) { return random.Next(); }), {}, 0 };
  const Tensor      linear = random.Rotation() * random.Next(2) * 700;
  for (const Reorientation reorientation : { Reorientation::PrincipalDirections, Reorientation::FiniteStrain })
  {
    for (const Grid & fieldGrid : { coarse, Centred({ 7, 8, 9 }, random.Rotation() * 7) })
    {
      Resampling byMatrix = Between(fine, coarse);
      byMatrix.reorientation = reorientation;
      Resampling byField = byMatrix;
      byMatrix.transforms.Append(AffineMap{ Plain(linear), {} });
      byField.transforms.Append(FieldOf(linear, fieldGrid));
      EXPECT_LT(WorstDifference(Resample(input, byField), Resample(input, byMatrix)), Bound());
    }
  }
}

TEST_P(ResamplingOf, ScalesWithItsInputAndIgnoresSplitting)
{
  RandomTensors    random(3);
  const Grid       grid = Centred({ 70, 60, 50 }, Tensor::Identity());
  const VolumeView field = MakeField(grid.size, GetParam(), [&](const Index3 &) { return random.Dirty(); });
  const Resampling resampling = Between(grid, Centred({ 20, 19, 18 }, random.Rotation() * Diagonal(2.2, 3, 3.7)));
  const VolumeView whole = Resample({ field, {}, 7e-5 }, resampling);

  const Box        part{ { { 3, 11 }, { 7, 19 }, { 8, 10 } } };
  const VolumeView piece = AllocateVolume(GetParam(), part, 6, Packing::Planar);
  const VolumeView needed = AllocateVolume(GetParam(), resampling.Reach(part), 6, Packing::Planar);
  EXPECT_LT(VoxelCount(needed.box), VoxelCount(field.box));
  for (const double scale : { 1.0, 1e-12, 1e6, 1e-33 })
  {
    ForEachVoxel(needed.box, [&](const Index3 & v) { SetTensor(needed, v, scale * TensorAt(field, v)); });
    ResampleTensors({ needed, {}, scale * 7e-5 }, resampling, piece, part, { 1, {} });
    EXPECT_LE(WorstError(piece, [&](const Index3 & v) -> Tensor { return scale * TensorAt(whole, v); }),
              scale == 1 ? 0 : Bound());
  }
}

TEST(Resampling, ABallKeepsItsRimUnderAShiftOfHalfAVoxel)
{
  RandomTensors random(4);
  const Tensor  fibre = random.Next();
  const Grid    grid = Centred({ 14, 14, 14 }, random.Rotation() * 2);
  const auto    inBall = [&](const Index3 & v) { return WorldOf(grid, v).norm() < 10; };
  Resampling    resampling = Between(grid, grid);
  for (int row = 0; row < 3; ++row)
  {
    resampling.output.origin[row] = static_cast<float>(grid.origin[row] + grid.axes[row][0] / 2);
  }
  const VolumeView ball =
    MakeField(grid.size, ScalarType::Float32, [&](const Index3 & v) -> Tensor { return fibre * (inBall(v) ? 1 : 0); });
  const auto expected = [&](const Index3 & v) -> Tensor {
    return fibre * (inBall(v) || inBall({ v[0] + 1, v[1], v[2] }) ? 1 : 0);
  };
  EXPECT_LT(WorstError(Resample({ ball, {}, 0 }, resampling), expected), 1e-5);
}

TEST(Resampling, AShearTellsTheReorientationsApart)
{
  // The tissue moves by x += 0.8 y. Fibres along x stay and those along y lean by atan(0.8), but the rotation within
  // the shear is atan(0.4) for all.
  const Grid grid = Centred({ 1, 1, 1 }, Tensor::Identity());
  const auto fibreAt = [](double angle) -> Tensor {
    const Point along(std::cos(angle), std::sin(angle), 0);
    return 3e-4 * Tensor::Identity() + 1.4e-3 * along * along.transpose();
  };
  const auto error = [&](Reorientation reorientation, double before, double after) {
    Resampling resampling = Between(grid, grid);
    resampling.reorientation = reorientation;
    resampling.transforms.Append(AffineMap{ { { { 1, -0.8, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } }, {} });
    const VolumeView field = MakeField(grid.size, ScalarType::Float64, [&](const Index3 &) { return fibreAt(before); });
    return RelativeError(TensorAt(Resample({ field, {}, 0 }, resampling), {}), fibreAt(after));
  };
  const double right = std::acos(0.0);
  EXPECT_LT(error(Reorientation::PrincipalDirections, 0, 0), 1e-12);
  EXPECT_LT(error(Reorientation::PrincipalDirections, right, right - std::atan(0.8)), 1e-12);
  EXPECT_LT(error(Reorientation::FiniteStrain, 0, -std::atan(0.4)), 1e-12);
  EXPECT_LT(error(Reorientation::FiniteStrain, right, right - std::atan(0.4)), 1e-12);
  EXPECT_LT(error(Reorientation::None, 1, 1), 1e-12);
}

TEST(Resampling, ShrinkingRemovesStripesAndKeepsAnatomyInPlace)
{
  const Grid       grid{ { 200, 1, 1 } };
  const VolumeView stripes = MakeField(grid.size, ScalarType::Float64, [](const Index3 & v) -> Tensor {
    return Tensor::Identity() * (v[0] % 2 == 0 ? 1 : 4);
  });
  const VolumeView ramp = MakeField(grid.size, ScalarType::Float64, [](const Index3 & v) -> Tensor {
    return Tensor::Identity() * (1e6 + static_cast<double>(v[0]));
  });
  for (const double factor : { 1.002, 1.25, 1.5, 2.0, 3.0, 4.7 })
  {
    const Resampling resampling = Between(grid, GridWithSpacing(grid, { factor, factor, factor }));
    const VolumeView smooth = Resample({ stripes, {}, 0 }, resampling);
    const VolumeView placed = Resample({ ramp, {}, 0 }, resampling);
    for (Index x = 2; x < resampling.output.size[0] - 2; ++x)
    {
      EXPECT_NEAR(TensorAt(placed, { x, 0, 0 })(0, 0) - 1e6, (static_cast<double>(x) + 0.5) * factor - 0.5, 1e-5);
      EXPECT_TRUE(factor < 2 || std::abs(TensorAt(smooth, { x, 0, 0 })(0, 0) - 2) < 0.15) << factor;
    }
  }
}

TEST(Resampling, AWarpThatFlattensSpaceStillGivesSoundTensors)
{
  RandomTensors random(5);
  const Tensor  fibre = random.Next();
  const Grid    grid = Centred({ 5, 5, 5 }, Tensor::Identity());
  for (const Tensor & linear : { Diagonal(1, 1, 0), Diagonal(0, 0, 0) })
  {
    Resampling resampling = Between(grid, grid);
    resampling.transforms.Append(FieldOf(linear, grid));
    const VolumeView field = MakeField(grid.size, ScalarType::Float32, [&](const Index3 &) { return fibre; });
    EXPECT_LT(WorstError(Resample({ field, {}, 0 }, resampling), [&](const Index3 &) { return fibre; }), 1e-5);
  }
}

TEST(Resampling, ASpacingGivesTheGridOfDownsampling)
{
  const Grid grid = Centred({ 11, 12, 13 }, RandomTensors(6).Rotation() * 0.9F);
  EXPECT_TRUE(SameGrid(GridWithSpacing(grid, { 1.8, 2.7, 0.9 }), DownsampledGrid(grid, { 2, 3, 1 })));
  EXPECT_EQ(GridWithSpacing(grid, { 0.45, 0.3, 100 }).size, (Index3{ 22, 36, 1 }));
  EXPECT_THROW(GridWithSpacing(grid, { 1, 0, 1 }), std::invalid_argument);
  EXPECT_THROW(GridWithSpacing(grid, { 1e-9, 1e-9, 1 }), std::invalid_argument);
}

TEST(Resampling, CountsEachInputVoxelOnce)
{
  const VolumeView   field = MakeField({ 20, 3, 2 }, ScalarType::Float32, [](const Index3 & v) {
    return Diagonal(1, 1, v[0] == 3 ? NAN : (v[0] < 2 ? -1 : 1));
  });
  const ScreenCounts counts = CountScreened({ field, {}, 0.1 }, field.box, {});
  EXPECT_EQ(counts.nonFinite, 6);
  EXPECT_EQ(counts.raised, 12);
}

} // namespace
