#include "ReferenceCentroid.h"
#include "jdtiMatrixCentroid.h"
#include "jdtiNeighborhoodCenters.h"

#include <gtest/gtest.h>

namespace
{
using namespace jdti::core;
using namespace jdti::testing;

constexpr Vector3 Unit{ 1, 1, 1 };
const Tensor      Fibre = (Tensor() << 1.0e-3, 6e-4, 1e-4, 6e-4, 1.1e-3, -2e-4, 1e-4, -2e-4, 4e-4).finished();

VolumeView
Filled(const Index3 & size, ScalarType type, Packing packing = Packing::Interleaved)
{
  return MakeField(
    size, type, [](const Index3 &) { return Tensor::Constant(NAN); }, packing);
}

VolumeView
Filter(const TensorInput & input, const Neighborhood & neighborhood, ScreenCounts * counts = nullptr)
{
  VolumeView         output = Filled(neighborhood.OutputSize(), input.tensors.type);
  const ScreenCounts found = TensorCenters(input, neighborhood, output, output.box, { 2, {} });
  if (counts != nullptr)
  {
    *counts = found;
  }
  return output;
}

VolumeView
Smooth(const ConstVolumeView & field, std::optional<double> floor = {})
{
  return Filter({ field, {}, floor.value_or(AutomaticLimits(field, {}).floor) },
                GaussianNeighborhood(SizeOf(field.box), Unit, Unit));
}

Neighborhood
RandomNeighborhood(RandomTensors & random, const Index3 & size)
{
  const auto three = [&](Index low, Index high) {
    return Index3{ random.Integer(low, high), random.Integer(low, high), random.Integer(low, high) };
  };
  switch (random.Integer(0, 3))
  {
    case 0:
      return GaussianNeighborhood(size, Unit, { random.Uniform(0, 4), random.Uniform(0, 1), random.Uniform(0, 1) });
    case 1:
      return BoxNeighborhood(size, three(0, 2));
    case 2:
      return BlockNeighborhood(size, three(1, 5), false, 0.25 * static_cast<double>(random.Integer(0, 3)));
    default:
      return BlockNeighborhood(size, three(1, 3), true, 0);
  }
}

class EachType : public ::testing::TestWithParam<ScalarType>
{
protected:
  static double
  Bound()
  {
    return GetParam() == ScalarType::Float32 ? 1e-4 : 1e-10;
  }

