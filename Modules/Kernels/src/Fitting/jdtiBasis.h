#ifndef jdtiBasis_h
#define jdtiBasis_h

#include "jdtiFit.h"

#include <cmath>
#include <numeric>

namespace jdti::core
{

/** A value for each volume of a protocol. */
using Series = std::vector<double>;

inline double
DotProduct(const Series & a, const Series & b)
{
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

inline void
AddMultiple(Series & sum, double factor, const Series & term)
{
  std::transform(
    sum.begin(), sum.end(), term.begin(), sum.begin(), [factor](double a, double b) { return a + factor * b; });
}

/** b to a power, times each product of `degree` components of the direction. A rotation only mixes these. */
inline std::vector<Series>
Monomials(const Protocol & protocol, int power, int degree)
{
  std::vector<Series> all;
  for (int x = 0; x <= degree; ++x)
  {
    for (int y = 0; x + y <= degree; ++y)
    {
      Series & term = all.emplace_back();
      for (std::size_t n = 0; n < protocol.b.size(); ++n)
      {
        const Vector3 & g = protocol.directions[n];
        term.push_back(std::pow(protocol.b[n], power) * std::pow(g[0], x) * std::pow(g[1], y) *
                       std::pow(g[2], degree - x - y));
      }
    }
  }
  return all;
}

/** Adds to orthonormal series what some terms have beyond them, if that is over a share of the terms' size. */
inline std::vector<Series>
Widened(std::vector<Series> basis, std::vector<Series> terms, double tolerance)
{
  const auto smaller = [](const Series & a, const Series & b) { return DotProduct(a, a) < DotProduct(b, b); };
  const auto remove = [&terms](const Series & unit) {
    for (Series & term : terms)
    {
      AddMultiple(term, -DotProduct(term, unit), unit);
    }
  };
  double least = 0;
  for (const Series & term : terms)
  {
    least += DotProduct(term, term);
  }
  least *= tolerance * tolerance / static_cast<double>(terms.size());
  std::for_each(basis.begin(), basis.end(), remove);
  for (std::size_t added = 0; added < terms.size(); ++added)
  {
    const Series & largest = *std::max_element(terms.begin(), terms.end(), smaller);
    if (DotProduct(largest, largest) <= least)
    {
      break;
    }
    AddMultiple(basis.emplace_back(largest.size()), 1 / std::sqrt(DotProduct(largest, largest)), largest);
    remove(basis.back());
  }
  return basis;
}

/** The samples of one voxel. */
inline void
ReadSeries(const ConstVolumeView & signals, const Index3 & voxel, const std::vector<int> & volumes, Series & series)
{
  series.resize(volumes.size());
  const auto read = [&](const auto * first) {
    std::transform(
      volumes.begin(), volumes.end(), series.begin(), [&](int n) { return first[signals.componentOffset[n]]; });
  };
  signals.type == ScalarType::Float32 ? read(signals.At<float>(voxel)) : read(signals.At<double>(voxel));
}

} // namespace jdti::core

#endif
