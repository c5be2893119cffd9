#include "ReferenceCentroid.h"
#include "jdtiResampling.h"

#include <gtest/gtest.h>

namespace
{
using namespace jdti::core;
using namespace jdti::testing;
using jdti::Interpolation;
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

/** A field on a grid, from a displacement in LPS at each voxel. */
template <typename TDisplace>
VolumeView
VectorsOf(const Index3 & size, TDisplace displace)
{
  VolumeView vectors = AllocateVolume(ScalarType::Float64, WholeBox(size), 3, Packing::Interleaved);
  ForEachVoxel(vectors.box, [&](const Index3 & v) { Eigen::Map<Point>(vectors.At<double>(v)) = displace(v); });
  return vectors;
}

/** The displacement field of a linear map in LPS. */
std::shared_ptr<const Warp>
FieldOf(const Tensor & linear, const Grid & grid)
{
  const auto displace = [&](const Index3 & v) -> Point {
    return (linear - Tensor::Identity()) * Flip * WorldOf(grid, v);
  };
  return MakeDisplacementField(VectorsOf(grid.size, displace), grid);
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
    const ReferenceCentroid voxel(TensorAt(input.tensors, v), input.limits.floor);
    sum.Add(voxel, weight);
    total += weight;
    covered += voxel.IsForeground() ? weight : 0;
  });
  return covered > 0.4999 * total ? sum.Value() : Tensor::Zero();
}

/** The Hermite cubic through two voxels, with slopes from the two voxels on each side of each. */
double
SplineWeight(double position, Index voxel)
{
  const auto   below = static_cast<Index>(std::floor(position));
  const double t = position - std::floor(position);
  const auto   value = [&](Index i) { return i == voxel ? 1.0 : 0.0; };
  const auto   slope = [&](Index i) {
    return 0.8 * (value(i + 1) - value(i - 1)) - 0.15 * (value(i + 2) - value(i - 2));
  };
  return (2 * t * t * t - 3 * t * t + 1) * value(below) + (t * t * t - 2 * t * t + t) * slope(below) +
         (3 * t * t - 2 * t * t * t) * value(below + 1) + (t * t * t - t * t) * slope(below + 1);
}

/** Hides what kind a warp is, so that its nodes are not read directly. */
class Opaque : public Warp
{
public:
  explicit Opaque(std::shared_ptr<const Warp> warp)
    : m_Warp(std::move(warp))
  {}

  MappedPoint
  Map(const Vector3 & point) const override
  {
    return m_Warp->Map(point);
  }

private:
  std::shared_ptr<const Warp> m_Warp;
};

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
  for (const auto & [interpolation, name] : Names<Interpolation>::table)
  {
    resampling.interpolation = interpolation;
    EXPECT_LT(WorstError(Resample(input, resampling), floored), Bound()) << name;
  }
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

TEST_P(ResamplingOf, CubicWeightsMatchTheReferenceWhereTensorsAreAlike)
{
  RandomTensors     random(7);
  const Tensor      common = random.Next();
  const Grid        grid = Centred({ 9, 8, 7 }, Tensor::Identity());
  const TensorInput input{
    MakeField(grid.size, GetParam(), [&](const Index3 &) -> Tensor { return common + random.Next() / 40; }), {}, 0
  };
  Resampling resampling = Between(grid, Centred({ 11, 4, 3 }, random.Rotation() * 0.45));
  resampling.interpolation = Interpolation::Cubic;
  const VolumeView expected = MakeField(resampling.output.size, ScalarType::Float64, [&](const Index3 & v) -> Tensor {
    const Point index = WorldOf(resampling.output, v) - Point(grid.origin.data());
    Tensor      a = Tensor::Zero();
    Tensor      b = Tensor::Zero();
    ForEachVoxel(input.tensors.box, [&](const Index3 & u) {
      const double weight = SplineWeight(index[0], u[0]) * SplineWeight(index[1], u[1]) * SplineWeight(index[2], u[2]);
      a += weight * TensorAt(input.tensors, u);
      b += weight * TensorAt(input.tensors, u).inverse();
    });
    using Solver = Eigen::SelfAdjointEigenSolver<Tensor>;
    const Tensor root = Solver(b).operatorSqrt();
    return root.inverse() * Solver(root * a * root).operatorSqrt() * root.inverse();
  });
  ForEachInstructionSet([&](const std::string & set) {
    EXPECT_LT(WorstDifference(Resample(input, resampling), expected), Bound()) << set;
  });
}

