#include "jdtiNormal.h"

#include "jdtiFactors.h"
#include "jdtiStandardPair.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace jdti
{

using Eigen::MatrixXd;
using Eigen::VectorXd;
using namespace core;

namespace
{

/** The family on lower triangular factors, unchecked. */
struct FactoredFamily
{
  using Member = FactoredNormal;

  Member
  NaturalMean(const std::vector<Member> & normals, const std::vector<double> & shares) const
  {
    // The mean solves a least-squares problem, whose right-hand side rides along as the last row. Offsets from the
    // heaviest member keep a large common mean out of it.
    const VectorXd & origin = normals[std::max_element(shares.begin(), shares.end()) - shares.begin()].mean;
    const auto       size = origin.size();
    MatrixXd         system = MatrixXd::Zero(size + 1, size * static_cast<Eigen::Index>(normals.size()) + 1);
    for (std::size_t i = 0; i < normals.size(); ++i)
    {
      const MatrixXd whitening = std::sqrt(shares[i]) * InvertLower(normals[i].factor);
      system.middleCols(size * static_cast<Eigen::Index>(i), size) << whitening.transpose(),
        (whitening * (normals[i].mean - origin)).transpose();
    }
    const MatrixXd reduced = LowerFactor(system);
    const MatrixXd factor = InvertLower(reduced.topLeftCorner(size, size)).transpose();
    return { origin + factor * reduced.row(size).head(size).transpose(), LowerFactor(factor) };
  }

  Member
  MomentMean(const std::vector<Member> & normals, const std::vector<double> & shares) const
  {
    const VectorXd & origin = normals[std::max_element(shares.begin(), shares.end()) - shares.begin()].mean;
    const auto       size = origin.size();
    VectorXd         offset = VectorXd::Zero(size);
    for (std::size_t i = 0; i < normals.size(); ++i)
    {
      offset += shares[i] * (normals[i].mean - origin);
    }
    MatrixXd factors(size, (size + 1) * static_cast<Eigen::Index>(normals.size()));
    for (std::size_t i = 0; i < normals.size(); ++i)
    {
      auto block = factors.middleCols((size + 1) * static_cast<Eigen::Index>(i), size + 1);
      block << normals[i].factor, normals[i].mean - origin - offset;
      block *= std::sqrt(shares[i]);
    }
    return { origin + offset, LowerFactor(factors) };
  }

  /** As sums of squares, which do not cancel for close normals. */
  static double
  Divergence(const Member & a, const Member & b)
  {
    const MatrixXd offset = b.mean - a.mean;
    return ((SolveLower(a.factor, b.factor) - SolveLower(b.factor, a.factor).transpose()).squaredNorm() +
            SolveLower(a.factor, offset).squaredNorm() + SolveLower(b.factor, offset).squaredNorm()) /
           2;
  }

  double
  Gap(const Member & a, const Member & b) const
  {
    return std::sqrt(Divergence(a, b));
  }
};

std::vector<FactoredNormal>
Factored(const std::vector<Normal> & normals)
{
  std::vector<FactoredNormal> result;
  for (const Normal & normal : normals)
  {
    const std::string name = " of normal " + std::to_string(result.size());
    const auto        size = normals.front().mean.size();
    if (normal.mean.size() != size)
    {
      throw std::invalid_argument("the mean" + name + " has " + std::to_string(normal.mean.size()) +
                                  " entries, but the first has " + std::to_string(size));
    }
    if (!normal.mean.allFinite())
    {
      throw std::invalid_argument("the mean" + name + " is not finite");
    }
    result.push_back({ normal.mean, CheckedFactor(normal.covariance, size, "the covariance" + name) });
  }
  return result;
}

Normal
Expanded(const FactoredNormal & normal)
{
  return { normal.mean, FromFactor(normal.factor) };
}

StandardPair
StandardSidedCentroids(const std::vector<Normal> & normals, const std::vector<double> & weights)
{
  const auto pair = ComputeSidedCentroids(FactoredFamily(), Factored(normals), weights);
  return { pair.natural, pair.moment };
}

} // namespace

StandardPair::StandardPair(const FactoredNormal & first, const FactoredNormal & second)
{
  const FactorSpectrum spectrum = SpectrumOfFactor(SolveLower(first.factor, second.factor));
  mean = spectrum.vectors.transpose() * SolveLower(first.factor, second.mean - first.mean);
  deviations = spectrum.roots;
  frame = { first.mean, first.factor * spectrum.vectors };
}

Normal
StandardPair::MapBack(const FactoredNormal & standard) const
{
  Normal normal = Expanded({ frame.mean + frame.factor * standard.mean, frame.factor * standard.factor });
  if (!normal.mean.allFinite() || !normal.covariance.allFinite())
  {
    throw ConvergenceError("the result is beyond the range of double precision");
  }
  return normal;
}

Normal
NormalFamily::NaturalMean(const std::vector<Normal> & normals, const std::vector<double> & weights) const
{
  return Expanded(FactoredFamily().NaturalMean(Factored(normals), NormalizeWeights(weights, normals.size())));
}

Normal
NormalFamily::MomentMean(const std::vector<Normal> & normals, const std::vector<double> & weights) const
{
  return Expanded(FactoredFamily().MomentMean(Factored(normals), NormalizeWeights(weights, normals.size())));
}

double
NormalFamily::Gap(const Normal & a, const Normal & b) const
{
  return std::sqrt(JeffreysDivergence(a, b));
}

double
JeffreysDivergence(const Normal & a, const Normal & b)
{
  const auto pair = Factored({ a, b });
  return FactoredFamily::Divergence(pair[0], pair[1]);
}

Normal
JeffreysCentroid(const std::vector<Normal> & normals, const std::vector<double> & weights, const Stopping & stopping)
{
  // The loss is jointly convex; minimise it over the covariance and the mean in turn.
  const StandardPair pair = StandardSidedCentroids(normals, weights);
  const auto         size = pair.mean.size();
  FactoredNormal     center{ VectorXd::Zero(size), MatrixXd::Identity(size, size) };
  MatrixXd           spread(size, size + 1);
  double             change = std::numeric_limits<double>::infinity();
  for (unsigned int rounds = 0; !stopping.IsReached(rounds, change, "the Jeffreys centroid"); ++rounds)
  {
    // S = (S_b + (m - m_b)(m - m_b)^T)^(1/2), then m = (I + S)^-1 m_b.
    spread << MatrixXd(pair.deviations.asDiagonal()), center.mean - pair.mean;
    const FactorSpectrum s = SpectrumOfFactor(LowerFactor(spread));
    const VectorXd mean = s.vectors * ((s.vectors.transpose() * pair.mean).array() / (1 + s.roots.array())).matrix();
    change = (s.FactorOfPower(-0.5).transpose() * (mean - center.mean)).norm();
    center = { mean, s.FactorOfPower(0.5) };
  }
  return pair.MapBack(center);
}

Normal
JeffreysFisherRaoCenter(const std::vector<Normal> & normals,
                        const std::vector<double> & weights,
                        const Stopping &            stopping)
{
  const StandardPair pair = StandardSidedCentroids(normals, weights);
  return pair.MapBack(StandardGeodesic(pair, stopping).At(0.5));
}

Normal
GaussBregmanCenter(const std::vector<Normal> & normals, const std::vector<double> & weights, const Stopping & stopping)
{
  const StandardPair   pair = StandardSidedCentroids(normals, weights);
  const auto           size = pair.mean.size();
  const FactoredNormal natural{ VectorXd::Zero(size), MatrixXd::Identity(size, size) };
  const FactoredNormal moment{ pair.mean, pair.deviations.asDiagonal() };
  return pair.MapBack(GaussBregmanLimit(FactoredFamily(), { natural, moment }, stopping));
}

Normal
CalvoOllerCenter(const std::vector<Normal> & normals, const std::vector<double> & weights)
{
  // The first normal embeds as the identity, so the midpoint is the root of the second. With the constant coordinate
  // first, the Cholesky factor of [[beta, beta m^T], [beta m, S + beta m m^T]] lays bare m and a factor of S.
  const StandardPair pair = StandardSidedCentroids(normals, weights);
  const auto         size = pair.mean.size();
  MatrixXd           embedded = MatrixXd::Identity(size + 1, size + 1);
  embedded.col(0).tail(size) = pair.mean;
  embedded.diagonal().tail(size) = pair.deviations;
  const MatrixXd root = LowerFactor(SpectrumOfFactor(embedded).FactorOfPower(0.5));
  return pair.MapBack({ root.col(0).tail(size) / root(0, 0), root.bottomRightCorner(size, size) });
}

Normal
FisherRaoGeodesic(const Normal & a, const Normal & b, double t, const Stopping & stopping)
{
  if (!std::isfinite(t))
  {
    throw std::invalid_argument("the position on the geodesic is not finite");
  }
  // Rounding grows with the distance from the start, so start at the nearer end.
  const auto         ends = Factored({ a, b });
  const bool         reversed = t > 0.5;
  const StandardPair pair(ends[reversed ? 1 : 0], ends[reversed ? 0 : 1]);
  return pair.MapBack(StandardGeodesic(pair, stopping).At(reversed ? 1 - t : t));
}

double
FisherRaoDistance(const Normal & a, const Normal & b, const Stopping & stopping)
{
  const auto ends = Factored({ a, b });
  return StandardGeodesic({ ends[0], ends[1] }, stopping).Length();
}

} // namespace jdti
