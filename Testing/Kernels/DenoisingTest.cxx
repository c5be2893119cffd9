#include "ReferenceCentroid.h"
#include "jdtiDenoising.h"
#include "jdtiNeighborhoodCenters.h"
#include "WholePhantom.h"

#include <gtest/gtest.h>

namespace
{
using namespace jdti::core;
using namespace jdti::testing;

constexpr ScalarType Float = ScalarType::Float32;
constexpr ScalarType Double = ScalarType::Float64;

TensorInput
ScreenedField(const ConstVolumeView & tensors)
{
  return { tensors, {}, AutomaticLimits(tensors, {}).floor };
}

NoiseModel
NoiseOf(const TensorInput & input, unsigned threads = 1)
{
  NoiseSurvey survey(SizeOf(input.tensors.box));
  survey.Add(input, input.tensors.box, { threads, {} });
  return survey.Model();
}

VolumeView
Denoised(const TensorInput & input, Denoising denoising = {}, unsigned threads = 1)
{
  denoising.size = SizeOf(input.tensors.box);
  if (!denoising.noiseLevel && !denoising.noiseModel)
  {
    denoising.noiseModel = NoiseOf(input, threads);
  }
  VolumeView output = AllocateVolume(input.tensors.type, input.tensors.box, 6, Packing::Planar);
  DenoiseTensors(input, denoising, output, output.box, { threads, {} });
  return output;
}

template <typename TChange>
VolumeView
Changed(const ConstVolumeView & view, TChange change)
{
  return MakeField(
    SizeOf(view.box), view.type, [&](const Index3 & v) -> Tensor { return change(TensorAt(view, v), v); });
}

/** Over the truth's foreground. */
double
RootSumOfSquares(const ConstVolumeView & view, const ConstVolumeView & truth)
{
  double sum = 0;
  ForEachVoxel(truth.box, [&](const Index3 & v) {
    sum += TensorAt(truth, v).isZero(0) ? 0 : (TensorAt(view, v) - TensorAt(truth, v)).squaredNorm();
  });
  return std::sqrt(sum);
}

/** Normal noise of this size over the mean diffusivity, alike in every frame. */
Tensor
WithNoise(const Tensor & tensor, double level, RandomTensors & random)
{
  Tensor noise;
  for (int i = 0; i < 9; ++i)
  {
    const double radius = std::sqrt(-2 * std::log(1 - random.Uniform()));
    noise(i) = level * radius * std::cos(random.Uniform(0, 2 * M_PI));
  }
  return tensor + tensor.trace() / 3 * (noise + noise.transpose()) / 2;
}

NoiseModel
ModelOf(const TensorInput & input)
{
  NoiseSurvey survey(SizeOf(input.tensors.box));
  survey.Add(input, input.tensors.box, {});
  return survey.Model();
}

void
ExpectSoundOutput(const TensorInput & input, const ConstVolumeView & output)
{
  ForEachVoxel(output.box, [&](const Index3 & v) {
    const Tensor            before = TensorAt(input.tensors, v);
    const Tensor            after = TensorAt(output, v);
    const ReferenceCentroid own(before, input.limits.floor);
    if (!own.IsForeground() || before.cwiseAbs().maxCoeff() <= input.limits.negligible)
    {
      ASSERT_TRUE(after.isZero(0));
    }
    else if (input.limits.floor > 0 || !after.isZero(0) || !own.Value().isZero(0))
    {
      ASSERT_TRUE(after.allFinite());
      ASSERT_EQ(after.cast<long double>().llt().info(), Eigen::Success) << before << "\n\n" << after;
    }
  });
}

TEST(Phantom, IsBrainLikeAndTheSameHoweverItIsDrawn)
{
  const Phantom    phantom{ { 29, 35, 29 }, 20, 5 };
  const VolumeView whole = MakePhantom(phantom, Float, { 1, {} });
  EXPECT_EQ(WorstDifference(MakePhantom(phantom, Float, { 3, {} }), whole), 0);
  const VolumeView part = AllocateVolume(Float, { { { 3, 20 }, { 9, 30 }, { 11, 14 } } }, 6, Packing::Planar);
  DrawPhantom(phantom, part, {});
  EXPECT_EQ(WorstDifference(part, whole), 0);
  EXPECT_GT(WorstDifference(MakePhantom({ phantom.size, 20, 6 }), whole), 0.1);

  double foreground = 0;
  ForEachVoxel(whole.box, [&](const Index3 & v) { foreground += TensorAt(whole, v).isZero(0) ? 0 : 1; });
  EXPECT_NEAR(foreground / static_cast<double>(VoxelCount(whole.box)), 0.36, 0.01);
}

TEST(Phantom, TheFitIsExactWithoutNoise)
{
  const Phantom phantom{ { 20, 24, 3 }, 1e12 };
  EXPECT_LT(WorstDifference(MakePhantom(phantom, Double), MakePhantom(phantom.Truth(), Double)), 1e-9);
}

TEST(Phantom, OneSliceHasFibersAlongEachAxis)
{
  const VolumeView slice = MakePhantom({ { 60, 72, 1 }, 0 });
  Eigen::Array3i   counts(0, 0, 0);
  ForEachVoxel(slice.box, [&](const Index3 & v) {
    counts += (TensorAt(slice, v).diagonal().array() > 0.62 * TensorAt(slice, v).trace()).cast<int>();
  });
  EXPECT_GT(counts.minCoeff(), 30);
}

TEST(Phantom, RefusesBadParameters)
{
  EXPECT_THROW(MakePhantom({ { 4, 0, 4 } }), std::invalid_argument);
  EXPECT_THROW(MakePhantom({ { 4, 4, 4 }, -1 }), std::invalid_argument);
  EXPECT_THROW(MakePhantom({ { 4, 4, 4 }, NAN }), std::invalid_argument);
}

TEST(NoiseSurvey, PassesFromCubesToSquaresByDegrees)
{
  // The two shapes lie in tissues whose noise differs by a factor of 2.
  NoiseSurvey survey({ 64, 64, 64 });
  survey.entries.assign(100, { 0, 7, 0.006F, { 0.006F, 0.006F, 0.006F } });
  std::vector<double> levels;
  while (survey.entries.size() < 1100)
  {
    survey.entries.insert(survey.entries.end(), 10, { 0, 3, 0.024F, { 0.024F, 0.024F, 0.024F } });
    levels.push_back(survey.Model().level);
  }
  EXPECT_NEAR(levels.front(), 0.1, 1e-6);
  EXPECT_NEAR(levels.back(), 0.2, 1e-6);
  EXPECT_EQ(
    std::adjacent_find(levels.begin(), levels.end(), [](double a, double b) { return std::abs(a - b) > 0.003; }),
    levels.end());
}

TEST(NoiseLevel, IsTheRelativeErrorOfADiffusivity)
{
  for (const Index3 size : { Index3{ 24, 24, 24 }, Index3{ 100, 1, 100 }, Index3{ 1, 1, 9000 } })
  {
    for (const double level : { 0.002, 0.08 })
    {
      RandomTensors random(1);
      const auto    field = MakeField(size, Float, [&](const Index3 & v) {
        return WithNoise(v[2] < 12 ? Diagonal(1.5e-3, 5e-4, 5e-4) : Diagonal(3e-3, 3e-3, 3e-3), level, random);
      });
      EXPECT_NEAR(NoiseOf({ field, {} }).level / level, 1, 0.07) << size[0] << " " << level;
    }
  }
}

TEST(NoiseLevel, IsFoundWhereNeighborsShareTheirNoise)
{
  // The sum of two neighbours' independent noise has a correlation of a half, along that axis alone.
  const Tensor  fiber = Diagonal(1.3e-3, 6e-4, 5e-4);
  RandomTensors random(7);
  const auto white = MakeField({ 26, 26, 26 }, Double, [&](const Index3 &) { return WithNoise(fiber, 0.08, random); });
  EXPECT_EQ(ModelOf(ScreenedField(white)).detail, 0);
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto       field = MakeField({ 25, 25, 25 }, Double, [&](const Index3 & v) -> Tensor {
      Index3 next = v;
      ++next[axis];
      return fiber + (TensorAt(white, v) + TensorAt(white, next) - 2 * fiber) / std::sqrt(2);
    });
    const NoiseModel model = ModelOf(ScreenedField(field));
    EXPECT_NEAR(model.level, 0.08, 0.004);
    for (int other = 0; other < 3; ++other)
    {
      EXPECT_NEAR(model.correlation[other], other == axis ? 0.5 : 0, 0.04);
    }
  }
}

