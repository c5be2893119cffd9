#ifndef jdtiCategorical_h
#define jdtiCategorical_h

#include "jdtiEigen.h"
#include "jdtiGaussBregman.h"

// Centres of categorical distributions. Weights are as for matrices (jdtiMatrixCentroid.h).
//
// The functions throw std::invalid_argument for sets that differ in size, for entries that are negative or not finite,
// and for a bin that is empty in some members only: every candidate is then infinitely far from the set.

namespace jdti
{

struct Categorical
{
  /** Counts will do: members are divided by their sum. Results sum to one. */
  Eigen::VectorXd probabilities;
};

/** For the templates of jdtiGaussBregman.h. */
struct CategoricalFamily
{
  using Member = Categorical;

  /** The geometric mean, normalised. */
  Categorical
  NaturalMean(const std::vector<Categorical> & members, const std::vector<double> & weights) const;

  /** The arithmetic mean. */
  Categorical
  MomentMean(const std::vector<Categorical> & members, const std::vector<double> & weights) const;

  /** The largest relative difference of a bin. */
  double
  Gap(const Categorical & a, const Categorical & b) const;
};

/** KL(a : b) + KL(b : a); infinite if a bin is empty in just one of them. */
double
JeffreysDivergence(const Categorical & a, const Categorical & b);

/** The minimiser of the summed divergence: c_j = a_j / W(e^(1 + lambda) a_j / g_j), for the arithmetic and normalised
 * geometric means a and g, with lambda such that c sums to one. */
Categorical
JeffreysCentroid(const std::vector<Categorical> & members,
                 const std::vector<double> &      weights = {},
                 const Stopping &                 stopping = {});

/** The Fisher-Rao midpoint of the sided centroids: c_j in proportion to (sqrt(a_j) + sqrt(g_j))^2. */
Categorical
JeffreysFisherRaoCenter(const std::vector<Categorical> & members, const std::vector<double> & weights = {});

Categorical
GaussBregmanCenter(const std::vector<Categorical> & members,
                   const std::vector<double> &      weights = {},
                   const Stopping &                 stopping = {});

/** The Jeffreys centroid of histograms that are not normalised, nor is the result: c_j = a_j / W(e a_j / g_j). */
Eigen::VectorXd
HistogramJeffreysCentroid(const std::vector<Eigen::VectorXd> & histograms, const std::vector<double> & weights = {});

} // namespace jdti

#endif
