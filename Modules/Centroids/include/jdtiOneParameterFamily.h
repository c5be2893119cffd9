#ifndef jdtiOneParameterFamily_h
#define jdtiOneParameterFamily_h

#include "jdtiGaussBregman.h"

#include <functional>
#include <limits>

namespace jdti
{

/** An exponential family of order one, whose members are given by any convenient parameter, such as a rate. */
struct OneParameterFamily
{
  using Member = double;

  /** A monotone function of the parameter and its inverse. Factors and offsets do not change a centre. */
  struct Coordinate
  {
    std::function<double(double)> fromParameter;
    std::function<double(double)> toParameter;
  };

  /** theta. */
  Coordinate natural;
  /** F'(theta), for the cumulant function F. */
  Coordinate moment;
  /** The integral of sqrt(F''(theta)). Only the Jeffreys-Fisher-Rao centre needs it. */
  Coordinate arcLength;
  /** Members outside this open interval are refused. */
  double lowerBound = -std::numeric_limits<double>::infinity();
  double upperBound = std::numeric_limits<double>::infinity();

  /** By its mean. */
  static OneParameterFamily
  Poisson();

  /** By its probability of success. */
  static OneParameterFamily
  Bernoulli();

  /** By its rate. */
  static OneParameterFamily
  Exponential();

  double
  NaturalMean(const std::vector<double> & members, const std::vector<double> & weights) const;

  double
  MomentMean(const std::vector<double> & members, const std::vector<double> & weights) const;

  double
  Gap(double a, double b) const;
};

/** KL(a : b) + KL(b : a). */
double
JeffreysDivergence(const OneParameterFamily & family, double a, double b);

/** The midpoint, by arc length, of the sided centroids. */
double
JeffreysFisherRaoCenter(const OneParameterFamily &  family,
                        const std::vector<double> & members,
                        const std::vector<double> & weights = {});

} // namespace jdti

#endif
