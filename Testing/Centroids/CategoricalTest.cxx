#include "Checks.h"
#include "RandomSets.h"

#include <array>
#include <cstdio>

namespace jdti::testing
{
namespace
{

using Eigen::Vector3d;
using Eigen::VectorXd;
using Categoricals = std::vector<Categorical>;

double
Loss(const Categoricals & members, const std::vector<double> & weights, const Categorical & center)
{
  double sum = 0;
  for (std::size_t i = 0; i < members.size(); ++i)
  {
    sum += weights[i] * JeffreysDivergence(members[i], center);
  }
  return sum;
}

TEST(Categorical, PrintsTheTableThatFiftyDigitArithmeticGives)
{
  // The centroid's first entry; then excess loss and total variation for Jeffreys-Fisher-Rao and for Gauss-Bregman.
  const std::vector<std::pair<double, std::string>> rows{
    { 1e-1, "0.648492688480 6.882e-09 2.495e-05 6.671e-09 2.456e-05" },
    { 1e-2, "0.779692782454 2.607e-05 1.722e-03 1.942e-05 1.486e-03" },
    { 1e-4, "0.886981998003 3.632e-03 1.570e-02 1.083e-03 8.435e-03" },
    { 1e-8, "0.949704538986 6.805e-02 4.492e-02 5.379e-03 1.094e-02" },
    { 1e-12, "0.968899828999 1.978e-01 6.100e-02 8.256e-03 9.347e-03" },
    { 1e-16, "0.977738548556 3.501e-01 6.952e-02 9.976e-03 7.826e-03" }
  };
  for (const auto & [alpha, expected] : rows)
  {
    const Categoricals pair{ { Vector3d::Constant(1.0 / 3) }, { Vector3d(1 - alpha, alpha / 2, alpha / 2) } };
    const Categorical  centroid = JeffreysCentroid(pair);
    const auto         excess = [&](const Categorical & c) {
      return Loss(pair, { 1, 1 }, c) / Loss(pair, { 1, 1 }, centroid) - 1;
    };
    const auto variation = [&](const Categorical & c) {
      return (c.probabilities - centroid.probabilities).lpNorm<1>() / 2;
    };
    const Categorical    jfr = JeffreysFisherRaoCenter(pair);
    const Categorical    gb = GaussBregmanCenter(pair);
    std::array<char, 99> row{};
    std::snprintf(row.data(),
                  row.size(),
                  "%.12f %.3e %.3e %.3e %.3e",
                  centroid.probabilities[0],
                  excess(jfr),
                  variation(jfr),
                  excess(gb),
                  variation(gb));
    EXPECT_EQ(row.data(), expected);
  }
}

TEST(Categorical, CentroidMinimisesTheLossAndEveryCenterSumsToOne)
{
  RandomSets random(1);
  for (int trial = 0; trial < 100; ++trial)
  {
    const int          size = 2 + trial;
    const Categoricals members{ random.Histogram(size), random.Histogram(size), random.Histogram(size) };
    const auto         weights = random.Weights(3);
    const Categorical  centroid = JeffreysCentroid(members, weights);
    const VectorXd     change = 1e-4 * centroid.probabilities.cwiseProduct(random.Direction(size));
    for (const auto & other : { JeffreysFisherRaoCenter(members, weights), GaussBregmanCenter(members, weights) })
    {
      EXPECT_NEAR(other.probabilities.sum(), 1, 1e-14);
      EXPECT_GE(Loss(members, weights, other), Loss(members, weights, centroid) * (1 - 1e-14));
    }
    EXPECT_NEAR(centroid.probabilities.sum(), 1, 1e-14);
    EXPECT_GT(Loss(members, weights, { centroid.probabilities + change }), Loss(members, weights, centroid));
    EXPECT_GT(Loss(members, weights, { centroid.probabilities - change }), Loss(members, weights, centroid));
  }
}

TEST(Categorical, TakesCountsAndBinsThatAreAlwaysEmpty)
{
  const Categoricals counts{ { Vector3d(30, 0, 10) }, { Vector3d(1, 0, 4) }, { Vector3d(0, 1, 0) } };
  const Categoricals plain{ { Eigen::Vector2d(0.75, 0.25) }, { Eigen::Vector2d(0.2, 0.8) } };
  const auto         expectSame = [](const Categorical & three, const Categorical & two) {
    EXPECT_LT(RelativeError(three.probabilities, Vector3d(two.probabilities[0], 0, two.probabilities[1])), 1e-14);
  };
  expectSame(JeffreysCentroid(counts, { 1, 1, 0 }), JeffreysCentroid(plain));
  expectSame(JeffreysFisherRaoCenter(counts, { 1, 1, 0 }), JeffreysFisherRaoCenter(plain));
  expectSame(GaussBregmanCenter(counts, { 1, 1, 0 }), GaussBregmanCenter(plain));
  EXPECT_TRUE(std::isinf(JeffreysDivergence(counts[0], counts[2])));
}

TEST(Categorical, HistogramCentroidZeroesTheDerivativeOfTheLoss)
{
  const std::vector<VectorXd> histograms{ Vector3d(3, 1e-9, 700), Vector3d(5, 2, 700) };
  const VectorXd              centroid = HistogramJeffreysCentroid(histograms, { 1, 3 });
  const auto                  derivative = [&](const VectorXd & h) -> VectorXd {
    return (centroid.array() / h.array()).log() + 1 - h.array() / centroid.array();
  };
  EXPECT_LT((derivative(histograms[0]) + 3 * derivative(histograms[1])).norm(), 1e-13);
  EXPECT_NEAR(centroid[2], 700, 1e-11);
}

TEST(Categorical, NamesWhatIsWrongWithItsInput)
{
  const Categorical good{ Vector3d(0.2, 0.3, 0.5) };
  const auto with = [&](const VectorXd & second) { return [=] { JeffreysCentroid({ good, Categorical{ second } }); }; };
  EXPECT_TRUE(Refuses([] { GaussBregmanCenter(Categoricals{}); }, "empty"));
  EXPECT_TRUE(Refuses(with(Eigen::Vector2d(1, 1)), "member 1 has 2 bins"));
  EXPECT_TRUE(Refuses(with(Vector3d(1, -1, 1)), "negative"));
  EXPECT_TRUE(Refuses(with(Vector3d(1, std::nan(""), 1)), "not finite"));
  EXPECT_TRUE(Refuses(with(Vector3d::Zero()), "member 1 is empty"));
  EXPECT_TRUE(Refuses(with(Vector3d(1, 1, 0)), "bin 2 is empty in some members"));
  EXPECT_THROW(JeffreysCentroid({ good, Categorical{ Vector3d(1, 1e-6, 1e-6) } }, {}, Stopping::AtTolerance(1e-12, 1)),
               ConvergenceError);
}

} // namespace
} // namespace jdti::testing
