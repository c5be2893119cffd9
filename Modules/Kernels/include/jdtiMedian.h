#ifndef jdtiMedian_h
#define jdtiMedian_h

#include "jdtiBox.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace jdti::core
{

/** The median of positive numbers, in one pass and bounded memory, whatever their order and grouping.
 *
 * It is exact for up to 262,144 numbers. Beyond that it comes from a histogram, and is within 0.013%. */
class PositiveMedian
{
public:
  /** A value that is not positive and finite is left out. */
  void
  Add(double value);

  PositiveMedian &
  operator+=(const PositiveMedian & other);

  /** 0 where there was no value. */
  double
  Value() const;

private:
  /** Moves the values to the bins. */
  void
  Spill();
  double
  AtRank(std::int64_t rank);

  std::int64_t        m_Count = 0;
  std::vector<double> m_Values;
  /** For each binary exponent, nothing or its bins. */
  std::vector<std::vector<std::int64_t>> m_Bins;
};

/** The value that has so large a share of the others under it; 0 where there is none. */
template <typename T>
double
Quantile(std::vector<T> values, double share)
{
  const auto chosen = values.begin() + static_cast<Index>(share * static_cast<double>(values.size()));
  std::nth_element(values.begin(), chosen, values.end());
  return values.empty() ? 0 : *chosen;
}

} // namespace jdti::core

#endif
