#ifndef jdtiFactors_h
#define jdtiFactors_h

#include "jdtiEigen.h"

#include <string>

// A positive definite S is handled as a factor F with S = F F^T, whose condition number is the square root of S's:
// sums and inverses of factors lose half as many digits. Eigen's decompositions are slow to compile, so they are
// instantiated behind these functions only.

namespace jdti::core
{

/** The lower Cholesky factor of a caller's matrix. Throws std::invalid_argument, with `name` in the message, unless
 * the matrix is `size` x `size`, finite, symmetric and positive definite. */
Eigen::MatrixXd
CheckedFactor(const Eigen::MatrixXd & matrix, Eigen::Index size, const std::string & name);

/** The lower triangular L with L L^T = F F^T. Factors side by side in F give the factor of their matrices' sum. */
Eigen::MatrixXd
LowerFactor(const Eigen::MatrixXd & factor);

/** lower^-1 right. */
Eigen::MatrixXd
SolveLower(const Eigen::MatrixXd & lower, const Eigen::MatrixXd & right);

Eigen::MatrixXd
InvertLower(const Eigen::MatrixXd & lower);

/** F F^T, exactly symmetric. */
Eigen::MatrixXd
FromFactor(const Eigen::MatrixXd & factor);

/** F F^T = vectors diag(roots^2) vectors^T. */
struct FactorSpectrum
{
  Eigen::MatrixXd vectors;
  Eigen::VectorXd roots;

  /** A factor of (F F^T)^exponent. */
  Eigen::MatrixXd
  FactorOfPower(double exponent) const;
};

FactorSpectrum
SpectrumOfFactor(const Eigen::MatrixXd & square);

} // namespace jdti::core

#endif
