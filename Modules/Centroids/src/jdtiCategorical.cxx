#include "jdtiCategorical.h"

#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>

namespace jdti
{
namespace
{

using Eigen::ArrayXd;
using Eigen::ArrayXXd;
using Eigen::VectorXd;

void
CheckBins(const VectorXd & bins, Eigen::Index size, std::size_t member)
{
  const auto refuse = [member](const std::string & cause) {
    throw std::invalid_argument("member " + std::to_string(member) + " " + cause);
  };
  if (bins.size() != size)
  {
    refuse("has " + std::to_string(bins.size()) + " bins, but the first has " + std::to_string(size));
  }
  if (!(bins.array() >= 0).all() || !std::isfinite(bins.sum()))
  {
    refuse("has a bin that is negative or not finite");
  }
  if (bins.sum() == 0)
  {
    refuse("is empty");
  }
}

/** The members that have weight, as columns. */
class Table
{
public:
  template <typename TMember, typename TGetBins>
  Table(const std::vector<TMember> & members, const std::vector<double> & weights, TGetBins getBins)
  {
    const auto   shares = core::NormalizeWeights(weights, members.size());
    Eigen::Index used = 0;
    m_Bins.resize(getBins(members.front()).size(), static_cast<Eigen::Index>(members.size()));
    m_Shares.resize(m_Bins.cols());
    for (std::size_t i = 0; i < members.size(); ++i)
    {
      CheckBins(getBins(members[i]), m_Bins.rows(), i);
      if (shares[i] > 0)
      {
        m_Bins.col(used) = getBins(members[i]);
        m_Shares[used++] = shares[i];
      }
    }
    m_Bins.conservativeResize(Eigen::NoChange, used);
    m_Shares.conservativeResize(used);
  }

  Table(const std::vector<Categorical> & members, const std::vector<double> & weights)
    : Table(members, weights, [](const Categorical & member) -> const VectorXd & { return member.probabilities; })
  {
    for (Eigen::Index i = 0; i < m_Bins.cols(); ++i)
    {
      m_Bins.col(i) /= m_Bins.col(i).sum();
    }
  }

  ArrayXd
  ArithmeticMean() const
  {
    return m_Bins.matrix().lazyProduct(m_Shares);
  }

  ArrayXd
  GeometricMean() const
  {
    ArrayXd mean(m_Bins.rows());
    for (Eigen::Index bin = 0; bin < mean.size(); ++bin)
    {
      double logarithm = 0;
      for (Eigen::Index i = 0; i < m_Bins.cols(); ++i)
      {
        if ((m_Bins(bin, i) == 0) != (m_Bins(bin, 0) == 0))
        {
          throw std::invalid_argument("bin " + std::to_string(bin) +
                                      " is empty in some members but not in all; raise empty bins to a small floor");
        }
        logarithm += m_Shares[i] * std::log(m_Bins(bin, i));
      }
      mean[bin] = std::exp(logarithm);
    }
    return mean;
  }

private:
  ArrayXXd m_Bins;
  VectorXd m_Shares;
};

Categorical
Normalized(const ArrayXd & bins)
{
  return { bins / bins.sum() };
}

/** The w with w e^w = x, for x > 0. Winitzki's start is within 2%, and each of Fritsch's steps takes the error to
 * its fourth power. */
double
LambertW(double x)
{
  if (!std::isfinite(x))
  {
    throw std::overflow_error(
      "a bin's members differ by more than double can hold; raise nearly empty bins to a floor");
  }
  const double logarithm = std::log1p(x);
  double       w = logarithm * (1 - std::log1p(logarithm) / (2 + logarithm));
  for (int step = 0; step < 2; ++step)
  {
    const double residual = std::log(x / w) - w;
    const double q = 2 * (1 + w) * (1 + w + 2 * residual / 3);
    w += w * residual / (1 + w) * (q - residual) / (q - 2 * residual);
  }
  return w;
}

/** W(e^(1 + lambda) a / g), and one for a bin that is empty throughout. */
ArrayXd
LambertDivisors(const ArrayXd & a, const ArrayXd & g, double lambda)
{
  const double factor = std::exp(1 + lambda);
  return a.binaryExpr(g, [factor](double arithmetic, double geometric) {
    return arithmetic == 0 ? 1.0 : LambertW(factor * (arithmetic / geometric));
  });
}

} // namespace

Categorical
CategoricalFamily::NaturalMean(const std::vector<Categorical> & members, const std::vector<double> & weights) const
{
  return Normalized(Table(members, weights).GeometricMean());
}

Categorical
CategoricalFamily::MomentMean(const std::vector<Categorical> & members, const std::vector<double> & weights) const
{
  return Normalized(Table(members, weights).ArithmeticMean());
}

double
CategoricalFamily::Gap(const Categorical & a, const Categorical & b) const
{
  CheckBins(a.probabilities, a.probabilities.size(), 0);
  CheckBins(b.probabilities, a.probabilities.size(), 1);
  const auto p = a.probabilities.array();
  const auto q = b.probabilities.array();
  return ((p - q).abs() / p.max(q).max(std::numeric_limits<double>::min())).maxCoeff();
}

double
JeffreysDivergence(const Categorical & a, const Categorical & b)
{
  CheckBins(a.probabilities, a.probabilities.size(), 0);
  CheckBins(b.probabilities, a.probabilities.size(), 1);
  const auto term = [](double p, double q) { return p == q ? 0 : (p - q) * (std::log(p) - std::log(q)); };
  return Normalized(a.probabilities).probabilities.binaryExpr(Normalized(b.probabilities).probabilities, term).sum();
}

Categorical
JeffreysCentroid(const std::vector<Categorical> & members,
                 const std::vector<double> &      weights,
                 const Stopping &                 stopping)
{
  const Table   table(members, weights);
  const ArrayXd a = table.ArithmeticMean();
  const ArrayXd g = Normalized(table.GeometricMean()).probabilities;
  // The logarithm of the sum of c is convex and decreasing in lambda, so Newton's method needs no bracket.
  double lambda = 0;
  for (unsigned int rounds = 0;; ++rounds)
  {
    const ArrayXd w = LambertDivisors(a, g, lambda);
    const ArrayXd c = a / w;
    const double  sum = c.sum();
    if (stopping.IsReached(rounds, std::abs(sum - 1), "the Jeffreys centroid"))
    {
      return Normalized(c);
    }
    lambda += std::log(sum) * sum / (c / (1 + w)).sum();
  }
}

Categorical
JeffreysFisherRaoCenter(const std::vector<Categorical> & members, const std::vector<double> & weights)
{
  const Table table(members, weights);
  const auto  g = Normalized(table.GeometricMean());
  return Normalized((table.ArithmeticMean().sqrt() + g.probabilities.array().sqrt()).square());
}

Categorical
GaussBregmanCenter(const std::vector<Categorical> & members,
                   const std::vector<double> &      weights,
                   const Stopping &                 stopping)
{
  return GaussBregmanCenter(CategoricalFamily(), members, weights, stopping);
}

VectorXd
HistogramJeffreysCentroid(const std::vector<VectorXd> & histograms, const std::vector<double> & weights)
{
  const Table   table(histograms, weights, [](const VectorXd & bins) -> const VectorXd & { return bins; });
  const ArrayXd a = table.ArithmeticMean();
  return a / LambertDivisors(a, table.GeometricMean(), 0);
}

} // namespace jdti
