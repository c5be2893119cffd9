#include "Checks.h"
#include "jdtiCategorical.h"
#include "jdtiOneParameterFamily.h"

#include <cmath>

namespace jdti::testing
{
namespace
{

TEST(OneParameterFamily, TheExponentialSequenceGivesTheGeometricMean)
{
  const auto family = OneParameterFamily::Exponential();
  for (const double scale : { 1e-100, 1.0, 1e100 })
  {
    EXPECT_NEAR(GaussBregmanCenter(family, { 2 * scale, 5e9 * scale }) / scale, 1e5, 1e-7);
    EXPECT_NEAR(JeffreysFisherRaoCenter(family, { 2 * scale, 5e9 * scale }) / scale, 1e5, 1e-7);
  }
  EXPECT_NEAR(JeffreysDivergence(family, 1, 4), 4 + 0.25 - 2, 1e-15);
}

TEST(OneParameterFamily, ThePoissonSequenceGivesTheArithmeticGeometricMean)
{
  const auto   family = OneParameterFamily::Poisson();
  const double gaussConstant = std::pow(std::tgamma(0.25), 2) / std::pow(2 * std::acos(-1.0), 1.5);
  for (const double scale : { 1e-100, 1.0, 1e100 })
  {
    EXPECT_NEAR(scale / GaussBregmanCenter(family, { scale, std::sqrt(2.0) * scale }), gaussConstant, 1e-12);
  }
  EXPECT_NEAR(GaussBregmanCenter(family, { 24, 6 }, {}, Stopping::AfterRounds(1)), std::sqrt(15.0 * 12), 1e-13);
  EXPECT_NEAR(JeffreysFisherRaoCenter(family, { 24, 6 }), std::pow(std::sqrt(15.0) + std::sqrt(12.0), 2) / 4, 1e-13);
}

TEST(OneParameterFamily, BernoulliAgreesWithTwoCategories)
{
  const auto                     family = OneParameterFamily::Bernoulli();
  const std::vector<Categorical> pair{ { Eigen::Vector2d(0.001, 0.999) }, { Eigen::Vector2d(0.7, 0.3) } };
  EXPECT_NEAR(JeffreysFisherRaoCenter(family, { 0.001, 0.7 }, { 2, 1 }),
              JeffreysFisherRaoCenter(pair, { 2, 1 }).probabilities[0],
              1e-14);
  EXPECT_NEAR(
    GaussBregmanCenter(family, { 0.001, 0.7 }, { 2, 1 }), GaussBregmanCenter(pair, { 2, 1 }).probabilities[0], 1e-12);
  EXPECT_NEAR(JeffreysDivergence(family, 0.001, 0.7), JeffreysDivergence(pair[0], pair[1]), 1e-13);
}

/** Its "means" swap the pair, so they never meet. */
struct RestlessFamily
{
  using Member = int;

  int
  NaturalMean(const std::vector<int> & members, const std::vector<double> &) const
  {
    return members.back();
  }

  int
  MomentMean(const std::vector<int> & members, const std::vector<double> &) const
  {
    return members.front();
  }

  double
  Gap(int a, int b) const
  {
    return std::abs(a - b);
  }
};

TEST(OneParameterFamily, ReportsBadMembersAndASequenceThatDoesNotMeet)
{
  EXPECT_THROW(GaussBregmanCenter(RestlessFamily(), { 1, 2 }), ConvergenceError);
  EXPECT_EQ(GaussBregmanCenter(RestlessFamily(), { 1, 2 }, {}, Stopping::AfterRounds(3)), 1);
  EXPECT_TRUE(Refuses([] { GaussBregmanCenter(OneParameterFamily::Poisson(), { 1, 0 }); }, "member 1 is 0"));
  EXPECT_TRUE(Refuses([] { JeffreysFisherRaoCenter(OneParameterFamily::Bernoulli(), { 1 }); }, "between 0 and 1"));
  EXPECT_TRUE(
    Refuses([] { JeffreysFisherRaoCenter(OneParameterFamily::Exponential(), { std::nan("") }); }, "member 0"));
  EXPECT_TRUE(Refuses([] { GaussBregmanCenter(OneParameterFamily(), { 1, 2 }); }, "natural coordinate"));
}

} // namespace
} // namespace jdti::testing
