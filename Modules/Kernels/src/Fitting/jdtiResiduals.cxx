#include "Fitting/jdtiResiduals.h"

#include <random>

namespace jdti::core
{
namespace
{

/** The fit takes the shells that hold this many weighted volumes, and those that are less than 1.5 times as high. */
constexpr std::size_t EnoughVolumes = 12;
/** The degrees of freedom that terms beyond the tensor and one kurtosis must leave. */
constexpr std::size_t SpareVolumes = 4;
/** Terms that the others explain to within this are left out: b-values vary a little within one shell. */
constexpr double Dependence = 0.03;
/** Interpolation leaves a few signals at or under zero. They count as this share of the mean. */
constexpr double FaintestSignal = 0.02;

std::optional<Protocol>
ShellsUpTo(const GradientTable & gradients, double highestB)
{
  try
  {
    return Protocol(gradients, static_cast<Index>(gradients.bValues.size()), highestB / 1.05 * (1 + 1e-9));
  }
  catch (const std::invalid_argument &)
  {
    return std::nullopt;
  }
}

Protocol
LowerShells(const GradientTable & gradients, const Protocol & all)
{
  if (all.volumes.size() < 8)
  {
    throw std::invalid_argument(
      "the scan has too few volumes to leave residuals: it needs 8; denoise without the scan");
  }
  Series weighted;
  std::copy_if(all.b.begin(), all.b.end(), std::back_inserter(weighted), [](double value) { return value > 0.1; });
  std::sort(weighted.begin(), weighted.end());
  const auto low = weighted.size() < EnoughVolumes
                     ? std::nullopt
                     : ShellsUpTo(gradients, 1.49 * weighted[EnoughVolumes - 1] * all.largestB);
  return low.value_or(all);
}

double
InefficiencyOf(const Protocol & protocol)
{
  double anisotropic = 0;
  for (const auto & [xx, xy, xz, yy, yz, zz, unused] : protocol.inverse)
  {
    anisotropic +=
      xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz) - (xx + yy + zz) * (xx + yy + zz) / 3;
  }
  return anisotropic / 5 * DotProduct(protocol.b, protocol.b);
}

} // namespace

ResidualFit::ResidualFit(const GradientTable & gradients, Index volumes)
  : m_All(gradients, volumes)
  , m_Low(LowerShells(gradients, m_All))
  , m_Choices{ { 1, InefficiencyOf(m_All) } }
{
  for (const int volume : m_Low.volumes)
  {
    m_Places.push_back(
      static_cast<int>(std::find(m_All.volumes.begin(), m_All.volumes.end(), volume) - m_All.volumes.begin()));
  }
  for (const double shell : m_All.Shells())
  {
    const bool plausible = shell > 0.09 && shell < 1 && m_Choices.size() < ShellChoices;
    if (const auto some = plausible ? ShellsUpTo(gradients, shell * m_All.largestB) : std::nullopt)
    {
      m_Choices.push_back({ shell, InefficiencyOf(*some) });
    }
  }

  const std::size_t count = m_Low.volumes.size();
  m_Basis = Widened(Widened({}, Monomials(m_Low, 0, 0), 1e-6), Monomials(m_Low, 1, 2), 1e-6);
  for (const auto & [power, degree] : { std::pair(2, 0), { 3, 0 }, { 2, 2 }, { 2, 4 } })
  {
    const std::size_t spare = power == 2 && degree == 0 ? 1 : SpareVolumes;
    if (auto wider = Widened(m_Basis, Monomials(m_Low, power, degree), Dependence); wider.size() + spare <= count)
    {
      m_Basis = std::move(wider);
    }
  }
  for (std::size_t n = 0; n < count; ++n)
  {
    Series & row = m_BasisByVolume.emplace_back();
    std::transform(
      m_Basis.begin(), m_Basis.end(), std::back_inserter(row), [n](const Series & unit) { return unit[n]; });
    m_Freedom.push_back(std::max(1 - DotProduct(row, row), 0.0));
  }

  // The probes are orthogonal for as long as the residuals have room.
  std::minstd_rand    random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): every run must draw the same.
  std::vector<Series> taken = m_Basis;
  while (m_Probes.size() < 5)
  {
    Series drawn;
    std::transform(m_Low.b.begin(), m_Low.b.end(), std::back_inserter(drawn), [&](double b) {
      return (static_cast<double>(random() % 2001) - 1000) * (b + 1e-3);
    });
    taken = Widened(taken.size() < count ? taken : m_Basis, { drawn }, 1e-12);
    m_Probes.push_back(taken.back());
  }
}

