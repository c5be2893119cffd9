#include "jdtiFactors.h"

#include <stdexcept>

namespace jdti::core
{

using Eigen::MatrixXd;

MatrixXd
CheckedFactor(const MatrixXd & matrix, Eigen::Index size, const std::string & name)
{
  if (matrix.size() == 0)
  {
    throw std::invalid_argument(name + " is empty");
  }
  if (matrix.rows() != size || matrix.cols() != size)
  {
    throw std::invalid_argument(name + " is " + std::to_string(matrix.rows()) + " x " + std::to_string(matrix.cols()) +
                                ", but must be " + std::to_string(size) + " x " + std::to_string(size));
  }
  if (!matrix.allFinite())
  {
    throw std::invalid_argument(name + " has an entry that is not finite");
  }
  // Loose enough for a matrix that was computed in float.
  constexpr double      asymmetry = 1e-6;
  const Eigen::VectorXd scales = matrix.diagonal().cwiseAbs().cwiseSqrt();
  const MatrixXd        skew = matrix.transpose() - matrix;
  if ((skew.array().abs() > asymmetry * (scales * scales.transpose()).array()).any())
  {
    throw std::invalid_argument(name + " is not symmetric");
  }
  const Eigen::LLT<MatrixXd> cholesky(MatrixXd(matrix + skew / 2));
  if (cholesky.info() != Eigen::Success)
  {
    throw std::invalid_argument(name + " is not positive definite");
  }
  return cholesky.matrixL();
}

MatrixXd
LowerFactor(const MatrixXd & factor)
{
  // Givens rotations from the right: unlike reflections they square nothing, so any unit will do.
  MatrixXd work = factor;
  for (Eigen::Index row = 0; row < work.rows(); ++row)
  {
    for (Eigen::Index column = row + 1; column < work.cols(); ++column)
    {
      Eigen::JacobiRotation<double> rotation;
      rotation.makeGivens(work(row, row), work(row, column));
      work.applyOnTheRight(row, column, rotation);
      work(row, column) = 0;
    }
  }
  return work.leftCols(work.rows());
}

MatrixXd
SolveLower(const MatrixXd & lower, const MatrixXd & right)
{
  return lower.triangularView<Eigen::Lower>().solve(right);
}

MatrixXd
InvertLower(const MatrixXd & lower)
{
  return SolveLower(lower, MatrixXd::Identity(lower.rows(), lower.cols()));
}

MatrixXd
FromFactor(const MatrixXd & factor)
{
  const MatrixXd product = factor * factor.transpose();
  return product.selfadjointView<Eigen::Lower>();
}

MatrixXd
FactorSpectrum::FactorOfPower(double exponent) const
{
  return vectors * roots.array().pow(exponent).matrix().asDiagonal();
}

FactorSpectrum
SpectrumOfFactor(const MatrixXd & square)
{
  const Eigen::JacobiSVD<MatrixXd, Eigen::NoQRPreconditioner> svd(square, Eigen::ComputeFullU);
  return { svd.matrixU(), svd.singularValues() };
}

} // namespace jdti::core
