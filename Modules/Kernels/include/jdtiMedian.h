#ifndef jdtiMedian_h
#define jdtiMedian_h

#include "jdtiBox.h"

#include <cstdint>
#include <utility>
#include <vector>

namespace jdti::core
{

/** The median of positive numbers, in one pass and bounded memory, whatever their order and grouping.
 *
 * It is exact for up to 262,144 numbers. Beyond that it comes from a histogram, and is within 0.013%. */
class PositiveMedian
{
public:
  /** Values that are not positive and finite are left out. T is float or double. */
  template <typename T>
  void
  Add(const T * values, Index count);

  void
  Merge(const PositiveMedian & other);

  /** 0 where there was no value. */
  double
  Value() const;

private:
  /** Pairs of a value and how often it occurs. */
  std::vector<std::pair<double, std::int64_t>>
  Tally() const;

  void
  AddRepeated(double value, std::int64_t times);

  std::int64_t &
  Bin(double value);
  void
  Spill();

  std::int64_t        m_Count = 0;
  std::vector<double> m_Values;
  /** For each binary exponent, nothing or its bins; empty while the values are kept. */
  std::vector<std::vector<std::int64_t>> m_Bins;
};

} // namespace jdti::core

#endif