TEST(NoiseLevel, DoesNotDependOnTheSplit)
{
  // The larger is surveyed on a lattice.
  for (const Index3 size : { Index3{ 21, 50, 17 }, Index3{ 70, 80, 60 } })
  {
    const TensorInput input = ScreenedField(MakePhantom({ size }));
    NoiseSurvey       survey(size), other(size);
    survey.Add(input, { { { 9, size[0] }, { 0, size[1] }, { 0, 7 } } }, { 3, {} });
    other.Add(input, { { { 0, size[0] }, { 0, size[1] }, { 7, size[2] } } }, { 1, {} });
    survey.Add(input, { { { 0, 9 }, { 0, size[1] }, { 0, 7 } } }, { 2, {} });
    survey.Merge(other);
    EXPECT_EQ(survey.Model().level, NoiseOf(input).level);
    EXPECT_EQ(survey.lattice > 0, size[0] == 70);
  }
}

TEST(Denoising, RemovesNoiseOnEveryInstructionSetAndShape)
{
  for (const Index3 size : { Index3{ 36, 44, 20 }, Index3{ 90, 110, 1 }, Index3{ 1, 110, 90 } })
  {
    const Phantom     phantom{ size };
    const TensorInput input = ScreenedField(MakePhantom(phantom));
    const VolumeView  truth = MakePhantom(phantom.Truth());
    const VolumeView  inDouble = Denoised(ScreenedField(MakePhantom(phantom, Double)));
    EXPECT_LT(RootSumOfSquares(inDouble, truth), 0.55 * RootSumOfSquares(input.tensors, truth)) << size[0];
    ForEachInstructionSet(
      [&](const auto & name) { EXPECT_LT(WorstDifference(Denoised(input), inDouble), 1e-4) << name; });
  }
}

