#include "ReferenceCentroid.h"
#include "jdtiSubjectMean.h"

#include <gtest/gtest.h>

namespace
{
using namespace jdti::core;
using namespace jdti::testing;

struct Mean
{
  VolumeView   centroids;
  VolumeView   dispersion;
  ScreenCounts counts;
};

Mean
Average(const std::vector<VolumeView> & subjects,
        const std::vector<double> &     weights,
        double                          floor,
        double                          coverage = 0)
{
  const Box   box = subjects[0].box;
  Mean        result{ MakeField(SizeOf(box), subjects[0].type, [](const Index3 &) { return Tensor::Constant(NAN); }),
               AllocateVolume(ScalarType::Float64, box, 1, Packing::Planar),
               {} };
  SubjectMean mean(box);
  for (std::size_t i = 0; i < subjects.size(); ++i)
  {
    result.counts += mean.Add({ subjects[i], {}, floor }, weights[i], { 2, {} });
  }
  mean.Write(result.centroids, result.dispersion, coverage, { 2, {} });
  return result;
}

template <typename TDraw>
std::vector<VolumeView>
Subjects(int count, ScalarType type, TDraw draw)
{
  std::vector<VolumeView> subjects;
  for (int i = 0; i < count; ++i)
  {
    subjects.push_back(MakeField(
      { 21, 4, 3 }, type, [&](const Index3 &) { return draw(); }, i % 2 == 0 ? Packing::Planar : Packing::Interleaved));
  }
  return subjects;
}

double
ErrorOfMean(const std::vector<VolumeView> & subjects, const std::vector<double> & weights, double floor)
{
  return WorstError(Average(subjects, weights, floor).centroids, [&](const Index3 & voxel) {
    ReferenceCentroid sum;
    for (std::size_t i = 0; i < subjects.size(); ++i)
    {
      sum.Add({ TensorAt(subjects[i], voxel), floor }, weights[i]);
    }
    return sum.Value();
  });
}

TEST(SubjectMean, MatchesTheReferenceInAnyOrder)
{
  for (unsigned seed = 0; seed < 8; ++seed)
  {
    RandomTensors random(seed);
    const bool    single = seed % 2 == 0;
    auto subjects = Subjects(3, single ? ScalarType::Float32 : ScalarType::Float64, [&] { return random.Dirty(); });
    std::vector<double> weights{ 0.2, 5, 1 };
    ForEachInstructionSet([&](const std::string & set) {
      EXPECT_LT(ErrorOfMean(subjects, weights, seed < 4 ? 7e-5 : 0), single ? 1e-7 : 1e-10) << set << seed;
      std::rotate(subjects.begin(), subjects.begin() + 1, subjects.end());
      std::rotate(weights.begin(), weights.begin() + 1, weights.end());
    });
  }
}

TEST(SubjectMean, KeepsItsBoundWhereDoubleSumsWouldNot)
{
  RandomTensors random(1);
  for (const double scale : { 1.0, 1e-300, 1e300 })
  {
    const Tensor axes = random.Rotation();
    const auto   subjects = Subjects(3, ScalarType::Float64, [&]() -> Tensor {
      return scale * axes * Diagonal(random.Uniform(1, 2), 1e-3, random.Uniform(1e-8, 2e-8)) * axes.transpose();
    });
    const Mean   mean = Average(subjects, { 1, 2, 3 }, 0);
    ForEachVoxel(mean.centroids.box, [&](const Index3 & voxel) {
      ReferenceCentroid sum;
      for (int i = 0; i < 3; ++i)
      {
        sum.Add({ TensorAt(subjects[i], voxel), 0 }, i + 1);
      }
      EXPECT_LT(RelativeError(TensorAt(mean.centroids, voxel) / scale, sum.Value() / scale), 1e-10) << scale;
    });
  }
}

TEST(SubjectMean, DispersionIsTheMeanDivergenceOfThosePresent)
{
  RandomTensors             random(2);
  const std::vector<double> weights{ 1, 3, 2, 0 };
  const auto                subjects = Subjects(4, ScalarType::Float64, [&]() -> Tensor {
    return random.Integer(0, 3) == 0 ? Tensor::Zero() : random.Next(random.Integer(0, 9) == 0 ? 1e6 : 10);
  });
  const Mean                mean = Average(subjects, weights, 0);
  ForEachVoxel(mean.centroids.box, [&](const Index3 & voxel) {
    const Tensor x = TensorAt(mean.centroids, voxel);
    double       sum = 0;
    double       total = 0;
    for (int i = 0; i < 3; ++i)
    {
      if (const Tensor d = TensorAt(subjects[i], voxel); d.norm() > 0)
      {
        sum += weights[i] * ((d.llt().solve(x).trace() + x.llt().solve(d).trace()) / 2 - 3);
        total += weights[i];
      }
    }
    EXPECT_NEAR(*mean.dispersion.At<double>(voxel), total > 0 ? sum / total : 0, 1e-8 * (1 + sum));
  });
}

TEST(SubjectMean, CoverageIsAFractionOfAllTheWeight)
{
  std::vector<VolumeView> subjects;
  for (Index i = 0; i < 10; ++i)
  {
    subjects.push_back(MakeField({ 11, 1, 1 }, ScalarType::Float32, [&](const Index3 & v) -> Tensor {
      return Tensor::Identity() * (v[0] > i ? 1 : 0);
    }));
  }
  for (const auto & [coverage, first] : { std::pair{ 0.0, 1 }, { 0.3, 3 }, { 0.31, 4 }, { 1.0, 10 } })
  {
    const Mean mean = Average(subjects, std::vector(10, 0.1), 0, coverage);
    for (Index x = 0; x <= 10; ++x)
    {
      EXPECT_FLOAT_EQ(TensorAt(mean.centroids, { x, 0, 0 })(0, 0), x >= first ? 1 : 0) << coverage << ' ' << x;
    }
  }
}

TEST(SubjectMean, TurnsSubjectsAndWorksOnPartOfAVolume)
{
  RandomTensors    random(3);
  const auto       subjects = Subjects(2, ScalarType::Float64, [&] { return random.Dirty(); });
  const Tensor     r = random.Rotation() * Diagonal(-1, 1, 1);
  const VolumeView turned = MakeField(SizeOf(subjects[1].box), ScalarType::Float64, [&](const Index3 & v) -> Tensor {
    return r.transpose() * TensorAt(subjects[1], v) * r;
  });
  const Box        part{ { { 3, 17 }, { 1, 3 }, { 1, 3 } } };
  SubjectMean      mean(part);
  mean.Add({ subjects[0], {}, 7e-5 }, 1e-200, {});
  mean.Add({ turned, {}, 7e-5 },
           2e-200,
           {},
           { { { r(0, 0), r(0, 1), r(0, 2) }, { r(1, 0), r(1, 1), r(1, 2) }, { r(2, 0), r(2, 1), r(2, 2) } } });
  const VolumeView piece =
    AllocateVolume(ScalarType::Float64, { { { 5, 9 }, { 1, 3 }, { 2, 3 } } }, 6, Packing::Planar);
  mean.Write(piece, {}, 0, {});
  EXPECT_LT(WorstDifference(piece, Average(subjects, { 1, 2 }, 7e-5).centroids), 1e-12);
}

TEST(SubjectMean, RefusesBadParameters)
{
  const auto subjects = Subjects(2, ScalarType::Float32, [] { return Tensor::Identity(); });
  EXPECT_THROW(Average(subjects, { 1, -1 }, 0), std::invalid_argument);
  EXPECT_THROW(Average(subjects, { 0, 0 }, 0), std::invalid_argument);
  EXPECT_THROW(Average(subjects, { 1, 1 }, 0, 1.5), std::invalid_argument);
  EXPECT_THROW(SubjectMean(WholeBox({ 22, 4, 3 })).Add({ subjects[0], {}, 0 }, 1, {}), std::invalid_argument);
}

Cohort
CohortOf(const std::vector<double> & diffusivities)
{
  Cohort cohort;
  for (std::size_t i = 0; i < diffusivities.size(); ++i)
  {
    const auto field = MakeField({ 1, 1, 1 }, ScalarType::Float64, [&](const Index3 &) -> Tensor {
      return diffusivities[i] * Tensor::Identity();
    });
    cohort.Add(std::string(1, static_cast<char>('a' + i)), Tissue(TensorSample({ field, {} })));
  }
  return cohort;
}

TEST(Cohort, PoolsTheFloorAndNamesTheOddUnit)
{
  const auto blamed = [](const std::vector<double> & diffusivities) {
    try
    {
      CohortOf(diffusivities).CheckUnits();
    }
    catch (const std::invalid_argument & error)
    {
      return error.what()[0];
    }
    return '-';
  };
  EXPECT_DOUBLE_EQ(CohortOf({ 9e-4, 2e-4, 7e-4 }).LimitsFor({}).floor, 7e-5);
  EXPECT_EQ(blamed({ 9e-4, 2e-4, 0, 7e-4 }), '-');
  EXPECT_EQ(blamed({ 0.8, 7e-4, 8e-4 }), 'a');
  EXPECT_EQ(blamed({ 7e-4, 8e-10, 8e-4 }), 'b');
  EXPECT_EQ(blamed({ 7e-4, 0.7 }), 'b');
  EXPECT_EQ(blamed({ 0.7, 7e-4 }), 'b');
}

} // namespace
