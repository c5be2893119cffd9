// From the blocks of a survey to a model of the noise.
#include "Denoising/jdtiDenoisingPlan.h"
#include "jdtiMedian.h"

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
/** For one squared normal. */
constexpr LowQuantile OfSizes{ 0.3, 0.1485 };

constexpr std::size_t FewestBlocks = 20;
/** The variance of an anisotropic component over that of the mean diffusivity, for even directions and no noise in the
 * unweighted signal. Noise can give no more. */
constexpr double ShapeOverSize = 7.5;

/** The axes of the commonest square, or line, and the share that it has in the model beside cubes.
 *
 * Anatomy adds less to cubes than to squares, which every border of the foreground has. So squares take over only where
 * they are many times as common, and by degrees: the two may lie in different tissue. */
std::pair<unsigned, double>
ShareOfSquares(const std::vector<Entry> & entries)
{
  constexpr double             firstRatio = 4, lastRatio = 8;
  std::array<double, Cube + 1> counts{};
  for (const Entry & entry : entries)
  {
    ++counts[entry.axes];
  }
  const auto   square = std::max_element(counts.begin(), counts.begin() + Cube);
  const double ratio = *square / (counts[Cube] < FewestBlocks ? 1e-9 : counts[Cube]);
  return { square - counts.begin(), std::clamp((ratio - firstRatio) / (lastRatio - firstRatio), 0.0, 1.0) };
}

