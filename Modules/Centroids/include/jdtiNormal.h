#ifndef jdtiNormal_h
#define jdtiNormal_h

#include "jdtiEigen.h"
#include "jdtiGaussBregman.h"

// Centres of normal distributions of any dimension. Each commutes with affine maps, and with equal means each is the
// Jeffreys centroid of the covariances. Weights are as for matrices (jdtiMatrixCentroid.h).
//
// The functions throw std::invalid_argument for sizes that differ, means that are not finite and covariances that are
// not symmetric positive definite, and ConvergenceError if an iteration falls short of its tolerance.

namespace jdti
{

struct Normal
{
  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance;
};

/** For the templates of jdtiGaussBregman.h: ComputeSidedCentroids(NormalFamily(), normals) gives both sided centroids.
 */
struct NormalFamily
{
  using Member = Normal;

  /** Averages the precisions, and the means weighted by precision. */
  Normal
  NaturalMean(const std::vector<Normal> & normals, const std::vector<double> & weights) const;

  /** Has the mean and covariance of the mixture. */
  Normal
  MomentMean(const std::vector<Normal> & normals, const std::vector<double> & weights) const;

  /** The root of the Jeffreys divergence. */
  double
  Gap(const Normal & a, const Normal & b) const;
};

/** KL(a : b) + KL(b : a). */
double
JeffreysDivergence(const Normal & a, const Normal & b);

/** The minimiser of the summed divergence. */
Normal
JeffreysCentroid(const std::vector<Normal> & normals,
                 const std::vector<double> & weights = {},
                 const Stopping &            stopping = {});

/** The Fisher-Rao midpoint of the sided centroids. */
Normal
JeffreysFisherRaoCenter(const std::vector<Normal> & normals,
                        const std::vector<double> & weights = {},
                        const Stopping &            stopping = {});

Normal
GaussBregmanCenter(const std::vector<Normal> & normals,
                   const std::vector<double> & weights = {},
                   const Stopping &            stopping = {});

/** The geometric mean of the sided centroids, embedded as matrices [[S + m m^T, m], [m^T, 1]], projected back. */
Normal
CalvoOllerCenter(const std::vector<Normal> & normals, const std::vector<double> & weights = {});

/** The point of the Fisher-Rao geodesic that is `a` at t = 0 and `b` at t = 1. Other t extrapolate. */
Normal
FisherRaoGeodesic(const Normal & a, const Normal & b, double t, const Stopping & stopping = {});

/** The length of that geodesic, under ds^2 = dm^T S^-1 dm + tr((S^-1 dS)^2) / 2. */
double
FisherRaoDistance(const Normal & a, const Normal & b, const Stopping & stopping = {});

} // namespace jdti

#endif
