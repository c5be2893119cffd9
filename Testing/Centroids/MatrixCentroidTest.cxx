#include "Checks.h"
#include "RandomSets.h"
#include "jdtiMatrixCentroid.h"

#include <limits>

namespace jdti::testing
{
namespace
{

using Eigen::MatrixXd;
using Matrices = std::vector<MatrixXd>;

Matrices
Draw(RandomSets & random, Eigen::Index size, double condition)
{
  Matrices matrices(5);
  for (auto & matrix : matrices)
  {
    matrix = random.Matrix(size, condition);
  }
  return matrices;
}

TEST(MatrixCentroid, IsTheRootOfMeanOverMeanInverseForScalars)
{
  const Matrices scalars{ MatrixXd::Constant(1, 1, 1), MatrixXd::Constant(1, 1, 4) };
  EXPECT_NEAR(JeffreysCentroid(scalars)(0, 0), 2, 1e-15);
  EXPECT_NEAR(JeffreysCentroid(scalars, { 3, 1 })(0, 0), std::sqrt(7 / 3.25), 1e-15);
  EXPECT_NEAR(JeffreysCentroid(scalars, { 0, 1e308 })(0, 0), 4, 1e-15);
  EXPECT_NEAR(JeffreysDivergence(scalars[0], scalars[1]), (4 + 0.25) / 2 - 1, 1e-15);
}

TEST(MatrixCentroid, LeavesEqualInputsUnchangedAtAnyConditionAndScale)
{
  RandomSets random(1);
  for (const double scale : { 1e-100, 1e-12, 1.0, 1e100 })
  {
    for (int trial = 0; trial < 50; ++trial)
    {
      const MatrixXd matrix = scale * random.Matrix(1 + trial % 6, 1e6);
      EXPECT_LT(RelativeError(JeffreysCentroid(Matrices(5, matrix), random.Weights(5)), matrix), 1e-12);
      EXPECT_LT(JeffreysDivergence(matrix, matrix), 1e-22);
    }
  }
}

TEST(MatrixCentroid, CommutesWithCongruenceAndInversion)
{
  RandomSets random(2);
  for (int trial = 0; trial < 100; ++trial)
  {
    const int      size = 1 + trial % 5;
    const double   condition = trial % 2 == 0 ? 10 : 1e6;
    const auto     matrices = Draw(random, size, condition);
    const auto     weights = random.Weights(matrices.size());
    const MatrixXd map = random.Factor(size, 10);
    Matrices       mapped;
    Matrices       inverted;
    for (const auto & matrix : matrices)
    {
      mapped.emplace_back(map * matrix * map.transpose());
      inverted.emplace_back(matrix.inverse());
    }
    const MatrixXd centroid = JeffreysCentroid(matrices, weights);
    EXPECT_LT(RelativeError(JeffreysCentroid(mapped, weights), map * centroid * map.transpose()), 1e-14 * condition);
    EXPECT_LT(RelativeError(JeffreysCentroid(inverted, weights), centroid.inverse()), 1e-13 * condition);
  }
}

TEST(MatrixCentroid, MinimisesTheSummedDivergence)
{
  RandomSets random(3);
  for (int trial = 0; trial < 50; ++trial)
  {
    const int  size = 1 + trial % 5;
    const auto matrices = Draw(random, size, 100);
    const auto weights = random.Weights(matrices.size());
    const auto loss = [&](const MatrixXd & center) {
      double sum = 0;
      for (std::size_t i = 0; i < matrices.size(); ++i)
      {
        sum += weights[i] * ((center.inverse() * matrices[i]).trace() + (matrices[i].inverse() * center).trace());
      }
      return sum;
    };
    const MatrixXd centroid = JeffreysCentroid(matrices, weights);
    const MatrixXd change = random.Matrix(size, 10) - random.Matrix(size, 10);
    EXPECT_GT(loss(centroid + 1e-5 * change), loss(centroid));
    EXPECT_GT(loss(centroid - 1e-5 * change), loss(centroid));
  }
}

TEST(MatrixCentroid, GeometricMeanSolvesTheRiccatiEquationAndIsTheCentroidOfAPair)
{
  RandomSets random(4);
  for (int trial = 0; trial < 100; ++trial)
  {
    const auto     pair = Draw(random, 1 + trial % 6, 1e6);
    const MatrixXd mean = GeometricMean(pair[0], pair[1]);
    EXPECT_LT(RelativeError(mean * pair[0].inverse() * mean, pair[1]), 1e-8);
    EXPECT_LT(RelativeError(GeometricMean(pair[1], pair[0]), mean), 1e-10);
    EXPECT_LT(RelativeError(JeffreysCentroid(Matrices{ pair[0], pair[1] }), mean), 1e-10);
  }
}

TEST(MatrixCentroid, DivergenceIsTheTraceFormulaAndDoesNotCancel)
{
  RandomSets   random(5);
  const auto   pair = Draw(random, 4, 100);
  const double traces = (pair[0].inverse() * pair[1]).trace() + (pair[1].inverse() * pair[0]).trace();
  EXPECT_NEAR(JeffreysDivergence(pair[0], pair[1]), traces / 2 - 4, 1e-11);
  EXPECT_NEAR(JeffreysDivergence(pair[0], (1 + 1e-9) * pair[0]), 2e-18, 1e-22);
}

TEST(MatrixCentroid, NamesWhatIsWrongWithItsInput)
{
  const MatrixXd good = MatrixXd::Identity(2, 2);
  const double   nan = std::numeric_limits<double>::quiet_NaN();
  const auto     with = [&](const MatrixXd & second, const std::vector<double> & weights = {}) {
    return [=] { JeffreysCentroid(Matrices{ good, second }, weights); };
  };
  EXPECT_TRUE(Refuses([] { JeffreysCentroid(Matrices{}); }, "empty"));
  EXPECT_TRUE(Refuses(with(good, { 1 }), "1 weights for a set of 2"));
  EXPECT_TRUE(Refuses(with(good, { 1, -1 }), "weight 1 is negative"));
  EXPECT_TRUE(Refuses(with(good, { nan, 1 }), "weight 0"));
  EXPECT_TRUE(Refuses(with(good, { 0, 0 }), "all zero"));
  EXPECT_TRUE(Refuses(with(MatrixXd::Identity(3, 3)), "matrix 1 is 3 x 3"));
  EXPECT_TRUE(Refuses(with(MatrixXd::Identity(2, 3)), "matrix 1 is 2 x 3"));
  EXPECT_TRUE(Refuses(with(MatrixXd::Ones(2, 2)), "matrix 1 is not positive definite"));
  EXPECT_TRUE(Refuses(with(-good), "not positive definite"));
  EXPECT_TRUE(Refuses(with(nan * good), "not finite"));
  EXPECT_TRUE(Refuses(with((MatrixXd(2, 2) << 2, 1, 0, 2).finished()), "not symmetric"));
  EXPECT_TRUE(Refuses([&] { GeometricMean(good, -good); }, "second matrix"));
  EXPECT_TRUE(Refuses([&] { JeffreysDivergence(MatrixXd(), good); }, "first matrix is empty"));
}

} // namespace
} // namespace jdti::testing