/** The blocks of one shape. */
class Blocks
{
public:
  /** By default, of the shape with the larger share. */
  explicit Blocks(const std::vector<Entry> & entries, std::optional<unsigned> axes = {})
  {
    const auto [square, share] = ShareOfSquares(entries);
    m_Axes = axes.value_or(share > 0.5 ? square : Cube);
    std::copy_if(entries.begin(), entries.end(), std::back_inserter(m_Entries), [this](const Entry & entry) {
      return entry.axes == m_Axes;
    });
    // Fewer shells than all are believed only where their diffusivities are plainly those of the tensors.
    for (std::size_t choice = 1; choice < ShellChoices; ++choice)
    {
      m_Shells = Mismatch(choice) < std::min(0.05, 0.6 * Mismatch(m_Shells)) ? choice : m_Shells;
    }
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

  /** The variance that the scan implies; 0 without one. */
  double
  Fitted(bool everyShell = false) const
  {
    return Median([choice = everyShell ? 0 : m_Shells](const Entry & entry) { return entry.fitted[choice]; });
  }

  double
  Size() const
  {
    return Median([](const Entry & entry) { return entry.size; });
  }

  /** The most variance of shape at the finest scale that can be noise, given that of the sizes. */
  double
  MostFinest() const
  {
    return ShapeOverSize * Quantile(Values([](const Entry & entry) { return entry.finestSize; }), OfSizes.share) /
           OfSizes.underNoise;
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
  FaultOfScan(const Tuning & tuning) const
  {
    const auto unfitted =
      std::count_if(m_Entries.begin(), m_Entries.end(), [](const Entry & entry) { return entry.fitted[0] < 0; });
    if (2 * static_cast<std::size_t>(unfitted) > m_Entries.size())
    {
      return "no tensor can be fitted to the scan in most of the tissue";
    }
    const bool noisier =
      Fitted() > tuning.mostFitted * Roundest() && Mismatch(m_Shells) > tuning.sameDiffusivity * std::sqrt(Fitted());
    return noisier ? "the scan's residuals imply more noise than the tensors hold" : nullptr;
  }

private:
  /** The median relative difference between the tensors' diffusivities and the scan's, whose units may differ by
   * powers of a thousand. */
  double
  Mismatch(std::size_t choice) const
  {
    const double median = Median([choice](const Entry & entry) {
      const double ratio = entry.fitted[choice] > 0 ? entry.size / entry.fittedSize[choice] : 0;
      return ratio > 0 ? static_cast<float>(std::abs(std::remainder(std::log(ratio), std::log(1000))) + 1e-9) : 0;
    });
    return median > 0 ? median : INFINITY;
  }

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
  std::size_t        m_Shells = 0;
  std::vector<Entry> m_Entries;
};

/** As Blocks::RatiosOfTensors, of the noise itself. */
Vector3
RatiosOfProbes(std::vector<NoiseSurvey::Probe> probes)
{
  using Probe = NoiseSurvey::Probe;
  probes.erase(std::remove_if(probes.begin(), probes.end(), [](const Probe & probe) { return !probe.tissue; }),
               probes.end());
  std::sort(probes.begin(), probes.end(), [](const Probe & a, const Probe & b) { return a.voxel < b.voxel; });
  Vector3 ratios{};
  for (int axis = 0; axis < 3; ++axis)
  {
    std::vector<float> sums, differences;
    auto               next = probes.begin();
    for (const Probe & probe : probes)
    {
      Index3 wanted = probe.voxel;
      ++wanted[axis];
      next = std::find_if(next, probes.end(), [&wanted](const Probe & each) { return each.voxel >= wanted; });
      if (next != probes.end() && next->voxel == wanted)
      {
        sums.push_back(0), differences.push_back(0);
        for (int k = 0; k < 5; ++k)
        {
          sums.back() += (probe.noise[k] + next->noise[k]) * (probe.noise[k] + next->noise[k]);
          differences.back() += (probe.noise[k] - next->noise[k]) * (probe.noise[k] - next->noise[k]);
        }
      }
    }
    const double difference = Quantile(std::move(differences), 0.5);
    ratios[axis] = difference > 0 ? Quantile(std::move(sums), 0.5) / difference : 1;
  }
  return ratios;
}

double
Detail(const Vector3 & ratios, int dimensions, const Tuning & tuning)
{
  const double meanLogarithm = std::log(ratios[0] * ratios[1] * ratios[2]) / dimensions;
  return std::clamp((meanLogarithm - tuning.leastDetail) / tuning.detailRange, 0.0, 1.0);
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

NoiseModel
ModelOf(const Blocks & blocks, const std::vector<NoiseSurvey::Probe> & probes, const Tuning & tuning)
{
  const double finest = blocks.Finest();
  if (!blocks.Enough() || finest == 0)
  {
    return {};
  }
  NoiseModel    model;
  const Vector3 ratios = blocks.RatiosOfTensors();
  model.detail = Detail(ratios, blocks.Dimensions(), tuning);

  double variance = blocks.FaultOfScan(tuning) == nullptr ? blocks.Fitted() : 0;
  if (variance > 0)
  {
    const Vector3 ofResiduals = RatiosOfProbes(probes);
    model.fromScan = true;
    model.correlation = Correlations(ofResiduals);
    model.detail = std::max(model.detail, Detail(ofResiduals, blocks.Dimensions(), tuning));
  }
  else if (model.detail > 0)
  {
    // Anatomy adds to both of these estimates, so the lesser is taken. The roundest tissue is allowed no more of it
    // than there is fine structure at all.
    model.correlation = Correlations(ratios);
    const auto   unshared = [&](int axis) { return 1 - std::min(model.correlation[axis], tuning.mostCorrelation); };
    const double whole = finest / (unshared(0) * unshared(1) * unshared(2));
    const double roundest = blocks.Roundest();
    const double anatomy = std::min({ std::pow(tuning.greyAnisotropy, 2), tuning.mostAnatomy * roundest, whole });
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

} // namespace

NoiseModel
NoiseSurvey::Model(const Tuning & tuning) const
{
  const auto [square, share] = ShareOfSquares(entries);
  NoiseModel model = ModelOf(Blocks(entries), probes, tuning);
  if (const double lesser = std::min(share, 1 - share); lesser > 0)
  {
    const NoiseModel other = ModelOf(Blocks(entries, share > 0.5 ? Cube : square), probes, tuning);
    const auto       blend = [lesser](double own, double its) { return own + lesser * (its - own); };
    model.level = blend(model.level, other.level);
    model.detail = blend(model.detail, other.detail);
    model.finestShare = std::exp(blend(std::log(model.finestShare), std::log(other.finestShare)));
  }
  return model;
}

std::pair<double, double>
NoiseSurvey::Scales() const
{
  const Blocks blocks(entries);
  return { blocks.Size(), std::sqrt(blocks.Fitted() / blocks.Fitted(true)) };
}

std::vector<Advice>
NoiseSurvey::Doubts(bool levelIsGiven) const
{
  const Blocks        blocks(entries);
  const NoiseModel    model = Model();
  const Tuning        tuning;
  std::vector<Advice> doubts;
  if (const char * const fault = model.level > 0 ? blocks.FaultOfScan(tuning) : nullptr)
  {
    doubts.push_back(
      { "scan",
        fault + std::string(", so the noise was found from the tensors alone"),
        "give {dwi} the very scan and table that were fitted, after any preprocessing, or leave it out" });
  }
  if (!levelIsGiven && !model.fromScan && model.level > tuning.believableLevel && blocks.Finest() > blocks.MostFinest())
  {
    doubts.push_back({ "level",
                       "the noise level found, " + std::to_string(std::lround(100 * model.level)) +
                         "%, is too high to be believed: it is likely fine structure, which denoising erases",
                       "give {dwi} the scan, so that the result is checked, or give the true {noise}" });
  }
  return doubts;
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

std::string
jdti::NoiseModel::Outcome() const
{
  if (!errorLeft)
  {
    return std::string("the result was not checked, which takes ") +
           (fromScan ? "8 weighted volumes, and more tissue than a few slices of a cord" : "the scan that was fitted");
  }
  const std::string left =
    "about " + std::to_string(5 * std::lround(20 * *errorLeft)) + "% of the error in the tensors' shapes is left";
  return *errorLeft > 1.025
           ? "at this strength the filter does harm: " + left
           : (*errorLeft > 0.925 ? "the scan was already clean for its voxel size, so little was gained: " + left
                                 : left + ", by a check against the scan");
}
