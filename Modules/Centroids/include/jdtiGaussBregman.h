#ifndef jdtiGaussBregman_h
#define jdtiGaussBregman_h

#include "jdtiStopping.h"
#include "jdtiWeights.h"

#include <vector>

// The Gauss-Bregman double sequence of F. Nielsen, "Fast proxy centers for Jeffreys centroids" (2024), over any
// exponential family. A family is an object with
//
//   using Member = ...;
//   Member NaturalMean(const std::vector<Member> &, const std::vector<double> & weights) const;
//   Member MomentMean(const std::vector<Member> &, const std::vector<double> & weights) const;
//   double Gap(const Member &, const Member &) const;
//
// The means are arithmetic in the natural and in the moment parameter, and get weights that sum to one. The gap is
// zero for equal members, grows in proportion to a small difference, and has no unit.

namespace jdti
{

/** The two Kullback-Leibler centroids of a set. Every other centre is a function of them. */
template <typename TMember>
struct SidedCentroids
{
  /** The mean of the natural parameters, which minimises the sum of w_i KL(c : p_i). */
  TMember natural;
  /** The mean of the moments, which minimises the sum of w_i KL(p_i : c). */
  TMember moment;
};

template <typename TFamily>
SidedCentroids<typename TFamily::Member>
ComputeSidedCentroids(const TFamily &                               family,
                      const std::vector<typename TFamily::Member> & members,
                      const std::vector<double> &                   weights = {})
{
  const auto shares = core::NormalizeWeights(weights, members.size());
  return { family.NaturalMean(members, shares), family.MomentMean(members, shares) };
}

/** Replaces the pair by its own sided centroids until they meet, and returns the last natural one. */
template <typename TFamily>
typename TFamily::Member
GaussBregmanLimit(const TFamily & family, SidedCentroids<typename TFamily::Member> pair, const Stopping & stopping = {})
{
  unsigned int rounds = 0;
  while (!stopping.IsReached(rounds++, family.Gap(pair.natural, pair.moment), "the Gauss-Bregman sequence"))
  {
    pair = ComputeSidedCentroids(family, { pair.natural, pair.moment });
  }
  return pair.natural;
}

/** The limit of the double sequence that starts at the set's sided centroids. */
template <typename TFamily>
typename TFamily::Member
GaussBregmanCenter(const TFamily &                               family,
                   const std::vector<typename TFamily::Member> & members,
                   const std::vector<double> &                   weights = {},
                   const Stopping &                              stopping = {})
{
  return GaussBregmanLimit(family, ComputeSidedCentroids(family, members, weights), stopping);
}

} // namespace jdti

#endif
