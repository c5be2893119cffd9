#include "Fitting/jdtiBasis.h"

#include <mutex>

namespace jdti::core
{
namespace
{

/** Voxels so far apart share their anatomy, and little of their noise. */
constexpr Index  PairDistance = 2;
constexpr double VoxelsSampled = 16000;
constexpr double FewestPairs = 100;
/** Air loses no signal with b; this is in the logarithm. */
constexpr double LeastAttenuation = 0.3;
/** Each of a tensor's terms explains at least so many times what one of the residual's does; by chance it is 1. */
constexpr double LeastExplained = 2;
/** Of the residuals' variance. With less of it shared, they are noise, as in water. */
constexpr double LeastShared = 0.03;

} // namespace

struct TableCheck::Sums
{
  Protocol protocol;
  Index    step = 1;
  /** The isotropic terms, and then the rest of a tensor's. */
  std::vector<Series> basis;
  std::size_t         isotropic = 0;
  Series              signals = Series(protocol.b.size());
  /** Of the logarithms, without the isotropic terms. */
  std::vector<std::array<Series, 2>> pairs{};
  std::mutex                         mutex{};

  /** False unless every sample is positive. */
  bool
  Read(const ConstVolumeView & view, const Index3 & voxel, Series & series, Series & total) const
  {
    ReadSeries(view, voxel, protocol.volumes, series);
    if (!std::all_of(series.begin(), series.end(), [](double sample) { return sample > 0 && std::isfinite(sample); }))
    {
      return false;
    }
    AddMultiple(total, 1, series);
    std::transform(series.begin(), series.end(), series.begin(), [](double sample) { return std::log(sample); });
    const double attenuation = -DotProduct(series, basis[1]) / DotProduct(protocol.b, basis[1]);
    std::for_each_n(
      basis.begin(), isotropic, [&](const Series & unit) { AddMultiple(series, -DotProduct(series, unit), unit); });
    return attenuation > LeastAttenuation;
  }
};

TableCheck::TableCheck(const Protocol & protocol, const Index3 & size)
  : m_Sums(new Sums{ protocol, 1, {} })
{
  Sums & sums = *m_Sums;
  sums.step =
    std::max<Index>(std::lround(std::sqrt(static_cast<double>(VoxelCount(WholeBox(size))) / VoxelsSampled)), 1);
  for (int power = 0; power < 3; ++power)
  {
    sums.basis = Widened(sums.basis, Monomials(protocol, power, 0), power < 2 ? 1e-6 : 0.03);
  }
  sums.isotropic = sums.basis.size();
  sums.basis = Widened(sums.basis, Monomials(protocol, 1, 2), 1e-3);
}

TableCheck::~TableCheck() = default;

void
TableCheck::Add(const ConstVolumeView & signals, const ConstVolumeView & mask, const Box & region)
{
  Sums &                             sums = *m_Sums;
  std::vector<std::array<Series, 2>> pairs;
  std::array<Series, 2>              pair;
  Series                             total(sums.protocol.b.size());
  for (Index z = region[2].begin; z < region[2].end; ++z)
  {
    for (Index y = region[1].begin; y < region[1].end; ++y)
    {
      for (Index x = z % sums.step; (y + z) % sums.step == 0 && x + PairDistance < region[0].end; x += sums.step)
      {
        const auto read = [&](Index at, Series & series) {
          return (!mask || *mask.At<std::uint8_t>({ at, y, z }) != 0) &&
                 sums.Read(signals, { at, y, z }, series, total);
        };
        if (read(x, pair[0]) && read(x + PairDistance, pair[1]))
        {
          pairs.push_back(pair);
        }
      }
    }
  }
  const std::lock_guard lock(sums.mutex);
  AddMultiple(sums.signals, 1, total);
  sums.pairs.insert(sums.pairs.end(), pairs.begin(), pairs.end());
}

std::optional<Advice>
TableCheck::Doubt() const
{
  const Sums &      sums = *m_Sums;
  const Series &    b = sums.protocol.b;
  const std::string remedy = "check that the table is this scan's, and that its lines are in the order of the volumes";
  const auto        brightest = std::max_element(sums.signals.begin(), sums.signals.end()) - sums.signals.begin();
  const auto        lowest = std::min_element(b.begin(), b.end()) - b.begin();
  if (sums.signals[brightest] > 1.25 * sums.signals[lowest] && b[brightest] > b[lowest] + 0.2)
  {
    return Advice{ "table",
                   "volume " + std::to_string(sums.protocol.volumes[brightest] + 1) +
                     " is the brightest, though the table gives it more weight than others",
                   remedy };
  }

  // What all voxels share, such as the scanner's drift, is no anatomy.
  const auto count = static_cast<double>(sums.pairs.size());
  Series     mean(b.size());
  for (const auto & pair : sums.pairs)
  {
    AddMultiple(mean, 1 / count, pair[0]);
  }
  double explained = 0, shared = 0, residual = 0;
  for (auto [first, second] : sums.pairs)
  {
    AddMultiple(first, -1, mean);
    AddMultiple(second, -1, mean);
    // Each pair has an equal say, so that a few dark voxels do not decide.
    const double weight = 1 / (DotProduct(first, first) + DotProduct(second, second) + 1e-12);
    for (auto unit = sums.basis.begin() + static_cast<Index>(sums.isotropic); unit != sums.basis.end(); ++unit)
    {
      const double along = DotProduct(first, *unit);
      explained += weight * along * DotProduct(second, *unit);
      AddMultiple(first, -along, *unit);
    }
    shared += weight * DotProduct(first, second);
    residual += weight * DotProduct(first, first);
  }
  const auto freedom = static_cast<double>(b.size() - sums.basis.size());
  const auto terms = static_cast<double>(sums.basis.size() - sums.isotropic);
  if (count < FewestPairs || freedom < 4 || shared < LeastShared * residual ||
      explained / terms > LeastExplained * shared / freedom)
  {
    return std::nullopt;
  }
  return Advice{ "table", "a tensor explains the anatomy in this scan little better than chance would", remedy };
}

} // namespace jdti::core
