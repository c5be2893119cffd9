#include "Checks.h"
#include "NormalCases.h"
#include "RandomSets.h"
#include "jdtiMatrixCentroid.h"

#include <array>
#include <limits>

namespace jdti::testing
{
namespace
{

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Normals = std::vector<Normal>;

/** The root of the divergence: about the error in standard deviations. */
double
Gap(const Normal & a, const Normal & b)
{
  return NormalFamily().Gap(a, b);
}

double
LargestDifference(const Normal & a, const Normal & b)
{
  return std::max((a.mean - b.mean).cwiseAbs().maxCoeff(), (a.covariance - b.covariance).cwiseAbs().maxCoeff());
}

Normals
DrawNormals(RandomSets & random, Eigen::Index size)
{
  Normals normals(4);
  for (auto & normal : normals)
  {
    normal = random.NormalAt(size, 30, random.Uniform(0, 5));
  }
  return normals;
}

std::array<Normal, 6>
AllCenters(const Normals & normals, const std::vector<double> & weights)
{
  const auto sided = ComputeSidedCentroids(NormalFamily(), normals, weights);
  return { JeffreysCentroid(normals, weights),
           JeffreysFisherRaoCenter(normals, weights),
           GaussBregmanCenter(normals, weights),
           CalvoOllerCenter(normals, weights),
           sided.natural,
           sided.moment };
}

TEST(Normal, MatchesTheReferenceCases)
{
  for (const auto & known : NormalCases())
  {
    SCOPED_TRACE(known.name);
    const auto centers = AllCenters(known.normals, known.weights);
    EXPECT_LT(LargestDifference(centers[0], known.jeffreys), 1e-10);
    EXPECT_LT(LargestDifference(centers[1], known.fisherRao), 1e-10);
    EXPECT_LT(LargestDifference(centers[2], known.gaussBregman), 1e-10);
    EXPECT_LT(LargestDifference(centers[4], known.natural), 1e-10);
    EXPECT_LT(LargestDifference(centers[5], known.moment), 1e-10);
    EXPECT_LT(LargestDifference(GaussBregmanCenter(NormalFamily(), known.normals, known.weights), known.gaussBregman),
              1e-10);
  }
}

TEST(Normal, HasTheKnownValuesOnTheLine)
{
  const Normal a = MakeNormal({ 0 }, { 1 });
  const Normal b = MakeNormal({ 2 }, { 1 });
  EXPECT_LT(LargestDifference(FisherRaoGeodesic(a, b, 0.5), MakeNormal({ 1 }, { 1.5 })), 1e-14);
  EXPECT_NEAR(FisherRaoDistance(a, b), std::sqrt(2.0) * std::acosh(2.0), 1e-14);
  EXPECT_NEAR(FisherRaoDistance(a, MakeNormal({ 1e-9 }, { 1 })), 1e-9, 1e-20);
  EXPECT_EQ(FisherRaoDistance(b, b), 0);
  EXPECT_NEAR(JeffreysDivergence(a, MakeNormal({ 2 }, { 4 })), (4 + 0.25) / 2 - 1 + (4 + 1) / 2.0, 1e-14);
}

TEST(Normal, EveryCenterCommutesWithAffineMaps)
{
  RandomSets random(1);
  for (int trial = 0; trial < 100; ++trial)
  {
    const int      size = 1 + trial % 5;
    const auto     normals = DrawNormals(random, size);
    const auto     weights = random.Weights(normals.size());
    const MatrixXd matrix = std::pow(10, random.Uniform(-12, 12)) * random.Factor(size, 100);
    const VectorXd shift = 2e3 * random.Direction(size); // no standard deviation is above 2
    const auto     map = [&](const Normal & normal) {
      return Normal{ matrix * (normal.mean + shift), matrix * normal.covariance * matrix.transpose() };
    };
    Normals mapped(normals.size());
    std::transform(normals.begin(), normals.end(), mapped.begin(), map);
    const auto before = AllCenters(normals, weights);
    const auto after = AllCenters(mapped, weights);
    for (std::size_t i = 0; i < before.size(); ++i)
    {
      EXPECT_LT(Gap(after[i], map(before[i])), 1e-9) << "centre " << i << ", trial " << trial;
    }
  }
}

TEST(Normal, WithEqualMeansEveryCenterIsTheMatrixCentroid)
{
  RandomSets random(2);
  for (int size = 1; size <= 6; ++size)
  {
    auto                  normals = DrawNormals(random, size);
    const auto            weights = random.Weights(normals.size());
    std::vector<MatrixXd> covariances;
    for (auto & normal : normals)
    {
      normal.mean = normals.front().mean;
      covariances.push_back(normal.covariance);
    }
    const auto centers = AllCenters(normals, weights);
    const auto unchanged = AllCenters(Normals(4, normals.front()), weights);
    for (std::size_t i = 0; i < 4; ++i)
    {
      EXPECT_LT(Gap(centers[i], { normals.front().mean, JeffreysCentroid(covariances, weights) }), 1e-11);
      EXPECT_LT(Gap(unchanged[i], normals.front()), 1e-12);
    }
  }
}

TEST(Normal, JeffreysCentroidMinimisesTheSummedDivergence)
{
  RandomSets random(3);
  for (int trial = 0; trial < 50; ++trial)
  {
    const int  size = 1 + trial % 4;
    const auto normals = DrawNormals(random, size);
    const auto weights = random.Weights(normals.size());
    const auto loss = [&](const Normal & center) {
      double sum = 0;
      for (std::size_t i = 0; i < normals.size(); ++i)
      {
        sum += weights[i] * JeffreysDivergence(center, normals[i]);
      }
      return sum;
    };
    const Normal centroid = JeffreysCentroid(normals, weights);
    const Normal change = random.NormalAt(size, 10, 1);
    for (const double step : { -1e-5, 1e-5 })
    {
      EXPECT_GT(loss({ centroid.mean + step * change.mean, centroid.covariance }), loss(centroid));
      EXPECT_GT(loss({ centroid.mean, centroid.covariance + step * change.covariance }), loss(centroid));
    }
  }
}

TEST(Normal, CalvoOllerCenterIsTheProjectedMidpointOfTheEmbeddings)
{
  const auto embed = [](const Normal & normal) {
    MatrixXd matrix(4, 4);
    matrix << normal.covariance + normal.mean * normal.mean.transpose(), normal.mean, normal.mean.transpose(), 1;
    return matrix;
  };
  RandomSets     random(4);
  const auto     normals = DrawNormals(random, 3);
  const auto     sided = ComputeSidedCentroids(NormalFamily(), normals);
  const MatrixXd middle = GeometricMean(embed(sided.natural), embed(sided.moment));
  const VectorXd mean = middle.col(3).head(3) / middle(3, 3);
  EXPECT_LT(
    Gap(CalvoOllerCenter(normals), { mean, middle.topLeftCorner(3, 3) - middle(3, 3) * mean * mean.transpose() }),
    1e-11);
}

/** [S, m, S', m'] side by side. */
MatrixXd
GeodesicEquations(const MatrixXd & state)
{
  const auto     size = state.rows();
  const MatrixXd velocity = state.rightCols(size + 1);
  const MatrixXd rate = velocity.leftCols(size) * MatrixXd(state.leftCols(size)).inverse();
  MatrixXd       derivative(size, state.cols());
  derivative << velocity, rate * velocity;
  derivative.middleCols(size + 1, size) -= velocity.col(size) * velocity.col(size).transpose();
  return derivative;
}

Normal
IntegrateGeodesic(MatrixXd state, double time)
{
  constexpr int steps = 400;
  const double  h = time / steps;
  for (int step = 0; step < steps; ++step)
  {
    const MatrixXd k1 = GeodesicEquations(state);
    const MatrixXd k2 = GeodesicEquations(state + h / 2 * k1);
    const MatrixXd k3 = GeodesicEquations(state + h / 2 * k2);
    const MatrixXd k4 = GeodesicEquations(state + h * k3);
    state += h / 6 * (k1 + 2 * k2 + 2 * k3 + k4);
  }
  return { state.col(state.rows()), state.leftCols(state.rows()) };
}

TEST(Normal, TheGeodesicEquationsLeadFromTheMidpointToBothEnds)
{
  RandomSets random(5);
  for (int trial = 0; trial < 15; ++trial)
  {
    const int  size = 1 + trial % 5;
    const auto ends = DrawNormals(random, size);
    const auto at = [&](double t) {
      const Normal point = FisherRaoGeodesic(ends[0], ends[1], t);
      return (MatrixXd(size, size + 1) << point.covariance, point.mean).finished();
    };
    constexpr double h = 1e-3;
    const MatrixXd   velocity = (8 * (at(0.5 + h) - at(0.5 - h)) - (at(0.5 + 2 * h) - at(0.5 - 2 * h))) / (12 * h);
    const MatrixXd   state = (MatrixXd(size, 2 * size + 2) << at(0.5), velocity).finished();
    EXPECT_LT(Gap(IntegrateGeodesic(state, -0.5), ends[0]), 1e-7);
    EXPECT_LT(Gap(IntegrateGeodesic(state, 0.5), ends[1]), 1e-7);
    EXPECT_LT(Gap(IntegrateGeodesic(state, 0.6), FisherRaoGeodesic(ends[0], ends[1], 1.1)), 1e-7);

    const MatrixXd rate = MatrixXd(state.leftCols(size)).inverse() * velocity;
    const double   squaredSpeed =
      velocity.col(size).dot(rate.col(size)) + (rate.leftCols(size) * rate.leftCols(size)).trace() / 2;
    EXPECT_NEAR(FisherRaoDistance(ends[0], ends[1]), std::sqrt(squaredSpeed), 1e-7);
  }
}

TEST(Normal, FisherRaoMidpointsConvergeOnTenThousandDistantPairs)
{
  RandomSets     random(6);
  const Stopping soon = Stopping::AtTolerance(1e-12, 25);
  double         worst = 0;
  for (int trial = 0; trial < 10000; ++trial)
  {
    const int    size = 2 + trial % 3;
    const Normal a = random.NormalAt(size, std::pow(10, random.Uniform(0, 4)), 0);
    const Normal b =
      random.NormalAt(size, trial % 2 == 0 ? 1e4 : std::pow(10, random.Uniform(0, 4)), random.Uniform(0, 30));
    ASSERT_NO_THROW(JeffreysFisherRaoCenter({ a, b }, {}, soon)) << trial;
    // Solved from the other end, it is another problem in other coordinates.
    worst = std::max(worst, Gap(FisherRaoGeodesic(a, b, 0.5, soon), FisherRaoGeodesic(b, a, 0.5, soon)));
  }
  EXPECT_LT(worst, 1e-8);
}

TEST(Normal, FisherRaoMidpointHalvesTheDistanceInManyDimensions)
{
  RandomSets   random(7);
  const auto   ends = DrawNormals(random, 20);
  const Normal middle = FisherRaoGeodesic(ends[0], ends[1], 0.5);
  EXPECT_NEAR(2 * FisherRaoDistance(ends[0], middle), FisherRaoDistance(ends[0], ends[1]), 1e-10);
  EXPECT_NEAR(2 * FisherRaoDistance(middle, ends[1]), FisherRaoDistance(ends[0], ends[1]), 1e-10);
}

TEST(Normal, StopsAfterSetRoundsAndReportsAShortfall)
{
  const auto far = NormalCases().back();
  const auto once = ComputeSidedCentroids(NormalFamily(), { far.natural, far.moment });
  EXPECT_LT(Gap(GaussBregmanCenter(far.normals, {}, Stopping::AfterRounds(0)), far.natural), 1e-10);
  EXPECT_LT(Gap(GaussBregmanCenter(far.normals, {}, Stopping::AfterRounds(1)), once.natural), 1e-10);
  EXPECT_LT(Gap(GaussBregmanCenter(far.normals, {}, Stopping::AfterRounds(30)), far.gaussBregman), 1e-10);
  EXPECT_LT(Gap(JeffreysFisherRaoCenter(far.normals, {}, Stopping::AfterRounds(30)), far.fisherRao), 1e-10);

  const Stopping tooSoon = Stopping::AtTolerance(1e-12, 1);
  EXPECT_THROW(GaussBregmanCenter(far.normals, {}, tooSoon), ConvergenceError);
  EXPECT_THROW(JeffreysCentroid(far.normals, {}, tooSoon), ConvergenceError);
  EXPECT_THROW(JeffreysFisherRaoCenter(far.normals, {}, tooSoon), ConvergenceError);
  EXPECT_TRUE(Refuses([] { Stopping::AtTolerance(0); }, "tolerance"));
}

TEST(Normal, NamesWhatIsWrongWithItsInput)
{
  const Normal good = MakeNormal({ 0, 0 }, { 1, 0, 1 });
  const double nan = std::numeric_limits<double>::quiet_NaN();
  EXPECT_TRUE(Refuses([] { JeffreysCentroid(Normals{}); }, "empty"));
  EXPECT_TRUE(Refuses([] { JeffreysCentroid(Normals(1)); }, "covariance of normal 0 is empty"));
  EXPECT_TRUE(Refuses([&] { GaussBregmanCenter({ good, good }, { 1, -1 }); }, "weight 1"));
  EXPECT_TRUE(Refuses([&] { CalvoOllerCenter({ good, MakeNormal({ 0 }, { 1 }) }); }, "mean of normal 1 has 1 entries"));
  EXPECT_TRUE(Refuses([&] { JeffreysDivergence(good, MakeNormal({ nan, 0 }, { 1, 0, 1 })); }, "not finite"));
  EXPECT_TRUE(Refuses(
    [&] {
      FisherRaoDistance(good, MakeNormal({ 0, 0 }, { 1, 2, 1 }));
    },
    "normal 1 is not positive definite"));
  EXPECT_TRUE(Refuses([&] { FisherRaoGeodesic(good, good, nan); }, "position"));
}

} // namespace
} // namespace jdti::testing
