#ifndef jdtiWeights_h
#define jdtiWeights_h

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

namespace jdti::core
{

/** Weights for a set of `count` members that sum to one; equal ones if none are given.
 *
 * Throws std::invalid_argument for an empty set, and for weights that are too few, too many, negative, not finite or
 * all zero. */
inline std::vector<double>
NormalizeWeights(const std::vector<double> & weights, std::size_t count)
{
  if (count == 0)
  {
    throw std::invalid_argument("the set is empty, so it has no centre");
  }
  if (!weights.empty() && weights.size() != count)
  {
    throw std::invalid_argument("there are " + std::to_string(weights.size()) + " weights for a set of " +
                                std::to_string(count));
  }
  auto result = weights.empty() ? std::vector<double>(count, 1.0) : weights;
  for (std::size_t i = 0; i < count; ++i)
  {
    if (!std::isfinite(result[i]) || result[i] < 0)
    {
      throw std::invalid_argument("weight " + std::to_string(i) + " is negative or not finite");
    }
  }
  const double largest = *std::max_element(result.begin(), result.end());
  if (largest == 0)
  {
    throw std::invalid_argument("the weights are all zero");
  }
  const auto divideBy = [&result](double divisor) {
    for (double & weight : result)
    {
      weight /= divisor;
    }
  };
  divideBy(largest); // so that the sum cannot overflow
  divideBy(std::accumulate(result.begin(), result.end(), 0.0));
  return result;
}

} // namespace jdti::core

#endif
