// From the blocks of a survey to a model of the noise.
#include "Denoising/jdtiDenoisingPlan.h"

#include <bitset>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace jdti::core
{
namespace
{

using Entry = NoiseSurvey::Entry;

/** A low quantile, which leaves out the blocks that hold an edge, and its value for the mean of five squared normals.
 */
struct LowQuantile
{
  double share, underNoise;
};
constexpr LowQuantile OfContrasts{ 0.3, 0.600 };
constexpr LowQuantile OfAnisotropy{ 0.05, 0.2291 };

constexpr std::size_t FewestBlocks = 20;
/** What tensors show beyond this is smooth anatomy: the real scans have up to 0.67. */
constexpr double MostCorrelation = 0.75;
/** The variance that a scan implies, over that of the roundest tensors. It is 1 for spheres, and less in tissue. */
constexpr double MostFitted = 1.6;

double
Quantile(std::vector<float> values, double share)
{
  if (values.empty())
  {
    return 0;
  }
  const auto chosen = values.begin() + static_cast<Index>(share * static_cast<double>(values.size()));
  std::nth_element(values.begin(), chosen, values.end());
  return *chosen;
}

/** The blocks of the one shape that the noise is taken from. */
class Blocks
{
public:
  explicit Blocks(const std::vector<Entry> & entries)
  {
    // Anatomy adds less to cubes than to squares, which every border of the foreground has.
    std::array<std::size_t, 8> counts{};
    for (const Entry & entry : entries)
    {
      counts[entry.axes] += entry.axes == Cube ? 4 : 1;
    }
    m_Axes = static_cast<unsigned>(std::max_element(counts.begin(), counts.end()) - counts.begin());
    std::copy_if(entries.begin(), entries.end(), std::back_inserter(m_Entries), [this](const Entry & entry) {
      return entry.axes == m_Axes;
    });
  }

  bool
  Enough() const
  {
    return m_Entries.size() >= FewestBlocks;
  }

  int
  Dimensions() const
  {
    return static_cast<int>(std::bitset<3>(m_Axes).count());
  }

  double
  Finest() const
  {
    return Variance([](const Entry & entry) { return entry.finest; });
  }

  /** Noise whose correlation is r puts (1 + r) / (1 - r) times as much into a sum of neighbours as into a difference.
   */
  Vector3
  RatiosOfTensors() const
  {
    Vector3      ratios{ 1, 1, 1 };
    const double finest = Finest();
    for (int axis = 0; axis < 3; ++axis)
    {
      if ((m_Axes >> axis & 1U) != 0 && Dimensions() > 1)
      {
        ratios[axis] = Ratio(Variance([axis](const Entry & entry) { return entry.coarser[axis]; }), finest);
      }
    }
    return ratios;
  }

  Vector3
  RatiosOfResiduals() const
  {
    Vector3 ratios{};
    for (int axis = 0; axis < 3; ++axis)
    {
      ratios[axis] = Ratio(Median([axis](const Entry & entry) { return entry.sums[axis]; }),
                           Median([axis](const Entry & entry) { return entry.differences[axis]; }));
    }
    return ratios;
  }

  /** The variance that the scan implies; 0 without one. */
  double
  Fitted() const
  {
    return Median([](const Entry & entry) { return entry.fitted; });
  }

  /** The variance of the roundest tensors' anisotropy. However the noise is correlated, it is no more than this. */
  double
  Roundest() const
  {
    std::vector<float> values;
    for (const Entry & entry : m_Entries)
    {
      values.insert(values.end(), entry.anisotropy.begin(), entry.anisotropy.begin() + (1 << Dimensions()));
    }
    return Quantile(std::move(values), OfAnisotropy.share) / OfAnisotropy.underNoise;
  }

  /** Why the scan cannot be that of these tensors; null where it can, or there is none. */
  const char *
  FaultOfScan() const
  {
    const auto unfitted =
      std::count_if(m_Entries.begin(), m_Entries.end(), [](const Entry & entry) { return entry.fitted < 0; });
    if (2 * static_cast<std::size_t>(unfitted) > m_Entries.size())
    {
      return "no tensor can be fitted to the scan in most of the tissue";
    }
    return Fitted() > MostFitted * Roundest() ? "the scan's residuals imply more noise than the tensors hold" : nullptr;
  }

private:
  static double
  Ratio(double ofSums, double ofDifferences)
  {
    return ofDifferences > 0 ? ofSums / ofDifferences : 1;
  }

  template <typename TValueOf>
  std::vector<float>
  Values(TValueOf valueOf) const
  {
    std::vector<float> values(m_Entries.size());
    std::transform(m_Entries.begin(), m_Entries.end(), values.begin(), valueOf);
    return values;
  }

  template <typename TValueOf>
  double
  Variance(TValueOf valueOf) const
  {
    return Quantile(Values(valueOf), OfContrasts.share) / OfContrasts.underNoise;
  }

  /** Of the blocks that have the value. */
  template <typename TValueOf>
  double
  Median(TValueOf valueOf) const
  {
    std::vector<float> values = Values(valueOf);
    values.erase(std::remove_if(values.begin(), values.end(), [](float value) { return value <= 0; }), values.end());
    return Quantile(std::move(values), 0.5);
  }

  unsigned           m_Axes;
  std::vector<Entry> m_Entries;
};

double
Detail(const Vector3 & ratios, int dimensions)
{
  const double meanLogarithm = std::log(ratios[0] * ratios[1] * ratios[2]) / dimensions;
  return std::clamp((meanLogarithm - Tuning::LeastDetail) / Tuning::DetailRange, 0.0, 1.0);
}

Vector3
Correlations(Vector3 ratios)
{
  for (double & ratio : ratios)
  {
    ratio = std::max((ratio - 1) / (ratio + 1), 0.0);
  }
  return ratios;
}

} // namespace

NoiseModel
NoiseSurvey::Model() const
{
  const Blocks blocks(entries);
  const double finest = blocks.Finest();
  if (!blocks.Enough() || finest == 0)
  {
    return {};
  }
  NoiseModel    model;
  const Vector3 ratios = blocks.RatiosOfTensors();
  model.detail = Detail(ratios, blocks.Dimensions());

  double variance = blocks.FaultOfScan() == nullptr ? blocks.Fitted() : 0;
  if (variance > 0)
  {
    const Vector3 ofResiduals = blocks.RatiosOfResiduals();
    model.fromScan = true;
    model.correlation = Correlations(ofResiduals);
    model.detail = std::max(model.detail, Detail(ofResiduals, blocks.Dimensions()));
  }
  else if (model.detail > 0)
  {
    // Anatomy adds to both of these estimates, so the lesser is taken. The roundest tissue is allowed no more of it
    // than there is fine structure at all.
    model.correlation = Correlations(ratios);
    const auto   unshared = [&model](int axis) { return 1 - std::min(model.correlation[axis], MostCorrelation); };
    const double whole = finest / (unshared(0) * unshared(1) * unshared(2));
    const double roundest = blocks.Roundest();
    const double anatomy = std::min({ std::pow(Tuning::GreyAnisotropy, 2), Tuning::MostAnatomy * roundest, whole });
    variance = std::min(whole, roundest - model.detail * anatomy);
  }
  else
  {
    variance = finest;
  }
  model.level = std::min(std::sqrt(variance), LargestNoiseLevel);
  model.finestShare = variance > 0 ? finest / variance : 1;
  return model;
}

std::vector<Advice>
NoiseSurvey::Doubts() const
{
  const Blocks       blocks(entries);
  const char * const fault = blocks.Enough() && blocks.Finest() > 0 ? blocks.FaultOfScan() : nullptr;
  if (fault == nullptr)
  {
    return {};
  }
  return { { "scan",
             fault + std::string(", so the noise was found from the tensors alone"),
             "give {dwi} the very scan and table that were fitted, after any preprocessing, or leave it out" } };
}

} // namespace jdti::core

std::string
jdti::NoiseModel::Describe(const std::string & source) const
{
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << "correlation " << std::fixed << std::setprecision(2) << correlation[0] << ", " << correlation[1] << ", "
       << correlation[2] << "; noise level " << std::defaultfloat << std::setprecision(3) << level << source;
  return text.str();
}