TEST(Denoising, IsARescaledJeffreysCentroid)
{
  // Two voxels, each the other's only neighbour. With weights t and 1 - t, the centroid of diagonal tensors a and b is
  // sqrt((t a + (1 - t) b) / (t / a + (1 - t) / b)): one ratio of components fixes t, and the other must then follow.
  const Eigen::Array3d a(1, 1, 1), b(1, 3, 9);
  const auto           field =
    MakeField({ 2, 1, 1 }, Double, [&](const Index3 & v) { return Tensor((v[0] == 0 ? a : b).matrix().asDiagonal()); });
  const Eigen::Array3d result = TensorAt(Denoised({ field, {} }, { {}, { 1, 1, 1 }, 1, 4.0 }), { 0, 0, 0 }).diagonal();
  const double         square = std::pow(result[1] / result[0], 2);
  const double         t = (3 - square / 3) / (2 + 2 * square / 3);
  const Eigen::Array3d centroid = ((t * a + (1 - t) * b) / (t / a + (1 - t) / b)).sqrt();
  EXPECT_GT(t, 0.05);
  EXPECT_LT(t, 0.95);
  EXPECT_NEAR(result[2] / result[0], centroid[2], 1e-10);
}

TEST(Denoising, DoesNotShrinkNoisyTensors)
{
  RandomTensors random(2);
  const Tensor  truth = Diagonal(1.5e-3, 5e-4, 5e-4);
  const auto    field = MakeField({ 20, 20, 20 }, Float, [&](const Index3 &) { return WithNoise(truth, 0.2, random); });
  const VolumeView output = Denoised(ScreenedField(field));
  double           trace = 0;
  ForEachVoxel(output.box, [&](const Index3 & v) { trace += TensorAt(output, v).trace() / 8000; });
  EXPECT_NEAR(trace / truth.trace(), 1, 0.01);
}

TEST(Denoising, KeepsAThinTractAndASingleVoxelLesion)
{
  RandomTensors random(3);
  const auto    truthAt = [](const Index3 & v) {
    const double size = v == Index3{ 4, 4, 4 } ? 1.6e-3 : 8e-4;
    return v[1] == 10 && v[2] == 10 ? Diagonal(1.6e-3, 4e-4, 4e-4) : Diagonal(size, size, size);
  };
  const auto field =
    MakeField({ 16, 16, 16 }, Float, [&](const Index3 & v) { return WithNoise(truthAt(v), 0.06, random); });
  EXPECT_LT(WorstError(Denoised(ScreenedField(field)), truthAt), 0.17);
}

