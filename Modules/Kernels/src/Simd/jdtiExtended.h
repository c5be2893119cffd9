#ifndef jdtiExtended_h
#define jdtiExtended_h

#include <cfloat>
#include <limits>
#include <type_traits>

namespace jdti::core
{

/** A number of about 100 bits and of any size: (high + low) 2^(StepBits steps). All bits zero is zero.
 *
 * It stands in for x86's long double, which elsewhere is either no wider than double or a slow emulation. */
class DoublePair
{
public:
  static constexpr int StepBits = 400;

  DoublePair() = default;

  constexpr DoublePair(double value)
    : DoublePair(value, 0, 0)
  {}

  /** `low` must be under the last bit of `high`. */
  constexpr DoublePair(double high, double low, int steps)
    : m_High(high)
    , m_Low(low)
    , m_Steps(steps)
  {
    // With `high` within half a step of 1, no product or its rounding error leaves the range of double.
    constexpr double step = 0x1p400;
    constexpr double half = 0x1p200;
    if (!(high >= -DBL_MAX && high <= DBL_MAX) || high == 0)
    {
      m_Low = 0;
      m_Steps = 0;
      return;
    }
    for (; m_High > half || m_High < -half; ++m_Steps)
    {
      m_High /= step;
      m_Low /= step;
    }
    for (; m_High < 1 / half && m_High > -1 / half; --m_Steps)
    {
      m_High *= step;
      m_Low *= step;
    }
  }

  template <typename T, typename = std::enable_if_t<std::is_arithmetic_v<T>>>
  explicit operator T() const
  {
    return static_cast<T>(Rounded());
  }

  constexpr DoublePair
  operator-() const
  {
    return { -m_High, -m_Low, m_Steps };
  }

  friend DoublePair
  operator+(const DoublePair & a, const DoublePair & b);
  friend DoublePair
  operator*(const DoublePair & a, const DoublePair & b);
  friend DoublePair
  operator/(const DoublePair & a, const DoublePair & b);
  friend DoublePair
  operator-(const DoublePair & a, const DoublePair & b)
  {
    return a + -b;
  }

  DoublePair &
  operator+=(const DoublePair & b)
  {
    return *this = *this + b;
  }
  DoublePair &
  operator-=(const DoublePair & b)
  {
    return *this = *this - b;
  }
  DoublePair &
  operator*=(const DoublePair & b)
  {
    return *this = *this * b;
  }
  DoublePair &
  operator/=(const DoublePair & b)
  {
    return *this = *this / b;
  }

  friend bool
  operator<(const DoublePair & a, const DoublePair & b)
  {
    return a.SignOfDifference(b) < 0;
  }
  friend bool
  operator>(const DoublePair & a, const DoublePair & b)
  {
    return b < a;
  }
  friend bool
  operator<=(const DoublePair & a, const DoublePair & b)
  {
    return a.SignOfDifference(b) <= 0;
  }
  friend bool
  operator>=(const DoublePair & a, const DoublePair & b)
  {
    return b <= a;
  }
  friend bool
  operator==(const DoublePair & a, const DoublePair & b)
  {
    return a.SignOfDifference(b) == 0;
  }
  friend bool
  operator!=(const DoublePair & a, const DoublePair & b)
  {
    return !(a == b);
  }

  // Found as their namesakes in std are, after a using-declaration.

  friend DoublePair
  abs(const DoublePair & a)
  {
    return a.m_High < 0 ? -a : a;
  }
  friend DoublePair
  sqrt(const DoublePair & a);
  /** To the precision of double only. */
  friend DoublePair
  log1p(const DoublePair & a);

private:
  double
  Rounded() const;
  /** Any number of that sign, or NaN. */
  double
  SignOfDifference(const DoublePair & b) const;

  double m_High;
  double m_Low;
  int    m_Steps;
};

/** The last resort, for matrices whose condition number or size double cannot serve. */
#if LDBL_MANT_DIG == 64 && !defined(JDTI_WITHOUT_LONG_DOUBLE)
using Extended = long double;
#else
using Extended = DoublePair;
#endif

} // namespace jdti::core

/** Those of x86's long double, or within them, so that every system iterates as far and gives up at the same point. */
template <>
struct std::numeric_limits<jdti::core::DoublePair>
{
  static constexpr bool is_specialized = true;

  static constexpr jdti::core::DoublePair
  epsilon()
  {
    return 0x1p-63;
  }
  static constexpr jdti::core::DoublePair
  min()
  {
    return { 1, 0, -40 };
  }
  static constexpr jdti::core::DoublePair
  max()
  {
    return { 1, 0, 40 };
  }
  static constexpr jdti::core::DoublePair
  infinity()
  {
    return numeric_limits<double>::infinity();
  }
};

#endif
