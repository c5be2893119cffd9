#include "jdtiNoise.h"

#include "Denoising/jdtiDenoisingPlan.h"
#include "Denoising/jdtiNoiseCounts.h"

#include <cmath>
#include <numeric>

namespace jdti::core
{
namespace
{

constexpr double Quantile = 0.3;
/** That quantile of chi-squared with 6 degrees of freedom. */
constexpr double ChiSquaredQuantile = 3.828;
constexpr Index  FewestBlocks = 20;

/** The noise variance that one histogram implies, if it holds enough blocks. */
std::optional<double>
Variance(const std::int64_t * bins)
{
  const std::int64_t total = std::accumulate(bins, bins + ContrastBins::Count, std::int64_t{ 0 });
  if (total < FewestBlocks)
  {
    return std::nullopt;
  }
  double rank = Quantile * static_cast<double>(total);
  Index  bin = 0;
  for (; rank >= static_cast<double>(bins[bin]); ++bin)
  {
    rank -= static_cast<double>(bins[bin]);
  }
  const double low = ContrastBins::LowerEdge(bin);
  const double width = ContrastBins::LowerEdge(bin + 1) - low;
  return bin == 0 ? 0 : (low + width * rank / static_cast<double>(bins[bin])) / ChiSquaredQuantile;
}

} // namespace

NoiseSurvey::NoiseSurvey(const Index3 & imageSize)
  : m_Size(imageSize)
  , m_Bins(3 * ContrastBins::Count)
{}

Box
NoiseSurvey::Reach(const Box & region) const
{
  Box reach = region;
  for (Span & span : reach)
  {
    ++span.end;
  }
  return Intersection(reach, WholeBox(m_Size));
}

void
NoiseSurvey::Add(const TensorInput & input, const Box & region, const Execution & execution)
{
  CheckInput(input, Reach(region));
  const std::vector<Box>                 blocks = CutBox(Intersection(region, WholeBox(m_Size)), { 512, 24, 48 });
  std::vector<std::vector<std::int64_t>> partials(std::min<std::size_t>(execution.ThreadCount(), blocks.size()));
  ParallelFor(static_cast<Index>(blocks.size()), execution, [&](Index i, unsigned worker) {
    partials[worker].resize(m_Bins.size());
    CountContrasts(input, blocks[i], Reach(blocks[i]), partials[worker].data());
  });
  for (const auto & partial : partials)
  {
    std::transform(partial.begin(), partial.end(), m_Bins.begin(), m_Bins.begin(), std::plus<>());
  }
}

double
NoiseSurvey::Level() const
{
  // Anatomy adds less to cubes than to squares, and less to squares than to pairs, where noise adds the same to each.
  // The last fall, raised to a power, stands for the anatomy that is left.
  const double powers[] = { 0, Tuning::SquareExtrapolation, Tuning::CubeExtrapolation };
  double       previous = 0;
  double       variance = 0;
  for (Index order = 0; order < 3; ++order)
  {
    if (const auto own = Variance(m_Bins.data() + order * ContrastBins::Count))
    {
      variance = *own < previous ? *own * std::pow(*own / previous, powers[order]) : *own;
      previous = *own;
    }
  }
  return std::sqrt(variance);
}

double
NoiseLevel(const TensorInput & input, const Execution & execution)
{
  NoiseSurvey survey(SizeOf(input.tensors.box));
  survey.Add(input, WholeBox(SizeOf(input.tensors.box)), execution);
  return survey.Level();
}

} // namespace jdti::core