void
ResidualFit::Project(Voxel & found) const
{
  found.terms.assign(m_Basis.size(), 0);
  found.fitted.assign(m_Freedom.size(), 0);
  for (std::size_t n = 0; n < m_Freedom.size(); ++n)
  {
    AddMultiple(found.terms, found.residuals[n], m_BasisByVolume[n]);
  }
  for (std::size_t k = 0; k < m_Basis.size(); ++k)
  {
    AddMultiple(found.fitted, found.terms[k], m_Basis[k]);
  }
}

bool
ResidualFit::Measure(const ConstVolumeView & signals, const Index3 & voxel, Voxel & found) const
{
  // A sample that is not finite is left out, and shows as a signal of 0.
  Series & all = found.all;
  ReadSeries(signals, voxel, m_All.volumes, all);
  const auto   sound = [](double sample) { return std::isfinite(sample); };
  const double mean =
    std::accumulate(
      all.begin(), all.end(), 0.0, [&](double sum, double sample) { return sound(sample) ? sum + sample : sum; }) /
    static_cast<double>(std::count_if(all.begin(), all.end(), sound));
  if (!(mean > 0))
  {
    return false;
  }
  std::transform(all.begin(), all.end(), all.begin(), [&](double sample) {
    return sound(sample) ? std::max(sample / mean, FaintestSignal) : 0;
  });
  const auto missing = [&](std::size_t n) { return all[m_Places[n]] == 0; };
  Series &   logarithms = found.residuals;
  logarithms.resize(m_Places.size());
  std::transform(m_Places.begin(), m_Places.end(), logarithms.begin(), [&](int place) {
    return all[place] > 0 ? std::log(all[place]) : 0;
  });
  Project(found);
  // A missing sample is given its fitted value, so that it no longer pulls the fit.
  for (int round = 0; round < 12 && std::count(all.begin(), all.end(), 0.0) > 0; ++round)
  {
    for (std::size_t n = 0; n < logarithms.size(); ++n)
    {
      logarithms[n] = missing(n) ? found.fitted[n] : logarithms[n];
    }
    Project(found);
  }

  // A logarithm's variance is that of the signal over the signal's square.
  double lower = 0, expected = 0, squares = 0, freedom = 0;
  for (std::size_t n = 0; n < logarithms.size(); ++n)
  {
    const double spread = missing(n) ? 0 : std::exp(-2 * found.fitted[n]);
    lower += (m_Low.inverse[n][0] + m_Low.inverse[n][3] + m_Low.inverse[n][5]) / 3 * logarithms[n];
    expected += m_Freedom[n] * spread;
    squares += m_Freedom[n] * spread * spread;
    freedom += missing(n) ? 0 : m_Freedom[n];
  }
  lower *= m_All.largestB / m_Low.largestB;
  AddMultiple(found.residuals, -1, found.fitted);
  const double degrees = std::max(expected * expected / squares, 1.0);
  const double medianOverMean = std::pow(1 - 2 / (9 * degrees), 3);

  std::array<double, ShellChoices> perSquare{};
  for (std::size_t k = 0; k < m_Choices.size(); ++k)
  {
    // Other shells than the fitted ones give the diffusivity of a weighted line through the logarithms.
    const bool            same = std::abs(m_Choices[k].highest * m_All.largestB / m_Low.largestB - 1) < 1e-6;
    std::array<double, 5> sums{};
    double                information = 0;
    for (std::size_t n = 0; n < all.size(); ++n)
    {
      if (const double b = m_All.b[n]; b <= m_Choices[k].highest && all[n] > 0)
      {
        const double weight = same ? 0 : std::exp(-2 * lower * b), logarithm = same ? 0 : std::log(all[n]);
        sums = { sums[0] + weight,
                 sums[1] + weight * b,
                 sums[2] + weight * b * b,
                 sums[3] + weight * logarithm,
                 sums[4] + weight * b * logarithm };
        information += all[n] * b * all[n] * b;
      }
    }
    const double diffusivity =
      same ? lower : (sums[1] * sums[3] - sums[0] * sums[4]) / (sums[0] * sums[2] - sums[1] * sums[1]);
    perSquare[k] = m_Choices[k].inefficiency / (expected * information * diffusivity * diffusivity);
    found.variances[k] =
      static_cast<float>(DotProduct(found.residuals, found.residuals) * perSquare[k] / medianOverMean);
    found.diffusivities[k] = static_cast<float>(diffusivity / m_All.largestB);
  }
  for (std::size_t k = 0; k < 5; ++k)
  {
    found.probe[k] = static_cast<float>(DotProduct(found.residuals, m_Probes[k]) * std::sqrt(freedom * perSquare[0]));
  }
  found.attenuates = lower * m_Low.largestB / m_All.largestB > 0.2;
  return found.diffusivities[0] > 0 && found.variances[0] > 0 && std::isfinite(found.variances[0]);
}

void
CheckGradients(const GradientTable & gradients, Index volumes)
{
  const ResidualFit checked(gradients, volumes);
}

} // namespace jdti::core