  static void
  ExpectReference(const TensorInput & input, const Neighborhood & neighborhood)
  {
    const VolumeView expected = ReferenceCenters(input, neighborhood);
    ForEachInstructionSet([&](const std::string & set) {
      EXPECT_LT(WorstDifference(Filter(input, neighborhood), expected), Bound()) << set;
    });
  }
};

INSTANTIATE_TEST_SUITE_P(TensorCenters, EachType, ::testing::Values(ScalarType::Float32, ScalarType::Float64));

TEST_P(EachType, MatchesTheReferenceOnRandomShapesWeightsAndMasks)
{
  for (unsigned seed = 0; seed < 60; ++seed)
  {
    SCOPED_TRACE(seed);
    RandomTensors random(seed);
    const Index3  size{ random.Integer(1, 50), random.Integer(1, 9), random.Integer(1, 7) };
    const Index   edge = random.Integer(0, 30);
    const auto    ragged = [&](const Index3 & v) -> Tensor {
      return (v[0] + 11 * v[1] + 17 * v[2]) % 60 < edge ? Tensor::Zero() : random.Dirty();
    };
    TensorInput input{ MakeField(size, GetParam(), ragged, seed % 2 == 0 ? Packing::Planar : Packing::Interleaved),
                       {},
                       seed % 3 == 0 ? 0 : 7e-5 };
    if (seed % 5 < 2)
    {
      const VolumeView mask = AllocateVolume(ScalarType::UInt8, WholeBox(size), 1, Packing::Planar);
      ForEachVoxel(mask.box, [&](const Index3 & v) {
        *mask.At<std::uint8_t>(v) = static_cast<std::uint8_t>(100 * random.Integer(0, 2));
      });
      input.mask = mask;
    }
    ExpectReference(input, RandomNeighborhood(random, size));
  }
}

TEST_P(EachType, KeepsItsBoundUpToConditionOneMillion)
{
  const Index3 size{ 40, 6, 4 };
  for (const double condition : { 30.0, 100.0, 140.0, 290.0, 1e3, 1e4, 4e4, 1e5, 1e6 })
  {
    SCOPED_TRACE(condition);
    RandomTensors random(1);
    const Tensor  needle = random.Turned(1e-3 * Diagonal(1, 1 / condition, 1 / condition));
    const Tensor  disc = random.Turned(1e-3 * Diagonal(1, 0.7, 1 / condition));
    const std::function<Tensor(const Index3 &)> fields[] = {
      [&](const Index3 &) { return random.Next(condition); },
      [&](const Index3 &) -> Tensor { return needle * random.Uniform(1, 2); },
      [&](const Index3 &) -> Tensor { return disc * random.Uniform(1, 2); },
      [&](const Index3 & v) { return v[0] % 9 < 4 ? needle : disc; },
      [&](const Index3 &) { return random.Turned(random.Integer(0, 1) == 0 ? needle : disc); },
    };
    for (const auto & field : fields)
    {
      ExpectReference({ MakeField(size, GetParam(), field), {}, 0 }, GaussianNeighborhood(size, Unit, { 1, 0.5, 0.3 }));
      ExpectReference({ MakeField(size, GetParam(), field), {}, 0 }, BlockNeighborhood(size, { 2, 1, 1 }, false, 0));
    }
  }
}

TEST_P(EachType, AConstantBallKeepsItsRim)
{
  for (const Tensor & tensor : { Fibre, Diagonal(1e-3, 1e-3, 1e-3) })
  {
    const auto ball = [&](const Index3 & v) -> Tensor {
      return std::hypot(v[0] - 9, v[1] - 8, v[2] - 2) < 7 ? tensor : Tensor::Zero();
    };
    EXPECT_LT(WorstError(Smooth(MakeField({ 19, 17, 11 }, GetParam(), ball)), ball), Bound() / 50);
  }
}

TEST_P(EachType, ANonFiniteVoxelBecomesZeroAndDoesNotSpread)
{
  const Index3 size{ 21, 5, 5 };
  const Index3 bad{ 9, 2, 2 };
  for (const double value : { NAN, INFINITY, -INFINITY })
  {
    for (int entry = 0; entry < 9; ++entry)
    {
      Tensor spoilt = Fibre;
      spoilt(entry / 3, entry % 3) = spoilt(entry % 3, entry / 3) = value;
      ScreenCounts counts;
      const auto   field = MakeField(size, GetParam(), [&](const Index3 & v) { return v == bad ? spoilt : Fibre; });
      const auto   output = Filter({ field, {}, 0 }, BoxNeighborhood(size, { 1, 1, 1 }), &counts);
      EXPECT_LT(WorstError(output, [&](const Index3 & v) -> Tensor { return v == bad ? Tensor::Zero() : Fibre; }),
                Bound());
      EXPECT_EQ(counts.nonFinite, 1);
    }
  }
}

TEST_P(EachType, OneBadFitDoesNotDarkenItsNeighbours)
{
  const Tensor good = Diagonal(1.7e-3, 3e-4, 3e-4);
  for (const double smallest : { 5e-10, 0.0, -2e-4 })
  {
    const auto field = MakeField({ 9, 9, 9 }, GetParam(), [&](const Index3 & v) {
      return v == Index3{ 4, 4, 4 } ? Diagonal(1.7e-3, 3e-4, smallest) : good;
    });
    EXPECT_GT(TensorAt(Smooth(field), { 5, 4, 4 })(2, 2), 0.92 * good(2, 2));
  }
}

TEST_P(EachType, WithFloorZeroAnIndefiniteVoxelIsFilledOrStaysZero)
{
  const auto field = MakeField({ 12, 1, 1 }, GetParam(), [&](const Index3 & v) -> Tensor {
    return v[0] == 0 ? Fibre : (v[0] == 1 || v[0] == 11 ? Diagonal(1e-3, 1e-3, 0) : Tensor::Zero());
  });
  // At sigma 0.05 the neighbour's weight is under the range of float.
  for (const double sigma : { 1.0, 0.05 })
  {
    ScreenCounts counts;
    const auto   output = Filter({ field, {}, 0 }, GaussianNeighborhood({ 12, 1, 1 }, Unit, { sigma, 0, 0 }), &counts);
    EXPECT_LT(WorstError(output, [&](const Index3 & v) -> Tensor { return v[0] < 2 ? Fibre : Tensor::Zero(); }),
              Bound());
    EXPECT_EQ(counts.weightless, 2);
    EXPECT_EQ(counts.raised, 0);
  }
}

TEST_P(EachType, ScalesWithItsInput)
{
  RandomTensors random(2);
  const Index3  size{ 20, 7, 6 };
  const auto    field = MakeField(size, GetParam(), [&](const Index3 &) { return random.Dirty(); });
  const auto    plain = Smooth(field);
  for (const double scale : { 1e-30, 1e-12, 1e-6, 1e3, 1e6, 1e38 })
  {
    const auto scaled =
      Smooth(MakeField(size, GetParam(), [&](const Index3 & v) -> Tensor { return scale * TensorAt(field, v); }));
    EXPECT_LT(WorstError(scaled, [&](const Index3 & v) -> Tensor { return scale * TensorAt(plain, v); }), Bound() / 5)
      << scale;
  }
}

TEST_P(EachType, CommutesWithCongruenceAndInversion)
{
  RandomTensors random(3);
  const Index3  size{ 20, 7, 6 };
  const auto    field = MakeField(size, GetParam(), [&](const Index3 &) { return random.Next(); });
  const auto    plain = Smooth(field, 0);
  const Tensor  map = random.Rotation() * Diagonal(2, 1, -0.5) * random.Rotation();
  const std::function<Tensor(const Tensor &)> changes[] = { [&](const Tensor & d) -> Tensor {
                                                             return map * d * map.transpose();
                                                           },
                                                            [](const Tensor & d) -> Tensor { return d.inverse(); } };
  for (const auto & change : changes)
  {
    const auto changed =
      Smooth(MakeField(size, GetParam(), [&](const Index3 & v) { return change(TensorAt(field, v)); }), 0);
    EXPECT_LT(WorstError(changed, [&](const Index3 & v) { return change(TensorAt(plain, v)); }), Bound());
  }
}

TEST_P(EachType, EveryForegroundOutputIsPositiveDefinite)
{
  RandomTensors random(4);
  const Index3  size{ 300, 2, 2 };
  const auto    field = MakeField(size, GetParam(), [&](const Index3 &) {
    return random.Turned(Diagonal(1e-3, random.Uniform(-1e-3, 1e-3), -1e-4));
  });
  for (const double floor : { 1e-300, 1e-20, 1e-11, 1e-8 })
  {
    const auto output = Filter({ field, {}, floor }, BoxNeighborhood(size, { 0, 0, 0 }));
    ForEachVoxel(output.box, [&](const Index3 & v) {
      ASSERT_EQ(TensorAt(output, v).cast<long double>().llt().info(), Eigen::Success) << floor;
    });
  }
}

TEST_P(EachType, IsTheSameToTheBitForAnySplit)
{
  for (unsigned seed = 0; seed < 12; ++seed)
  {
    RandomTensors      random(seed);
    const Index3       size{ seed == 0 ? 600 : 45, 37, 9 };
    const TensorInput  input{ MakeField(size, GetParam(), [&](const Index3 &) { return random.Dirty(); }),
                             {},
                             seed % 3 == 1 ? 0 : 7e-5 };
    const Neighborhood neighborhood = RandomNeighborhood(random, size);
    ScreenCounts       expected;
    const VolumeView   whole = Filter(input, neighborhood, &expected);

    const VolumeView pieces = Filled(neighborhood.OutputSize(), GetParam(), Packing::Planar);
    const Index3     end = neighborhood.OutputSize();
    const Index3     cut{ random.Integer(0, end[0]), random.Integer(0, end[1]), random.Integer(0, end[2]) };
    ScreenCounts     counts;
    ForEachVoxel(WholeBox({ 2, 2, 2 }), [&](const Index3 & corner) {
      Box piece;
      for (int axis = 0; axis < 3; ++axis)
      {
        piece[axis] = corner[axis] == 0 ? Span{ 0, cut[axis] } : Span{ cut[axis], end[axis] };
      }
      counts += TensorCenters(input, neighborhood, pieces, piece, { 1 + seed, {} });
    });
    EXPECT_EQ(WorstDifference(pieces, whole), 0) << seed;
    EXPECT_EQ(counts.nonFinite, expected.nonFinite);
    EXPECT_EQ(counts.raised, expected.raised);
    EXPECT_EQ(counts.weightless, expected.weightless);
  }
}

TEST_P(EachType, TakesASingleVoxelAndAnyWidth)
{
  const auto constant = [](const Index3 &) { return Fibre; };
  for (const Index3 & size : { Index3{ 1, 1, 1 }, Index3{ 5, 4, 1 }, Index3{ 1, 1, 7 } })
  {
    const TensorInput input{ MakeField(size, GetParam(), constant), {}, 7e-5 };
    for (const Neighborhood & neighborhood : { GaussianNeighborhood(size, Unit, { 1e300, 0, 1e-300 }),
                                               BoxNeighborhood(size, { Index{ 1 } << 62, 9, 9 }),
                                               BlockNeighborhood(size, { 1 << 30, 2, 1 << 30 }, true, 1) })
    {
      EXPECT_LT(WorstError(Filter(input, neighborhood), constant), Bound());
    }
  }
}

TEST(TensorCenters, MinimisesTheSummedDivergenceAndAgreesWithCentroids)
{
  RandomTensors                random(5);
  std::vector<Eigen::MatrixXd> members;
  const auto                   field = MakeField(
    { 3, 3, 3 }, ScalarType::Float64, [&](const Index3 &) -> Tensor { return members.emplace_back(random.Next(100)); });
  const Tensor centroid =
    TensorAt(Filter({ field, {}, 0 }, BlockNeighborhood({ 3, 3, 3 }, { 3, 3, 3 }, false, 0)), { 0, 0, 0 });
  EXPECT_LT(RelativeError(centroid, jdti::JeffreysCentroid(members)), 1e-12);

  const auto loss = [&](const Tensor & x) {
    double sum = 0;
    for (const Tensor d : members)
    {
      sum += (d.inverse() * x + x.inverse() * d).trace();
    }
    return sum;
  };
  for (int trial = 0; trial < 100; ++trial)
  {
    EXPECT_GT(loss(centroid + 1e-4 * (random.Next() - random.Next())), loss(centroid));
  }
}

TEST(TensorCenters, ReadsAndWritesFullMatrices)
{
  RandomTensors    random(6);
  const Index3     size{ 11, 3, 2 };
  const VolumeView field = MakeField(size, ScalarType::Float64, [&](const Index3 &) { return random.Dirty(); });
  const VolumeView output = AllocateVolume(ScalarType::Float64, field.box, 9, Packing::Interleaved);
  const auto       weights = GaussianNeighborhood(size, Unit, Unit);
  TensorCenters({ SelectComponents(field, { 0, 1, 2, 1, 3, 4, 2, 4, 5 }), {}, 7e-5 }, weights, output, output.box, {});
  EXPECT_EQ(WorstDifference(SelectComponents(output, { 0, 1, 2, 4, 5, 8 }), Smooth(field, 7e-5)), 0);
  EXPECT_EQ(WorstDifference(SelectComponents(output, { 0, 3, 6, 4, 7, 8 }), Smooth(field, 7e-5)), 0);
}

TEST(Neighborhood, GaussianWeightsFollowTheirDefinition)
{
  const Neighborhood weights = GaussianNeighborhood({ 99, 99, 99 }, { 2, 2.9999998, 1 }, { 2.5, 3, 0 });
  EXPECT_EQ(weights.axes[0].first, -4);
  EXPECT_EQ(weights.axes[0].Taps(), 9);
  EXPECT_NEAR(weights.axes[0].weights[5] / weights.axes[0].weights[4], std::exp(-4 / (2 * 2.5 * 2.5)), 1e-15);
  EXPECT_EQ(weights.axes[1].Taps(), 7);
  EXPECT_EQ(weights.axes[2].Taps(), 1);
  EXPECT_THROW(GaussianNeighborhood({ 9, 9, 9 }, Unit, { 1, NAN, 1 }), std::invalid_argument);
  EXPECT_THROW(BlockNeighborhood({ 9, 9, 9 }, { 2, 0, 2 }, false, 0), std::invalid_argument);
}

TEST(AutomaticFloor, FollowsAFewFibrousBlocksByDegrees)
{
  // A row of blocks of fluid, of which more and more are replaced by a tract.
  const VolumeView    field = AllocateVolume(ScalarType::Float64, WholeBox({ 200, 2, 2 }), 6, Packing::Planar);
  std::vector<double> floors;
  for (Index blocks = 0; blocks < 12; ++blocks)
  {
    ForEachIndex(field.box, [&](const Index3 & voxel) {
      const Six tensor = voxel[0] < 2 * blocks ? Six{ 1.4, 0, 0, 0.35, 0, 0.35 } : Six{ 0.95, 0, 0, 0.9, 0, 0.85 };
      for (int c = 0; c < 6; ++c)
      {
        SetValue(field, voxel, c, tensor[c] * (voxel[0] < 100 ? 1 : 3));
      }
    });
    floors.push_back(AutomaticLimits(field).floor);
  }
  EXPECT_NEAR(floors[3], 0.1 * (3.0 / 8 * 1.3 + 5.0 / 8 * 1.5) * 0.7, 1e-9);
  EXPECT_NEAR(floors[7] / floors[8], 1, 0.03);
  EXPECT_NEAR(floors[11], 0.1 * 1.3 * 0.7, 1e-9);
}

TEST(PositiveMedian, IsExactForFewValuesAndCloseForManyInAnyGrouping)
{
  for (const Index count : { 1001, 300001 })
  {
    RandomTensors       random(7);
    std::vector<double> values(static_cast<std::size_t>(count));
    std::generate(values.begin(), values.end(), [&] { return std::exp(random.Uniform(-12, -3)); });
    PositiveMedian whole;


    PositiveMedian parts;
    PositiveMedian tail;
    for (const double ignored : std::initializer_list<double>{ 0, -1, NAN, INFINITY })
    {
      parts.Add(ignored);
    }
    for (Index i = 0; i < count; ++i)
    {
      whole.Add(values[i]);
      (i < 100 ? parts : tail).Add(values[i]);
    }
    parts += tail;
    EXPECT_EQ(parts.Value(), whole.Value());

    std::sort(values.begin(), values.end());
    EXPECT_NEAR(whole.Value() / values[count / 2], 1, count < 2000 ? 0 : 1.3e-4);
  }
}

} // namespace