TEST_P(ResamplingOf, CubicWeightsStayNearLinearOnesAmongAnyTensors)
{
  for (unsigned seed = 0; seed < 6; ++seed)
  {
    RandomTensors random(seed);
    const Grid    grid = Centred({ 12, 11, 10 }, Tensor::Identity());
    const auto    draw = [&](const Index3 &) -> Tensor {
      return seed < 4 ? random.Dirty() : Tensor(random.Next(1e4) * std::exp(5 * random.Uniform(-1)));
    };
    const TensorInput input{ MakeField(grid.size, GetParam(), draw), {}, seed < 2 ? 7e-5 : 0 };
    Resampling        resampling = Between(grid, Centred({ 12, 12, 9 }, random.Rotation() * Diagonal(0.7, 1, 1.6)));
    resampling.output.origin[0] *= 0.5;
    const VolumeView linear = Resample(input, resampling);
    resampling.interpolation = Interpolation::Cubic;
    const VolumeView cubic = Resample(input, resampling);
    Index            changed = 0;
    ForEachVoxel(cubic.box, [&](const Index3 & v) {
      ASSERT_EQ(TensorAt(cubic, v).isZero(0), TensorAt(linear, v).isZero(0));
      if (!TensorAt(linear, v).isZero(0))
      {
        const Eigen::GeneralizedSelfAdjointEigenSolver<Tensor> ratios(TensorAt(cubic, v), TensorAt(linear, v));
        EXPECT_GT(ratios.eigenvalues()[0], 1e-3);
        changed += std::abs(ratios.eigenvalues()[0] - 1) > 1e-3 ? 1 : 0;
      }
    });
    EXPECT_GT(changed, 50);
  }
}

TEST_P(ResamplingOf, EveryPieceNeedsOnlyItsReachAndEqualsTheWhole)
{
  RandomTensors    random(8);
  const Grid       grid = Centred({ 30, 26, 22 }, Tensor::Identity());
  const VolumeView field = MakeField(grid.size, GetParam(), [&](const Index3 &) { return random.Dirty(); });
  for (unsigned trial = 0; trial < 18; ++trial)
  {
    SCOPED_TRACE(trial);
    const Tensor axes = (trial % 2 == 0 ? random.Rotation() : Tensor::Identity()) * Diagonal(1.1 + trial / 9.0, 1, 0.9);
    Resampling   resampling = Between(grid, Centred({ 34, 18, 25 }, axes));
    resampling.interpolation = static_cast<Interpolation>(trial % 3);
    if (trial >= 12)
    {
      // From gentle to torn.
      const auto noise = [&](const Index3 & v) -> Point {
        return random.Rotation().col(0) * static_cast<double>(v[2] * v[2]) / 40;
      };
      resampling.transforms.Append(MakeDisplacementField(VectorsOf(resampling.output.size, noise), resampling.output));
    }
    const VolumeView whole = Resample({ field, {}, 7e-5 }, resampling);
    for (const Box & part : { Box{ { { 9, 20 }, { 0, 5 }, { 0, 3 } } }, Box{ { { 16, 17 }, { 9, 10 }, { 3, 25 } } } })
    {
      const VolumeView piece = AllocateVolume(GetParam(), part, 6, Packing::Planar);
      const VolumeView needed = AllocateVolume(GetParam(), resampling.Reach(part), 6, Packing::Planar);
      ForEachVoxel(needed.box, [&](const Index3 & v) { SetTensor(needed, v, TensorAt(field, v)); });
      ResampleTensors({ needed, {}, 7e-5 }, resampling, piece, part, { 1, {} });
      EXPECT_EQ(WorstError(piece, [&](const Index3 & v) { return TensorAt(whole, v); }), 0);
    }
  }
}

