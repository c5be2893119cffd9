#include "jdtiOneParameterFamily.h"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace jdti
{
namespace
{

using Coordinate = OneParameterFamily::Coordinate;

const Coordinate &
Checked(const Coordinate & coordinate, const std::string & name)
{
  if (!coordinate.fromParameter || !coordinate.toParameter)
  {
    throw std::invalid_argument("the family lacks a function of its " + name + " coordinate");
  }
  return coordinate;
}

void
CheckMembers(const OneParameterFamily & family, const std::vector<double> & members)
{
  for (std::size_t i = 0; i < members.size(); ++i)
  {
    if (!(members[i] > family.lowerBound && members[i] < family.upperBound))
    {
      std::ostringstream message;
      message << "member " << i << " is " << members[i] << ", but must lie strictly between " << family.lowerBound
              << " and " << family.upperBound;
      throw std::invalid_argument(message.str());
    }
  }
}

double
MeanIn(const Coordinate & coordinate, const std::vector<double> & members, const std::vector<double> & weights)
{
  const auto shares = core::NormalizeWeights(weights, members.size());
  double     sum = 0;
  for (std::size_t i = 0; i < members.size(); ++i)
  {
    sum += shares[i] * coordinate.fromParameter(members[i]);
  }
  // Rounding must not carry a mean past the members, and so perhaps out of the family.
  const auto [least, greatest] = std::minmax_element(members.begin(), members.end());
  return std::clamp(coordinate.toParameter(sum), *least, *greatest);
}

Coordinate
Identity()
{
  return { [](double x) { return x; }, [](double x) { return x; } };
}

Coordinate
Logarithm()
{
  return { [](double x) { return std::log(x); }, [](double y) { return std::exp(y); } };
}

} // namespace

OneParameterFamily
OneParameterFamily::Poisson()
{
  const auto root = [](double mean) { return 2 * std::sqrt(mean); };
  const auto square = [](double h) { return h * h / 4; };
  return { Logarithm(), Identity(), { root, square }, 0 };
}

OneParameterFamily
OneParameterFamily::Bernoulli()
{
  const auto logit = [](double p) { return std::log(p) - std::log1p(-p); };
  const auto logistic = [](double theta) { return 1 / (1 + std::exp(-theta)); };
  const auto angle = [](double p) { return 2 * std::atan2(std::sqrt(p), std::sqrt(1 - p)); };
  const auto haversine = [](double h) { return std::pow(std::sin(h / 2), 2); };
  return { { logit, logistic }, Identity(), { angle, haversine }, 0, 1 };
}

OneParameterFamily
OneParameterFamily::Exponential()
{
  const auto negate = [](double x) { return -x; };
  const auto invert = [](double x) { return 1 / x; };
  return { { negate, negate }, { invert, invert }, Logarithm(), 0 };
}

double
OneParameterFamily::NaturalMean(const std::vector<double> & members, const std::vector<double> & weights) const
{
  CheckMembers(*this, members);
  return MeanIn(Checked(natural, "natural"), members, weights);
}

double
OneParameterFamily::MomentMean(const std::vector<double> & members, const std::vector<double> & weights) const
{
  CheckMembers(*this, members);
  return MeanIn(Checked(moment, "moment"), members, weights);
}

double
OneParameterFamily::Gap(double a, double b) const
{
  // Not the divergence: between Poisson laws it grows with the unit of the mean.
  return a == b ? 0 : std::abs(a - b) / std::max(std::abs(a), std::abs(b));
}

double
JeffreysDivergence(const OneParameterFamily & family, double a, double b)
{
  CheckMembers(family, { a, b });
  const auto & theta = Checked(family.natural, "natural").fromParameter;
  const auto & eta = Checked(family.moment, "moment").fromParameter;
  return (theta(a) - theta(b)) * (eta(a) - eta(b));
}

double
JeffreysFisherRaoCenter(const OneParameterFamily &  family,
                        const std::vector<double> & members,
                        const std::vector<double> & weights)
{
  const auto pair = ComputeSidedCentroids(family, members, weights);
  return MeanIn(Checked(family.arcLength, "arcLength"), { pair.natural, pair.moment }, {});
}

} // namespace jdti
