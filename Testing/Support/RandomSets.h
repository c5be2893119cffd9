#ifndef RandomSets_h
#define RandomSets_h

#include "jdtiCategorical.h"
#include "jdtiNormal.h"

#include <cmath>
#include <random>
#include <vector>

namespace jdti::testing
{

/** Seeded draws of the things that centres are taken of. */
class RandomSets
{
public:
  explicit RandomSets(unsigned seed)
    : m_Engine(seed)
  {}

  double
  Uniform(double low, double high)
  {
    return std::uniform_real_distribution<double>(low, high)(m_Engine);
  }

  Eigen::VectorXd
  Direction(Eigen::Index size)
  {
    Eigen::VectorXd vector(size);
    for (Eigen::Index i = 0; i < size; ++i)
    {
      vector[i] = std::normal_distribution<double>()(m_Engine);
    }
    return vector.normalized();
  }

  /** F with F F^T of the given condition number and a largest eigenvalue of one. */
  Eigen::MatrixXd
  Factor(Eigen::Index size, double condition)
  {
    Eigen::MatrixXd factor = Eigen::MatrixXd::Identity(size, size);
    for (Eigen::Index i = 1; i < size; ++i)
    {
      factor(i, i) = std::pow(condition, i == 1 ? -0.5 : Uniform(-0.5, 0));
    }
    for (Eigen::Index i = 0; i < size; ++i)
    {
      const Eigen::VectorXd mirror = Direction(size);
      factor -= (2 * mirror * (mirror.transpose() * factor)).eval();
    }
    return factor;
  }

  Eigen::MatrixXd
  Matrix(Eigen::Index size, double condition)
  {
    const Eigen::MatrixXd factor = Factor(size, condition);
    return Uniform(0.5, 2) * factor * factor.transpose();
  }

  /** A normal whose mean lies at that Mahalanobis distance from the origin. */
  Normal
  NormalAt(Eigen::Index size, double condition, double distance)
  {
    const Eigen::MatrixXd factor = Uniform(0.5, 2) * Factor(size, condition);
    return { distance * factor * Direction(size), factor * factor.transpose() };
  }

  /** Bins that are uniform between 0 and 1 before they are normalised. */
  Categorical
  Histogram(Eigen::Index size)
  {
    Eigen::VectorXd bins(size);
    for (Eigen::Index i = 0; i < size; ++i)
    {
      bins[i] = 1 - Uniform(0, 1);
    }
    return { bins / bins.sum() };
  }

  std::vector<double>
  Weights(std::size_t count)
  {
    std::vector<double> weights(count);
    for (double & weight : weights)
    {
      weight = Uniform(0.1, 3);
    }
    return weights;
  }

private:
  std::mt19937 m_Engine;
};

} // namespace jdti::testing

#endif