TEST(Denoising, LeavesNoiselessInputAlone)
{
  const auto ball = MakeField({ 15, 15, 15 }, Float, [](const Index3 & v) -> Tensor {
    const Tensor inside = v[0] < 7 ? Diagonal(1.7e-3, 3e-4, 3e-4) : Diagonal(1e-3, 1e-3, 1e-3);
    return std::hypot(v[0] - 7, v[1] - 7, v[2] - 7) < 6 ? inside : Tensor::Zero();
  });
  EXPECT_EQ(NoiseOf(ScreenedField(ball)).level, 0);
  EXPECT_LT(WorstDifference(Denoised(ScreenedField(ball)), ball), 1e-5);
  const VolumeView truth = MakePhantom({ { 40, 48, 40 }, 0 });
  EXPECT_LT(WorstDifference(Denoised(ScreenedField(truth)), truth), 0.01);
}

TEST(Denoising, StrengthRunsFromTheFloorAloneToMoreSmoothing)
{
  const TensorInput input = ScreenedField(MakePhantom({ { 24, 28, 12 }, 8 }));
  const auto        floored = ReferenceCenters(input, BoxNeighborhood({ 24, 28, 12 }, { 0, 0, 0 }));
  EXPECT_LT(WorstDifference(Denoised(input, { {}, { 1, 1, 1 }, 0 }), floored), 1e-4);
  double previous = 0;
  for (const double strength : { 0.3, 1.0, 2.0, 1e300 })
  {
    const double change = RootSumOfSquares(Denoised(input, { {}, { 1, 1, 1 }, strength }), floored);
    EXPECT_GT(change, 1.1 * previous) << strength;
    previous = change;
  }
}

TEST(Denoising, CommutesWithScalingRotationAndReflectionOfTheGrid)
{
  const VolumeView noisy = MakePhantom({ { 20, 24, 14 }, 10 });
  const VolumeView plain = Denoised(ScreenedField(noisy));
  const Tensor     rotation = RandomTensors(4).Rotation();
  for (const double scale : { 1e-12, 1.0, 1e6 })
  {
    const auto moved = [&](const ConstVolumeView & view) {
      return Changed(view, [&](const Tensor &, const Index3 & v) -> Tensor {
        return scale * rotation * TensorAt(view, { 19 - v[0], v[1], 13 - v[2] }) * rotation.transpose();
      });
    };
    EXPECT_LT(WorstDifference(Denoised(ScreenedField(moved(noisy))), moved(plain)), 1e-4) << scale;
  }
}

TEST(Denoising, KeepsTheRulesOnDirtyInputWhateverTheSplit)
{
  RandomTensors random(5);
  for (int trial = 0; trial < 24; ++trial)
  {
    const Index3      size{ trial % 8 == 0 ? 330 : random.Integer(1, 22), random.Integer(1, 12), random.Integer(1, 9) };
    const ScalarType  type = trial % 3 == 0 ? Double : Float;
    const auto        field = MakeField(size, type, [&](const Index3 &) -> Tensor {
      const Index kind = random.Integer(0, 40);
      return kind > 2 ? random.Dirty() : random.Next(1e6) * std::pow(1e30, static_cast<double>(kind - 1));
    });
    const TensorInput input{ field, {}, trial % 2 == 0 ? 0 : 7e-5 };
    Denoising         denoising{ size, { random.Uniform(1, 4), random.Uniform(1, 4), random.Uniform(1, 4) }, 2 };
    const VolumeView  whole = AllocateVolume(type, field.box, 6, Packing::Interleaved);
    denoising.noiseModel = NoiseOf(input);
    DenoiseTensors(input, denoising, whole, whole.box, { 1, {} });
    ExpectSoundOutput(input, whole);

    const VolumeView pieces = AllocateVolume(type, field.box, 6, Packing::Planar);
    const Index      cut = random.Integer(0, size[trial / 3 % 3]);
    ScreenCounts     counts;
    for (const Span span : { Span{ 0, cut }, Span{ cut, size[trial / 3 % 3] } })
    {
      Box region = field.box;
      region[trial / 3 % 3] = span;
      if (!span.Empty())
      {
        // A copy of just the support, so that a read beyond it shows under the address sanitizer.
        const VolumeView part = AllocateVolume(type, denoising.Support().Reach(region), 6, Packing::Interleaved);
        ForEachVoxel(part.box, [&](const Index3 & v) { SetTensor(part, v, TensorAt(field, v)); });
        counts += DenoiseTensors({ part, {}, input.limits }, denoising, pieces, region, { 3, {} });
      }
    }
    EXPECT_EQ(WorstDifference(pieces, whole), 0) << trial;

    const VolumeView smoothed = AllocateVolume(type, field.box, 6, Packing::Planar);
    const auto       expected = TensorCenters(input, BoxNeighborhood(size, { 0, 0, 0 }), smoothed, field.box, {});
    EXPECT_EQ(std::tie(counts.nonFinite, counts.raised, counts.weightless),
              std::tie(expected.nonFinite, expected.raised, expected.weightless));
  }
}

