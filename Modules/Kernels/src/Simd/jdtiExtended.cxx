// Dekker's arithmetic on pairs of doubles, which rests on the exact errors of a sum and of a product.
#include "Simd/jdtiExtended.h"

#include <algorithm>
#include <cmath>

namespace jdti::core
{
namespace
{

struct Exact
{
  double rounded;
  double error;
};

Exact
ExactSum(double a, double b)
{
  const double sum = a + b;
  const double ofB = sum - a;
  return { sum, (a - (sum - ofB)) + (b - ofB) };
}

/** An infinite or undefined `high` is kept, whatever it has made of the correction. */
DoublePair
Corrected(double high, double correction, int steps)
{
  const Exact sum = std::isfinite(high) && high != 0 ? ExactSum(high, correction) : Exact{ high, 0 };
  return { sum.rounded, sum.error, steps };
}

} // namespace

double
DoublePair::Rounded() const
{
  return m_Steps == 0 ? m_High : std::ldexp(m_High, StepBits * std::clamp(m_Steps, -4, 4));
}

double
DoublePair::SignOfDifference(const DoublePair & b) const
{
  if (m_Steps != b.m_Steps)
  {
    return (*this - b).m_High;
  }
  return m_High == b.m_High ? m_Low - b.m_Low : m_High - b.m_High;
}

DoublePair
operator+(const DoublePair & a, const DoublePair & b)
{
  if (!std::isfinite(a.m_High + b.m_High))
  {
    return a.m_High + b.m_High;
  }
  if (a.m_High == 0 || b.m_High == 0)
  {
    return a.m_High == 0 ? b : a;
  }
  if (a.m_Steps < b.m_Steps)
  {
    return b + a;
  }
  // Two steps down, a number is under the last bit of the other.
  const double scale = a.m_Steps == b.m_Steps ? 1 : (a.m_Steps == b.m_Steps + 1 ? 0x1p-400 : 0);
  const Exact  highs = ExactSum(a.m_High, b.m_High * scale);
  const Exact  lows = ExactSum(a.m_Low, b.m_Low * scale);
  const Exact  most = ExactSum(highs.rounded, highs.error + lows.rounded);
  const Exact  all = ExactSum(most.rounded, most.error + lows.error);
  return { all.rounded, all.error, a.m_Steps };
}

DoublePair
operator*(const DoublePair & a, const DoublePair & b)
{
  const double product = a.m_High * b.m_High;
  return Corrected(
    product, std::fma(a.m_High, b.m_High, -product) + (a.m_High * b.m_Low + a.m_Low * b.m_High), a.m_Steps + b.m_Steps);
}

DoublePair
operator/(const DoublePair & a, const DoublePair & b)
{
  const double quotient = a.m_High / b.m_High;
  const double remainder = std::fma(-quotient, b.m_High, a.m_High) + (a.m_Low - quotient * b.m_Low);
  return Corrected(quotient, remainder / b.m_High, a.m_Steps - b.m_Steps);
}

DoublePair
sqrt(const DoublePair & a)
{
  const int    odd = a.m_Steps % 2 != 0 ? 1 : 0;
  const double scale = odd != 0 ? 0x1p400 : 1;
  const double root = std::sqrt(a.m_High * scale);
  return Corrected(
    root, (std::fma(-root, root, a.m_High * scale) + a.m_Low * scale) / (2 * root), (a.m_Steps - odd) / 2);
}

DoublePair
log1p(const DoublePair & a)
{
  if (a.m_Steps < 0)
  {
    return a;
  }
  return a.m_Steps == 0 ? std::log1p(a.m_High)
                        : std::log(a.m_High) + a.m_Steps * (DoublePair::StepBits * std::log(2.0));
}

} // namespace jdti::core
