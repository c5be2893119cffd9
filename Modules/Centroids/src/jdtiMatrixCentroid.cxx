#include "jdtiMatrixCentroid.h"

#include "jdtiFactors.h"
#include "jdtiWeights.h"

#include <cmath>

namespace jdti
{

using Eigen::MatrixXd;
using namespace core;

MatrixXd
JeffreysCentroid(const std::vector<MatrixXd> & matrices, const std::vector<double> & weights)
{
  const auto shares = NormalizeWeights(weights, matrices.size());
  const auto size = matrices.front().rows();
  MatrixXd   factors(size, size * static_cast<Eigen::Index>(matrices.size()));
  MatrixXd   inverseFactors(size, factors.cols());
  for (std::size_t i = 0; i < matrices.size(); ++i)
  {
    const MatrixXd lower = CheckedFactor(matrices[i], size, "matrix " + std::to_string(i));
    const auto     column = size * static_cast<Eigen::Index>(i);
    factors.middleCols(column, size) = std::sqrt(shares[i]) * lower;
    inverseFactors.middleCols(column, size) = std::sqrt(shares[i]) * InvertLower(lower).transpose();
  }
  // With A = a a^T the mean and B = b b^T the mean inverse, X B X = A is solved by X = a (a^T B a)^(-1/2) a^T.
  const MatrixXd a = LowerFactor(factors);
  const MatrixXd b = LowerFactor(inverseFactors);
  return FromFactor(a * SpectrumOfFactor(a.transpose() * b).FactorOfPower(-0.5));
}

MatrixXd
GeometricMean(const MatrixXd & a, const MatrixXd & b)
{
  const MatrixXd first = CheckedFactor(a, a.rows(), "the first matrix");
  const MatrixXd second = CheckedFactor(b, a.rows(), "the second matrix");
  return FromFactor(first * SpectrumOfFactor(SolveLower(first, second)).FactorOfPower(0.5));
}

double
JeffreysDivergence(const MatrixXd & a, const MatrixXd & b)
{
  const MatrixXd first = CheckedFactor(a, a.rows(), "the first matrix");
  const MatrixXd second = CheckedFactor(b, a.rows(), "the second matrix");
  // The traces minus the size, as a sum of squares: it does not cancel for close matrices.
  return (SolveLower(first, second) - SolveLower(second, first).transpose()).squaredNorm() / 2;
}

} // namespace jdti