TEST(Denoising, FillsATensorWithNoWeightFromItsNeighbors)
{
  const Tensor good = Diagonal(1.7e-3, 3e-4, 3e-4);
  const auto field = MakeField({ 9, 1, 1 }, Float, [&](const Index3 & v) -> Tensor { return v[0] < 3 ? good : -good; });
  const auto output = Denoised({ field, {} });
  EXPECT_LT(RelativeError(TensorAt(output, { 4, 0, 0 }), good), 1e-5);
  EXPECT_TRUE(TensorAt(output, { 8, 0, 0 }).isZero(0));
}

TEST(Denoising, MendsAFailedFit)
{
  RandomTensors random(8);
  const Tensor  truth = Diagonal(1e-3, 7e-4, 7e-4);
  for (const Tensor & failed : { Diagonal(-2e-4, 5e-4, 3e-3), Diagonal(-1e-3, -1e-3, -1e-3) })
  {
    const auto field = MakeField({ 12, 12, 12 }, Float, [&](const Index3 & v) {
      return v == Index3{ 5, 6, 7 } ? failed : WithNoise(truth, 0.05, random);
    });
    EXPECT_LT(RelativeError(TensorAt(Denoised(ScreenedField(field)), { 5, 6, 7 }), truth), 0.06);
  }
}

TEST(Denoising, AirInAnUnmaskedFitDoesNotChangeTheBrain)
{
  const Phantom    phantom{ { 36, 44, 30 } };
  const VolumeView masked = MakePhantom(phantom);
  const VolumeView truth = MakePhantom(phantom.Truth());
  RandomTensors    random(6);
  const VolumeView unmasked = Changed(masked, [&](const Tensor & tensor, const Index3 &) -> Tensor {
    const Tensor shape = random.Turned(Diagonal(random.Uniform(-1), random.Uniform(-1), random.Uniform(-1)));
    return tensor.isZero(0) ? 5e-4 * (shape + random.Uniform(-1) * Tensor::Identity()) : tensor;
  });
  EXPECT_NEAR(NoiseOf(ScreenedField(unmasked)).level / NoiseOf(ScreenedField(masked)).level, 1, 0.15);
  EXPECT_LT(RootSumOfSquares(Denoised(ScreenedField(unmasked)), truth),
            1.15 * RootSumOfSquares(Denoised(ScreenedField(masked)), truth));
}

TEST(Denoising, TheSupportIsKnownBeforeTheNoise)
{
  const Box voxel{ { { 20, 21 }, { 20, 21 }, { 20, 21 } } };
  for (const Vector3 spacing : { Vector3{ 1, 1, 1 }, Vector3{ 1, 1, 2.6 }, Vector3{ 0.5, 1, 9 } })
  {
    const Box before = Denoising{ { 41, 41, 41 }, spacing }.Support().Reach(voxel);
    for (const double level : { 1e-6, 0.07, 100.0 })
    {
      const Box after = Denoising{ { 41, 41, 41 }, spacing, 1, level }.Support().Reach(voxel);
      EXPECT_TRUE(Contains(before, after) && Contains(after, before)) << level;
    }
  }
}

TEST(Denoising, RefusesBadParameters)
{
  const TensorInput input = ScreenedField(MakePhantom({ { 4, 4, 4 } }));
  for (const double bad : { -1.0, double{ NAN }, double{ INFINITY } })
  {
    EXPECT_THROW(Denoised(input, { {}, { 1, 1, 1 }, bad }), std::invalid_argument);
    EXPECT_THROW(Denoised(input, { {}, { 1, 1, 1 }, 1, bad }), std::invalid_argument);
    EXPECT_THROW(Denoised(input, { {}, { 1, bad, 1 } }), std::invalid_argument);
  }
  const VolumeView output = AllocateVolume(Float, WholeBox({ 4, 4, 4 }), 6, Packing::Planar);
  EXPECT_THROW(DenoiseTensors(input, { { 4, 4, 40 } }, output, output.box, {}), std::invalid_argument);
}

} // namespace