TEST_P(ResamplingOf, AFieldOnTheOutputsVoxelsActsAsAtAnyOtherPoint)
{
  RandomTensors     random(9);
  const Grid        grid = Centred({ 20, 20, 20 }, Tensor::Identity());
  const TensorInput input{ MakeField(grid.size, GetParam(), [&](const Index3 &) { return random.Next(); }), {}, 0 };
  const Tensor      axes = random.Rotation();
  // The field's axes are the output's, in another order and with two reversed; the first field is the larger.
  const Tensor shuffled = axes * (Tensor() << 0, -1, 0, 0, 0, 1, -1, 0, 0).finished();
  for (const Grid & nodes : { Centred({ 9, 13, 10 }, shuffled), Centred({ 7, 11, 8 }, shuffled) })
  {
    for (const bool positions : { false, true })
    {
      const VolumeView vectors = VectorsOf(nodes.size, [&](const Index3 & v) -> Point {
        const Point point = Flip * WorldOf(nodes, v);
        const Point moved = (positions ? point : Point::Zero()) + Point(point.reverse().array().sin()) / 2;
        return random.Uniform(-1) > 0.6 ? Point(1, v[0] % 2 == 0 ? NAN : 1e5, 1) : moved;
      });
      const auto       warp = positions ? MakePositionField(vectors, nodes) : MakeDisplacementField(vectors, nodes);
      Resampling       direct = Between(grid, Centred({ 11, 8, 7 }, axes));
      Resampling       pointwise = direct;
      direct.transforms.Append(warp);
      pointwise.transforms.Append(std::make_shared<Opaque>(warp));
      ForEachInstructionSet([&](const std::string & set) {
        EXPECT_LT(WorstDifference(Resample(input, direct), Resample(input, pointwise)), Bound()) << set;
      });
    }
  }
}

TEST_P(ResamplingOf, AnOutlineChangesNothing)
{
  for (unsigned trial = 0; trial < 12; ++trial)
  {
    SCOPED_TRACE(trial);
    RandomTensors random(trial);
    const Grid    grid = Centred({ 37, 12, 11 }, Tensor::Identity());
    // A ball that runs into two faces, and some lone voxels.
    const auto draw = [&](const Index3 & v) -> Tensor {
      return random.Dirty() * ((WorldOf(grid, v) - Point(2, 3, -3)).norm() < 5 || random.Uniform(-1) > 0.99 ? 1 : 0);
    };
    const TensorInput input{ MakeField(grid.size, GetParam(), draw), {}, 7e-5 };
    Resampling        resampling =
      Between(grid, Centred({ 33, 17, 15 }, random.Rotation() * Diagonal(0.9, 1.45, 1 + trial / 8.0)));
    resampling.interpolation = static_cast<Interpolation>(trial % 3);
    if (trial % 2 == 0)
    {
      const auto noise = [&](const Index3 & v) -> Point {
        return random.Rotation().col(0) * static_cast<double>(v[0]) / 10;
      };
      resampling.transforms.Append(MakeDisplacementField(VectorsOf(resampling.output.size, noise), resampling.output));
    }
    ForEachInstructionSet([&](const std::string & set) {
      Resampling outlined = resampling;
      CountScreened(input, input.tensors.box, { 2, {} }, &outlined.outline);
      ASSERT_EQ(outlined.outline.size(), 12U * 11);
      EXPECT_EQ(WorstDifference(Resample(input, outlined), Resample(input, resampling)), 0) << set;
    });
  }
}

TEST_P(ResamplingOf, AZigzagIsATearUnlessTheWeightsAreToStayNarrow)
{
  RandomTensors     random(11);
  const Grid        grid = Centred({ 20, 20, 20 }, Tensor::Identity());
  const TensorInput input{ MakeField(grid.size, GetParam(), [&](const Index3 &) { return random.Dirty(); }), {}, 7e-5 };
  const Grid        output{ { 6, 5, 4 }, Identity3, grid.origin };
  // Central differences alone would take this for a shift.
  const auto index = [](const Index3 & v) -> Point {
    return WorldOf({}, v) + 9 * WorldOf({}, { v[0] % 2, v[1] % 2, v[2] % 2 }) + Point::Constant(0.3);
  };
  const auto warp = MakeDisplacementField(
    VectorsOf(output.size, [&](const Index3 & v) -> Point { return Flip * (index(v) - WorldOf({}, v)); }), output);
  for (const auto & field : { warp, std::shared_ptr<const Warp>(std::make_shared<Opaque>(warp)) })
  {
    Resampling resampling = Between(grid, output);
    resampling.reorientation = Reorientation::None;
    resampling.transforms.Append(field);
    const auto nearest = [&](const Index3 & v) { return ReferenceAt(input, index(v).array().round()); };
    EXPECT_LT(WorstError(Resample(input, resampling), nearest), Bound());
    resampling.antialias = false;
    EXPECT_LT(WorstError(Resample(input, resampling), [&](const Index3 & v) { return ReferenceAt(input, index(v)); }),
              Bound());
  }
}

