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

inline std::int64_t &
PositiveMedian::Bin(double value)
{
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof(bits));
  auto & bins = m_Bins[bits >> MantissaBits];
  if (bins.empty())
  {
    bins.resize(BinsPerExponent);
  }
  return bins[(bits >> (MantissaBits - BinBits)) % BinsPerExponent];
}

void
PositiveMedian::Spill()
{
  m_Bins.resize(Exponents);
  for (const double value : std::exchange(m_Values, {}))
  {
    ++Bin(value);
  }
}

template <typename T>
void
PositiveMedian::Add(const T * values, Index count)
{
  const bool   binned = !m_Bins.empty();
  std::int64_t added = 0;
  for (Index i = 0; i < count; ++i)
  {
    if (values[i] > 0 && values[i] <= std::numeric_limits<T>::max())
    {
      ++added;
      if (binned)
      {
        ++Bin(values[i]);
      }
      else
      {
        m_Values.push_back(values[i]);
      }
    }
  }
  m_Count += added;
  if (!binned && m_Count > ExactCount)
  {
    Spill();
  }
}

template void
PositiveMedian::Add(const float *, Index);
template void
PositiveMedian::Add(const double *, Index);

void
PositiveMedian::AddRepeated(double value, std::int64_t times)
{
  if (!(value > 0 && value <= std::numeric_limits<double>::max() && times > 0))
  {
    return;
  }
  m_Count += times;
  if (m_Count <= ExactCount)
  {
    m_Values.insert(m_Values.end(), static_cast<std::size_t>(times), value);
    return;
  }
  if (m_Bins.empty())
  {
    Spill();
  }
  Bin(value) += times;
}

std::vector<std::pair<double, std::int64_t>>
PositiveMedian::Tally() const
{
  std::vector<std::pair<double, std::int64_t>> tally;
  tally.reserve(m_Values.size());
  for (const double value : m_Values)
  {
    tally.emplace_back(value, 1);
  }
  for (std::size_t exponent = 0; exponent < m_Bins.size(); ++exponent)
  {
    for (std::size_t bin = 0; bin < m_Bins[exponent].size(); ++bin)
    {
      if (m_Bins[exponent][bin] > 0)
      {
        tally.emplace_back(MiddleOfBin(exponent, bin), m_Bins[exponent][bin]);
      }
    }
  }
  return tally;
}

void
PositiveMedian::Merge(const PositiveMedian & other)
{
  Add(other.m_Values.data(), static_cast<Index>(other.m_Values.size()));
  if (!other.m_Bins.empty())
  {
    for (const auto & [value, times] : other.Tally())
    {
      AddRepeated(value, times);
    }
  }
}

double
PositiveMedian::Value() const
{
  if (m_Count == 0)
  {
    return 0;
  }
  const std::int64_t ranks[] = { (m_Count - 1) / 2, m_Count / 2 };
  double             median = 0;
  if (m_Bins.empty())
  {
    std::vector<double> values = m_Values;
    for (const std::int64_t rank : ranks)
    {
      std::nth_element(values.begin(), values.begin() + rank, values.end());
      median += values[rank] / 2;
    }
    return median;
  }
  std::int64_t below = 0;
  for (const auto & [value, times] : Tally())
  {
    for (const std::int64_t rank : ranks)
    {
      median += below <= rank && rank < below + times ? value / 2 : 0;
    }
    below += times;
  }
  return median;
}

} // namespace jdti::core
