// Normals, probabilities and the flat means of tensors, against the Centroids layer on each voxel's neighbourhood.
#include "VoxelValues.h"
#include "jdtiCategorical.h"
#include "jdtiNeighborhoodCenters.h"
#include "jdtiNormal.h"

#include <gtest/gtest.h>

#include <optional>

namespace
{
using namespace jdti;
using namespace jdti::core;
using namespace jdti::testing;
using Eigen::Vector3d;
using Eigen::VectorXd;

constexpr Center NormalKinds[] = { Center::Jeffreys,
                                   Center::JeffreysFisherRao,
                                   Center::GaussBregman,
                                   Center::CalvoOller };
constexpr Center ProbabilityKinds[] = { Center::Jeffreys, Center::JeffreysFisherRao, Center::GaussBregman };
constexpr Index3 Size{ 21, 4, 3 };

std::vector<Neighborhood>
SomeWeights()
{
  return { GaussianNeighborhood(Size, { 1, 1, 1 }, { 0.6, 0.3, 0.33 }),
           BlockNeighborhood(Size, { 2, 3, 2 }, false, 0) };
}

template <typename TMember>
struct WeightedSet
{
  std::vector<TMember> members;
  std::vector<double>  weights;
};

/** The neighbours of an output that `memberAt` gives a value for; none if it gives none in the output's own block. */
template <typename TMember, typename TMemberAt>
WeightedSet<TMember>
Gather(const Neighborhood & neighborhood, const Index3 & output, TMemberAt memberAt)
{
  WeightedSet<TMember> set;
  bool                 foreground = false;
  const Box            self{
    { Span{ 0, 1 }.Shifted(output[0]), Span{ 0, 1 }.Shifted(output[1]), Span{ 0, 1 }.Shifted(output[2]) }
  };
  ForEachVoxel(neighborhood.Reach(self), [&](const Index3 & voxel) {
    if (const std::optional<TMember> member = memberAt(voxel))
    {
      set.members.push_back(*member);
      set.weights.push_back(1);
      int ownedAxes = 0;
      for (int i = 0; i < 3; ++i)
      {
        const auto & [stride, first, weights] = neighborhood.axes[i];
        set.weights.back() *= weights[voxel[i] - output[i] * stride - first];
        ownedAxes += voxel[i] / stride == output[i] ? 1 : 0;
      }
      foreground = foreground || ownedAxes == 3;
    }
  });
  return foreground ? set : WeightedSet<TMember>{};
}

template <typename TMember>
TMember
CenterOf(const WeightedSet<TMember> & set, Center center)
{
  if constexpr (std::is_same_v<TMember, Normal>)
  {
    if (center == Center::CalvoOller)
    {
      return CalvoOllerCenter(set.members, set.weights);
    }
  }
  if (center == Center::Jeffreys)
  {
    return JeffreysCentroid(set.members, set.weights);
  }
  return center == Center::GaussBregman ? GaussBregmanCenter(set.members, set.weights)
                                        : JeffreysFisherRaoCenter(set.members, set.weights);
}

template <typename TFunction>
Tensor
OfEigenvalues(const Tensor & tensor, TFunction function)
{
  const Eigen::SelfAdjointEigenSolver<Tensor> solver(tensor);
  return solver.eigenvectors() * solver.eigenvalues().unaryExpr(function).asDiagonal() *
         solver.eigenvectors().transpose();
}

std::optional<Tensor>
Screened(const TensorInput & input, const Index3 & voxel)
{
  const Tensor tensor = TensorAt(input.tensors, voxel);
  if (!tensor.allFinite() || tensor.isZero(0) || (input.mask && *input.mask.At<std::uint8_t>(voxel) == 0))
  {
    return {};
  }
  return input.limits.floor == 0
           ? tensor
           : OfEigenvalues(tensor, [&](double value) { return std::max(value, input.limits.floor); });
}

VolumeView
Poisoned(const Index3 & size, ScalarType type, int components)
{
  return MakeChannels(size, type, components, [=](const Index3 &) { return VectorXd::Constant(components, NAN); });
}

VolumeView
RandomMask(RandomTensors & random)
{
  VolumeView mask = AllocateVolume(ScalarType::UInt8, WholeBox(Size), 1, Packing::Planar);
  ForEachVoxel(mask.box, [&](const Index3 & voxel) { *mask.At<std::uint8_t>(voxel) = random.Integer(0, 9); });
  return mask;
}

struct Filtered
{
  NormalOutput output;
  ScreenCounts counts;
};

Filtered
FilterFamily(const NormalInput & input, const Neighborhood & weights, Center center)
{
  const ScalarType   type = input.means.type;
  const NormalOutput output{ Poisoned(weights.OutputSize(), type, 6), Poisoned(weights.OutputSize(), type, 3) };
  return { output, NormalCenters(input, weights, output, output.means.box, { 2, {} }, center) };
}

VolumeView
FilterFamily(const ProbabilityInput & input, const Neighborhood & weights, Center center)
{
  const VolumeView output = Poisoned(weights.OutputSize(), input.probabilities.type, input.probabilities.Components());
  EXPECT_EQ(ProbabilityCenters(input, weights, output, output.box, { 2, {} }, center).unconverged, 0);
  return output;
}

/** `bound` is on the root of the divergence: about the error in standard deviations. */
void
ExpectReference(const NormalInput & input, double bound)
{
  const auto normalAt = [&](const Index3 & voxel) -> std::optional<Normal> {
    const auto     covariance = Screened(input.covariances, voxel);
    const VectorXd mean = ValuesAt(input.means, voxel);
    return covariance && mean.allFinite() ? std::optional(Normal{ mean, *covariance }) : std::nullopt;
  };
  for (const Neighborhood & weights : SomeWeights())
  {
    for (const Center center : NormalKinds)
    {
      std::vector<std::optional<Normal>> expected;
      ForEachVoxel(WholeBox(weights.OutputSize()), [&](const Index3 & voxel) {
        const auto set = Gather<Normal>(weights, voxel, normalAt);
        expected.push_back(set.members.empty() ? std::nullopt : std::optional(CenterOf(set, center)));
      });
      ForEachInstructionSet([&](const std::string & name) {
        const Filtered filtered = FilterFamily(input, weights, center);
        auto           next = expected.begin();
        double         worst = 0;
        ForEachVoxel(filtered.output.means.box, [&](const Index3 & voxel) {
          const Normal actual{ ValuesAt(filtered.output.means, voxel), TensorAt(filtered.output.covariances, voxel) };
          const auto & normal = *next++;
          EXPECT_TRUE(normal || (actual.mean.isZero(0) && actual.covariance.isZero(0)));
          worst = std::max(worst, normal ? NormalFamily().Gap(actual, *normal) : 0);
        });
        EXPECT_LT(worst, bound) << center << " on " << name;
        EXPECT_EQ(filtered.counts.unconverged, 0) << center << " on " << name;
      });
    }
  }
}

/** Standard deviations are at most 0.045. */
NormalInput
RandomNormals(ScalarType type, double condition, double spread, double shift)
{
  RandomTensors random(1);
  return { { MakeField(Size, type, [&](const Index3 &) { return random.Next(condition); }), {}, 0 },
           MakeChannels(Size, type, 3, [&](const Index3 &) -> Vector3d {
             return 0.04 * (spread * random.Uniform() * random.Rotation().col(0) + Vector3d(shift, -shift, shift));
           }) };
}

TEST(NormalCenters, MatchTheReferenceOnDirtyMaskedVolumes)
{
  for (const ScalarType type : { ScalarType::Float32, ScalarType::Float64 })
  {
    RandomTensors random(2);
    const auto    dirtyMean = [&](const Index3 &) -> Vector3d {
      const auto kind = static_cast<double>(random.Integer(-1, 8));
      return kind < 0 ? Vector3d(0, INFINITY, 0) : Vector3d(kind * 0.02 * random.Rotation().col(0));
    };
    const VolumeView  covariances = MakeField(Size, type, [&](const Index3 &) { return random.Dirty(); });
    const NormalInput input{ { covariances, RandomMask(random), 5e-5 }, MakeChannels(Size, type, 3, dirtyMean) };
    ExpectReference(input, type == ScalarType::Float32 ? 1e-5 : 1e-10);
  }
}

TEST(NormalCenters, MatchTheReferenceForDistantBadlyConditionedAndShiftedNormals)
{
  ExpectReference(RandomNormals(ScalarType::Float64, 1e4, 30, 0), 1e-8);
  ExpectReference(RandomNormals(ScalarType::Float64, 10, 1e4, 0), 1e-6);
  ExpectReference(RandomNormals(ScalarType::Float64, 10, 1, 1e3), 1e-8);
  ExpectReference(RandomNormals(ScalarType::Float64, 10, 1, 1e5), 1e-6);
  ExpectReference(RandomNormals(ScalarType::Float64, 1, 0, 0), 1e-11);
}

TEST(NormalCenters, ScaleWithTheirInputAndIgnoreHowTheRegionIsSplit)
{
  const NormalInput input = RandomNormals(ScalarType::Float64, 100, 3, 0);
  const double      scale = std::ldexp(1, -40);
  const auto        scaled = [](const ConstVolumeView & view, double factor) {
    return MakeChannels(
      Size, view.type, view.Components(), [&](const Index3 & v) -> VectorXd { return factor * ValuesAt(view, v); });
  };
  const NormalInput  tiny{ { scaled(input.covariances.tensors, scale * scale), {}, 0 }, scaled(input.means, scale) };
  const Neighborhood weights = SomeWeights()[0];
  for (const Center center : NormalKinds)
  {
    const NormalOutput whole = FilterFamily(input, weights, center).output;
    const NormalOutput pieces{ Poisoned(Size, ScalarType::Float64, 6), Poisoned(Size, ScalarType::Float64, 3) };
    for (const Span span : { Span{ 0, 3 }, Span{ 3, 10 }, Span{ 10, Size[0] } })
    {
      NormalCenters(tiny, weights, pieces, { span, Span{ 0, Size[1] }, Span{ 0, Size[2] } }, { 1, {} }, center);
    }
    EXPECT_TRUE(SameValues(pieces.means, scaled(whole.means, scale))) << center;
    EXPECT_TRUE(SameValues(pieces.covariances, scaled(whole.covariances, scale * scale))) << center;
  }
}

TEST(NormalCenters, ReportMeansThatSwampTheCovariance)
{
  for (const Center center : NormalKinds)
  {
    NormalInput  input = RandomNormals(ScalarType::Float64, 10, 1, 1e11);
    const Tensor covariance = Vector3d(1e-3, 2e-3, 3e-3).asDiagonal();
    input.covariances.tensors = MakeField(Size, ScalarType::Float64, [&](const Index3 &) { return covariance; });
    const Filtered filtered = FilterFamily(input, SomeWeights()[0], center);
    EXPECT_EQ(filtered.counts.unconverged, VoxelCount(WholeBox(Size)));
    EXPECT_NEAR(ValuesAt(filtered.output.means, { 3, 2, 1 })[0], 4e9, 0.04);
    EXPECT_LT((TensorAt(filtered.output.covariances, { 3, 2, 1 }) - covariance).norm(), 1e-12);
  }
}

TEST(NormalCenters, FillAWeightlessVoxelFromItsNeighbours)
{
  const Index3      size{ 5, 1, 1 };
  const double      smallest[] = { 1, -1, 1, 1, -1 };
  const NormalInput input{
    { MakeField(size, ScalarType::Float32, [&](const Index3 & v) { return Diagonal(3, 2, smallest[v[0]]); }), {}, 0 },
    MakeChannels(size,
                 ScalarType::Float32,
                 3,
                 [](const Index3 & v) { return Vector3d(v[0] == 1 ? 99 : 7, v[0] == 3 ? NAN : 0, 0); })
  };
  const Filtered filtered = FilterFamily(input, BoxNeighborhood(size, { 1, 0, 0 }), Center::Jeffreys);
  EXPECT_LT(RelativeError(TensorAt(filtered.output.covariances, { 1, 0, 0 }), Diagonal(3, 2, 1)), 1e-6);
  EXPECT_NEAR(ValuesAt(filtered.output.means, { 1, 0, 0 })[0], 7, 1e-6);
  EXPECT_TRUE(TensorAt(filtered.output.covariances, { 4, 0, 0 }).isZero(0));
  EXPECT_EQ(filtered.counts.weightless, 2);
  EXPECT_EQ(filtered.counts.nonFinite, 1);
  EXPECT_EQ(filtered.counts.unconverged, 0);
}

TEST(ProbabilityCenters, MatchTheReferenceOnDirtyMaskedVolumes)
{
  RandomTensors random(3);
  const auto    dirty = [&] {
    const double values[] = { 0, 0, -0.01, std::pow(10, random.Uniform(-30, 0)), random.Integer(0, 19) == 0 ? NAN : 1 };
    const Index  kind = random.Integer(0, 9);
    return kind < 5 ? values[kind] : random.Uniform();
  };
  for (const auto & [classes, floor] : { std::pair(2, 1e-6), std::pair(3, 1e-200), std::pair(17, 1e-3) })
  {
    const ScalarType       type = classes == 2 ? ScalarType::Float32 : ScalarType::Float64;
    const ProbabilityInput input{ MakeChannels(Size,
                                               type,
                                               classes,
                                               [&, n = classes](const Index3 &) -> VectorXd {
                                                 return VectorXd::Zero(n).unaryExpr([&](double) { return dirty(); });
                                               }),
                                  RandomMask(random),
                                  floor };
    const auto memberAt = [&](const Index3 & voxel) -> std::optional<Categorical> {
      const VectorXd p = ValuesAt(input.probabilities, voxel);
      if (!p.allFinite() || p.maxCoeff() <= 0 || *input.mask.At<std::uint8_t>(voxel) == 0)
      {
        return {};
      }
      return Categorical{ (p / p.cwiseMax(0).sum()).cwiseMax(input.floor) };
    };
    for (const Neighborhood & weights : SomeWeights())
    {
      for (const Center center : ProbabilityKinds)
      {
        const VolumeView expected =
          MakeChannels(weights.OutputSize(), ScalarType::Float64, classes, [&](const Index3 & voxel) -> VectorXd {
            const auto set = Gather<Categorical>(weights, voxel, memberAt);
            return set.members.empty() ? VectorXd::Zero(input.probabilities.Components())
                                       : CenterOf(set, center).probabilities;
          });
        ForEachInstructionSet([&](const std::string & name) {
          const VolumeView output = FilterFamily(input, weights, center);
          ForEachVoxel(output.box, [&](const Index3 & voxel) {
            const Eigen::ArrayXd p = ValuesAt(expected, voxel);
            const double         bound = type == ScalarType::Float32 ? 1e-5 : 1e-10;
            ASSERT_TRUE(((ValuesAt(output, voxel).array() - p).abs() <= bound * p).all()) << center << " on " << name;
          });
        });
      }
    }
  }
}

TEST(ProbabilityCenters, WithFloorZeroTakeTheLimitAndSumToOne)
{
  // Blocks of two: pure; two pure classes that tie; and one class that is never zero.
  const Index3   size{ 6, 1, 1 };
  const Vector3d rows[] = { { 0, 1, 0 }, { 0, 1, 0 }, { 1, 0, 0 }, { 0, 0, 1 }, { 0.5, 0.5, 0 }, { 0, 0.5, 0.5 } };
  const ProbabilityInput input{
    MakeChannels(size, ScalarType::Float64, 3, [&](const Index3 & v) { return rows[v[0]]; }), {}, 0
  };
  for (const Center center : ProbabilityKinds)
  {
    const VolumeView output = FilterFamily(input, BlockNeighborhood(size, { 2, 1, 1 }, false, 0), center);
    const Vector3d   midpoint = Vector3d(0.25, std::pow(std::sqrt(0.5) + 1, 2), 0.25) / (2 + std::sqrt(2.0));
    EXPECT_EQ(ValuesAt(output, { 0, 0, 0 }), rows[0]);
    EXPECT_EQ(ValuesAt(output, { 1, 0, 0 }), Vector3d(0.5, 0, 0.5));
    EXPECT_LT((ValuesAt(output, { 2, 0, 0 }) - (center == Center::JeffreysFisherRao ? midpoint : rows[0])).norm(),
              1e-14);
  }
}

TEST(ProbabilityCenters, CountWhatTheyRepairAndRefuseWhatTheyCannotUse)
{
  const Index3     size{ 6, 1, 1 };
  const Vector3d   rows[] = { { 0.2, 0.3, 0.5 },    { 0, 1, 0 },   { 20, 30, 50 },
                              { -0.001, 0.5, 0.5 }, { NAN, 1, 0 }, { 0, 0, 0 } };
  const VolumeView maps = MakeChannels(size, ScalarType::Float32, 3, [&](const Index3 & v) { return rows[v[0]]; });
  const VolumeView output = Poisoned(size, ScalarType::Float32, 3);
  const auto       run = [&](const ProbabilityInput & input, Center center = Center::Jeffreys) {
    return ProbabilityCenters(input, BoxNeighborhood(size, { 1, 0, 0 }), output, output.box, {}, center);
  };
  const ScreenCounts counts = run({ maps, {} });
  EXPECT_EQ(counts.raised, 2);
  EXPECT_EQ(counts.improper, 2);
  EXPECT_EQ(counts.nonFinite, 1);
  EXPECT_THROW(run({ maps, {}, 0.34 }), std::invalid_argument);
  EXPECT_THROW(run({ maps, {}, -1 }), std::invalid_argument);
  EXPECT_THROW(run({ maps, {} }, Center::CalvoOller), std::invalid_argument);
  EXPECT_THROW(run({ SelectComponents(maps, { 0 }), {} }), std::invalid_argument);
  EXPECT_THROW(run({ SelectComponents(maps, { 0, 1 }), {} }), std::invalid_argument);
}

TEST(TensorCenters, GiveTheFlatMeansAndTakeTheClosedFormForTheOthers)
{
  RandomTensors     random(4);
  const TensorInput input{ MakeField(Size, ScalarType::Float64, [&](const Index3 &) { return random.Dirty(); }),
                           RandomMask(random),
                           5e-5 };
  for (const Neighborhood & weights : SomeWeights())
  {
    const auto filter = [&](Center center) {
      const VolumeView output = Poisoned(weights.OutputSize(), ScalarType::Float64, 6);
      TensorCenters(input, weights, output, output.box, {}, center);
      return output;
    };
    for (const bool logarithmic : { false, true })
    {
      const auto expectedAt = [&](const Index3 & output) -> Tensor {
        const auto set = Gather<Tensor>(weights, output, [&](const Index3 & voxel) { return Screened(input, voxel); });
        const auto shares = set.members.empty() ? set.weights : NormalizeWeights(set.weights, set.weights.size());
        Tensor     mean = Tensor::Zero();
        for (std::size_t i = 0; i < shares.size(); ++i)
        {
          mean += shares[i] *
                  (logarithmic ? OfEigenvalues(set.members[i], [](double x) { return std::log(x); }) : set.members[i]);
        }
        return logarithmic && !shares.empty() ? OfEigenvalues(mean, [](double x) { return std::exp(x); }) : mean;
      };
      ForEachInstructionSet([&](const std::string & name) {
        EXPECT_LT(WorstError(filter(logarithmic ? Center::LogEuclidean : Center::Euclidean), expectedAt), 1e-12)
          << name;
      });
    }
    for (const Center center : NormalKinds)
    {
      EXPECT_TRUE(SameValues(filter(center), filter(Center::Jeffreys)));
    }
  }
}

} // namespace
