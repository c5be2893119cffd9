#ifndef jdtiWeights_h
#define jdtiWeights_h

#include <cstddef>
#include <vector>

namespace jdti::core
{

/** Weights for a set of `count` members that sum to one; equal ones if none are given.
 *
 * Throws std::invalid_argument for an empty set, and for weights that are too few, too many, negative, not finite or
 * all zero. */
std::vector<double>
NormalizeWeights(const std::vector<double> & weights, std::size_t count);

} // namespace jdti::core

#endif
