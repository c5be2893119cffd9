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
    return Plus(-b).m_High;
  }
  return m_High == b.m_High ? m_Low - b.m_Low : m_High - b.m_High;
}

DoublePair
DoublePair::Plus(const DoublePair & b) const
{
  if (!std::isfinite(m_High + b.m_High))
  {
    return m_High + b.m_High;
  }
  if (m_High == 0 || b.m_High == 0)
  {
    return m_High == 0 ? b : *this;
  }
  if (m_Steps < b.m_Steps)
  {
    return b.Plus(*this);
  }
  // Two steps down, a number is under the last bit of this one.
  const double scale = m_Steps == b.m_Steps ? 1 : (m_Steps == b.m_Steps + 1 ? 0x1p-400 : 0);
  const Exact  highs = ExactSum(m_High, b.m_High * scale);
  const Exact  lows = ExactSum(m_Low, b.m_Low * scale);
  const Exact  most = ExactSum(highs.rounded, highs.error + lows.rounded);
  const Exact  all = ExactSum(most.rounded, most.error + lows.error);
  return { all.rounded, all.error, m_Steps };
}

DoublePair
DoublePair::Times(const DoublePair & b) const
{
  const double product = m_High * b.m_High;
  return Corrected(
    product, std::fma(m_High, b.m_High, -product) + (m_High * b.m_Low + m_Low * b.m_High), m_Steps + b.m_Steps);
}

DoublePair
DoublePair::Over(const DoublePair & b) const
{
  const double quotient = m_High / b.m_High;
  const double remainder = std::fma(-quotient, b.m_High, m_High) + (m_Low - quotient * b.m_Low);
  return Corrected(quotient, remainder / b.m_High, m_Steps - b.m_Steps);
}

DoublePair
DoublePair::Root() const
{
  const int    odd = m_Steps % 2 != 0 ? 1 : 0;
  const double scale = odd != 0 ? 0x1p400 : 1;
  const double root = std::sqrt(m_High * scale);
  return Corrected(root, (std::fma(-root, root, m_High * scale) + m_Low * scale) / (2 * root), (m_Steps - odd) / 2);
}

DoublePair
DoublePair::LogOfOnePlus() const
{
  if (m_Steps < 0)
  {
    return *this;
  }
  return m_Steps == 0 ? std::log1p(m_High) : std::log(m_High) + m_Steps * (StepBits * std::log(2.0));
}

} // namespace jdti::core
