#include "jdtiMedian.h"

#include <cstring>
#include <limits>

namespace jdti::core
{
namespace
{

constexpr std::int64_t ExactCount = std::int64_t{ 1 } << 18;
constexpr unsigned     MantissaBits = 52;
constexpr unsigned     BinBits = 12;
constexpr std::size_t  BinsPerExponent = std::size_t{ 1 } << BinBits;
constexpr std::size_t  Exponents = 2048;

double
MiddleOfBin(std::uint64_t exponent, std::uint64_t bin)
{
  const std::uint64_t bits = exponent << MantissaBits | (2 * bin + 1) << (MantissaBits - BinBits - 1);
  double              value = 0;
  std::memcpy(&value, &bits, sizeof(value));
  return value;
}

} // namespace

void
PositiveMedian::Spill()
{
  m_Bins.resize(Exponents);
  for (const double value : m_Values)
  {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof(bits));
    auto & bins = m_Bins[bits >> MantissaBits];
    bins.resize(BinsPerExponent);
    ++bins[(bits >> (MantissaBits - BinBits)) % BinsPerExponent];
  }
  m_Values.clear();
}

void
PositiveMedian::Add(double value)
{
  if (value > 0 && value <= std::numeric_limits<double>::max())
  {
    m_Values.push_back(value);
    if (++m_Count > ExactCount && m_Values.size() >= BinsPerExponent)
    {
      Spill();
    }
  }
}

PositiveMedian &
PositiveMedian::operator+=(const PositiveMedian & other)
{
  m_Count += other.m_Count - static_cast<std::int64_t>(other.m_Values.size());
  m_Bins.resize(std::max(m_Bins.size(), other.m_Bins.size()));
  for (std::size_t exponent = 0; exponent < other.m_Bins.size(); ++exponent)
  {
    const auto & more = other.m_Bins[exponent];
    auto &       bins = m_Bins[exponent];
    bins.resize(std::max(bins.size(), more.size()));
    std::transform(more.begin(), more.end(), bins.begin(), bins.begin(), std::plus<>());
  }
  for (double value : other.m_Values)
  {
    Add(value);
  }
  return *this;
}

double
PositiveMedian::AtRank(std::int64_t rank)
{
  if (m_Count <= ExactCount)
  {
    std::nth_element(m_Values.begin(), m_Values.begin() + rank, m_Values.end());
    return m_Values[rank];
  }
  Spill();
  for (std::size_t exponent = 0;; ++exponent)
  {
    for (std::size_t bin = 0; bin < m_Bins[exponent].size(); ++bin)
    {
      if ((rank -= m_Bins[exponent][bin]) < 0)
      {
        return MiddleOfBin(exponent, bin);
      }
    }
  }
}

double
PositiveMedian::Value() const
{
  PositiveMedian all = *this;
  return m_Count == 0 ? 0 : all.AtRank((m_Count - 1) / 2) / 2 + all.AtRank(m_Count / 2) / 2;
}

} // namespace jdti::core
