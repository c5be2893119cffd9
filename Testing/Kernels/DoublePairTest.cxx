// The stand-in for x86's long double, against the real thing or a wider one.
#include "../../Modules/Kernels/src/Simd/jdtiExtended.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace
{

using jdti::core::DoublePair;

/** Of any sign, with all its bits in use, and beyond the range of double as often as not. */
std::pair<DoublePair, long double>
RandomNumber(std::mt19937 & random)
{
  std::uniform_real_distribution<double> uniform(-1, 1);
  const double                           high = uniform(random);
  const double                           low = high * uniform(random) * 0x1p-54;
  const double                           scale = std::ldexp(1, static_cast<int>(800 * uniform(random)));
  return { (DoublePair(high) + low) * scale * scale, (static_cast<long double>(high) + low) * scale * scale };
}

/** The relative difference. */
double
Gap(DoublePair value, long double expected)
{
  int               exponent = 0;
  const long double fraction = std::frexp(expected, &exponent);
  for (int part = 0; part < 8; ++part)
  {
    value *= std::ldexp(1, -exponent / 8 - (part == 0 ? exponent % 8 : 0));
  }
  const auto high = static_cast<double>(fraction);
  return std::abs(static_cast<double>(value - high - static_cast<double>(fraction - high)) / high);
}

TEST(DoublePair, AgreesWithAWideLongDouble)
{
  if (LDBL_MANT_DIG < 64)
  {
    GTEST_SKIP() << "long double is only double here";
  }
  const double bound = std::max(8 * static_cast<double>(LDBL_EPSILON), 1e-30);
  std::mt19937 random(1);
  for (int i = 0; i < 20000; ++i)
  {
    const auto [a, x] = RandomNumber(random);
    const auto [b, y] = RandomNumber(random);
    ASSERT_LT(Gap(a * b, x * y), bound);
    ASSERT_LT(Gap(a / b, x / y), bound);
    ASSERT_LT(Gap(abs(a) + abs(b), std::abs(x) + std::abs(y)), bound);
    ASSERT_LT(Gap(sqrt(abs(a)), std::sqrt(std::abs(x))), bound);
    ASSERT_LT(Gap(log1p(abs(a)), std::log1p(std::abs(x))), 1e-15);
    ASSERT_EQ(a < b, x < y);
  }
}

TEST(DoublePair, KeepsWhatDoubleWouldCancel)
{
  // The second lies where the sum passes from one step of the exponent to the next.
  for (const double large : { 1.0, 0x1p200, 0x1p1000 })
  {
    const DoublePair sum = DoublePair(large) + large * 0x1p-90;
    EXPECT_EQ(static_cast<double>(sum - large), large * 0x1p-90);
    EXPECT_TRUE(sum > large && sum != large && !(sum <= large));
    EXPECT_EQ(static_cast<double>((sum + sum) / 2 - sum), 0);
  }
}

TEST(DoublePair, TreatsZeroInfinityAndNaNAsDoubleDoes)
{
  const auto same = [](DoublePair a, double b) {
    return std::isnan(b) ? a != DoublePair(a) : static_cast<double>(a) == b;
  };
  const double values[] = { 0, 1, -4, 0x1p-1070, 0x1p1020, HUGE_VAL, -HUGE_VAL, std::nan("") };
  for (const double x : values)
  {
    const DoublePair a = x;
    EXPECT_TRUE(same(a, x) && same(sqrt(a), std::sqrt(x))) << x;
    for (const double y : values)
    {
      EXPECT_TRUE(same(a + y, x + y) && same(a * y, x * y) && same(a / y, x / y)) << x << ' ' << y;
      EXPECT_TRUE((a < y) == (x < y) && (a == y) == (x == y) && (a >= y) == (x >= y)) << x << ' ' << y;
    }
  }
}

} // namespace