TEST(Resampling, AMarkedNodeGivesBackgroundAndLeavesItsNeighboursAlone)
{
  RandomTensors     random(10);
  const Grid        grid = Centred({ 6, 5, 9 }, Tensor::Identity());
  const TensorInput input{ MakeField(grid.size, ScalarType::Float32, [&](const Index3 &) { return random.Next(); }),
                           {},
                           0 };
  const auto        marked = [](const Index3 & v) { return v[2] < 2 || v[0] == 3; };
  const auto expected = [&](const Index3 & v) -> Tensor { return TensorAt(input.tensors, v) * (marked(v) ? 0 : 1); };
  for (const double mark : { 1e5, -1e5, 3.4e38, double{ NAN }, double{ INFINITY } })
  {
    for (const double offset : { 0.0, 0.3 })
    {
      Grid nodes = grid;
      nodes.origin[2] += offset;
      Resampling resampling = Between(grid, grid);
      resampling.transforms.Append(MakeDisplacementField(
        VectorsOf(grid.size, [&](const Index3 & v) -> Point { return Point::Constant(marked(v) ? mark : 0); }), nodes));
      EXPECT_LT(WorstError(Resample(input, resampling), expected), 1e-5) << mark << ' ' << offset;
    }
  }
}

TEST(Resampling, CubicWeightsDoNotRingAtTheRim)
{
  // A ramp in a slab of foreground, which runs into one face of the image.
  const Grid       grid{ { 12, 1, 1 } };
  const VolumeView ramp = MakeField(grid.size, ScalarType::Float64, [](const Index3 & v) -> Tensor {
    return Tensor::Identity() * (v[0] < 9 ? 10 + static_cast<double>(v[0]) : 0);
  });
  double           before = 10;
  for (int step = -5; step <= 85; ++step)
  {
    const double value = InterpolateTensor({ ramp, {}, 0 }, { step / 10.0, 0, 0 }, Interpolation::Cubic)[0];
    EXPECT_GT(value, before - 0.02) << step;
    EXPECT_LT(value, 18.05) << step;
    before = value;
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
  resampling.interpolation = Interpolation::Cubic;
  EXPECT_LT(WorstError(Resample({ ball, {}, 0 }, resampling), expected), 1e-5);
  resampling.interpolation = Interpolation::Nearest;
  const auto next = [&](const Index3 & v) -> Tensor { return fibre * (inBall({ v[0] + 1, v[1], v[2] }) ? 1 : 0); };
  EXPECT_LT(WorstError(Resample({ ball, {}, 0 }, resampling), next), 1e-5);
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
    for (const Interpolation interpolation : { Interpolation::Linear, Interpolation::Cubic })
    {
      Resampling resampling = Between(grid, GridWithSpacing(grid, { factor, factor, factor }));
      resampling.interpolation = interpolation;
      const VolumeView smooth = Resample({ stripes, {}, 0 }, resampling);
      const VolumeView placed = Resample({ ramp, {}, 0 }, resampling);
      const Index      margin = RadiusOf(interpolation) + 1;
      for (Index x = margin; x < resampling.output.size[0] - margin; ++x)
      {
        EXPECT_NEAR(TensorAt(placed, { x, 0, 0 })(0, 0) - 1e6, (static_cast<double>(x) + 0.5) * factor - 0.5, 1e-5);
        EXPECT_TRUE(factor < 2 || std::abs(TensorAt(smooth, { x, 0, 0 })(0, 0) - 2) < 0.15) << factor;
      }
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
