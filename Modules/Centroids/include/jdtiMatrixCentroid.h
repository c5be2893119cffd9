#ifndef jdtiMatrixCentroid_h
#define jdtiMatrixCentroid_h

#include "jdtiEigen.h"

#include <vector>

// Symmetric positive definite matrices of any size, taken as the covariances of normals with one mean.
//
// Every function throws std::invalid_argument for matrices that differ in size or are not finite, symmetric (to 1e-6
// of the diagonal) and positive definite.

namespace jdti
{

/** The X that minimises the sum of w_i J(X, D_i): the geometric mean of the arithmetic and the harmonic mean.
 *
 * Weights are finite, not negative and not all zero; only their ratios matter, and none given means equal ones. */
Eigen::MatrixXd
JeffreysCentroid(const std::vector<Eigen::MatrixXd> & matrices, const std::vector<double> & weights = {});

/** a # b, the positive definite X with X a^-1 X = b. */
Eigen::MatrixXd
GeometricMean(const Eigen::MatrixXd & a, const Eigen::MatrixXd & b);

/** J(a, b) = KL(a : b) + KL(b : a) = (tr(a^-1 b) + tr(b^-1 a)) / 2 - size. */
double
JeffreysDivergence(const Eigen::MatrixXd & a, const Eigen::MatrixXd & b);

} // namespace jdti

#endif
