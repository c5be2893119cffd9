// Tries filters on cells of the user's own scan. For a filter f, tensors t and a sample d of their noise, Stein's
// estimate of the squared error is |f(t) - t|^2 - |d|^2 + 2 d.(f(t + e d) - f(t)) / e.
#include "Denoising/jdtiDenoisingPlan.h"

#include <cmath>
#include <map>

namespace jdti::core
{
namespace
{

/** The e above. */
constexpr double Nudge = 0.15;
constexpr double FewestScored = 200;
/** Tissue is scored where its local mean diffusivity is within these multiples of the median. */
constexpr double LeastScoredSize = 0.5, MostScoredSize = 1.4;
/** A probe over so many levels is of a failed fit. */
constexpr double WildestProbe = 6;

using Shape = std::array<double, 5>;

/** In an orthonormal basis of the traceless tensors. */
Shape
ShapeOf(const float * t)
{
  const double root = std::sqrt(2.0);
  return { root * t[1], root * t[2], root * t[4], (t[0] - t[3]) / root, (t[0] + t[3] - 2.0 * t[5]) / std::sqrt(6.0) };
}

/** The cells in one volume, end to end, with background between them. */
class Cells
{
public:
  Cells(const NoiseSurvey & survey, const Denoising & denoising, const Limits & limits)
    : m_Limits(limits)
  {
    constexpr Index width = NoiseSurvey::CellWidth;
    const auto      cellOf = [](const Index3 & at) { return Index3{ at[0] / width, at[1] / width, at[2] / width }; };
    std::map<Index3, Index> places;
    for (const auto & probe : survey.probes)
    {
      places[cellOf(probe.voxel)];
    }
    Index count = 0;
    for (auto & place : places)
    {
      place.second = count++;
    }
    const int along = denoising.size[0] > 1 ? 0 : (denoising.size[1] > 1 ? 1 : 2);
    std::transform(denoising.size.begin(), denoising.size.end(), m_Size.begin(), [](Index length) {
      return std::min(length, Index{ width });
    });
    m_Size[along] = std::max<Index>(count, 1) * (width + 1);
    m_Tensors.resize(6 * VoxelCount(WholeBox(m_Size)));
    const Index3       stride{ 6, 6 * m_Size[0], 6 * m_Size[0] * m_Size[1] };
    std::vector<Index> offsets;
    for (const auto & probe : survey.probes)
    {
      const auto & [x, y, z] = probe.voxel;
      offsets.push_back(places[cellOf(probe.voxel)] * (width + 1) * stride[along] + x % width * stride[0] +
                        y % width * stride[1] + z % width * stride[2]);
      std::copy(probe.tensor.begin(), probe.tensor.end(), &m_Tensors[offsets.back()]);
    }

    m_Nudged = m_Tensors;
    auto [typical, scale] = survey.Scales();
    scale *= denoising.tuning.errorOverResiduals;
    for (std::size_t i = 0; i < offsets.size(); ++i)
    {
      const auto & probe = survey.probes[i];
      const double size = SizeAt(offsets[i]);
      Shape        noise{};
      double       squares = 0;
      for (int k = 0; k < 5; ++k)
      {
        noise[k] = scale * probe.noise[k] * size;
        squares += scale * probe.noise[k] * scale * probe.noise[k] / 5;
      }
      if (!(squares < std::pow(WildestProbe * denoising.noiseModel->level, 2) && size > 0))
      {
        continue;
      }
      const double                a = 1 / std::sqrt(2.0), b = 1 / std::sqrt(6.0);
      const std::array<double, 6> change{ a * noise[3] + b * noise[4], a * noise[0], a * noise[1],
                                          b * noise[4] - a * noise[3], a * noise[2], -2 * b * noise[4] };
      for (int c = 0; c < 6; ++c)
      {
        m_Nudged[offsets[i] + c] += static_cast<float>(Nudge * change[c]);
      }
      if (const double local = LocalSize(probe.voxel, offsets[i], stride, denoising.size) / typical;
          probe.tissue && probe.fair && local > LeastScoredSize && local < MostScoredSize)
      {
        m_Scored.emplace_back(offsets[i], noise);
      }
    }
    // The sums must not depend on the order in which the parts came.
    std::sort(m_Scored.begin(), m_Scored.end());
  }

  bool
  Enough() const
  {
    return static_cast<double>(m_Scored.size()) >= FewestScored;
  }

  /** The squared error over the input's is 1 + amount (slope + amount curvature), where a share of the change is made.
   */
  struct Risk
  {
    double slope = 0, curvature = 0;

    double
    At(double amount) const
    {
      return 1 + amount * (slope + amount * curvature);
    }
  };

  Risk
  Try(Denoising denoising, const Execution & execution) const
  {
    denoising.size = m_Size;
    const auto filtered = [&](const std::vector<float> & tensors) {
      const Box          box = WholeBox(m_Size);
      std::vector<float> result(tensors.size());
      DenoiseTensors(
        { PackedView<const void>(tensors.data(), ScalarType::Float32, box, 6, Packing::Interleaved), {}, m_Limits },
        denoising,
        PackedView<void>(result.data(), ScalarType::Float32, box, 6, Packing::Interleaved),
        box,
        execution);
      return result;
    };
    const std::vector<float> plain = filtered(m_Tensors), moved = filtered(m_Nudged);
    double                   variance = 0, change = 0, passed = 0;
    for (const auto & [offset, noise] : m_Scored)
    {
      const Shape given = ShapeOf(&m_Tensors[offset]), result = ShapeOf(&plain[offset]),
                  other = ShapeOf(&moved[offset]);
      for (int k = 0; k < 5; ++k)
      {
        variance += noise[k] * noise[k];
        change += (result[k] - given[k]) * (result[k] - given[k]);
        passed += noise[k] * (other[k] - result[k]) / Nudge;
      }
    }
    return { 2 * (passed / variance - 1), change / variance };
  }

private:
  double
  SizeAt(Index offset) const
  {
    return (0.0 + m_Tensors[offset] + m_Tensors[offset + 3] + m_Tensors[offset + 5]) / 3;
  }

  /** The mean over a voxel and its face neighbours; 0 on the border of a cell, where a filter lacks neighbours. */
  double
  LocalSize(const Index3 & voxel, Index offset, const Index3 & stride, const Index3 & imageSize) const
  {
    double sum = SizeAt(offset), count = 1;
    for (int axis = 0; axis < 3; ++axis)
    {
      for (const Index step : { -1, 1 })
      {
        const Index next = voxel[axis] + step;
        const bool  inImage = next >= 0 && next < imageSize[axis];
        if (inImage && next / NoiseSurvey::CellWidth != voxel[axis] / NoiseSurvey::CellWidth)
        {
          return 0;
        }
        const double size = inImage ? SizeAt(offset + step * stride[axis]) : 0;
        sum += size;
        count += size != 0 ? 1 : 0;
      }
    }
    return sum / count;
  }

  Limits             m_Limits;
  Index3             m_Size{};
  std::vector<float> m_Tensors, m_Nudged;
  /** Where each voxel that is scored lies in those, and its sample of noise. */
  std::vector<std::pair<Index, Shape>> m_Scored;
};

} // namespace

void
Denoising::Learn(const NoiseSurvey & survey, const Limits & limits, const Execution & execution)
{
  const NoiseModel found = *(noiseModel = survey.Model(tuning));
  if (!found.fromScan)
  {
    return;
  }
  const Cells cells(survey, *this, limits);
  if (!cells.Enough())
  {
    return;
  }

  // The most usual first. The strength and any level that the user gave then act on the one that is chosen.
  std::vector<std::pair<NoiseModel, double>> tried;
  const double                               near = std::round(found.detail), far = 1 - near;
  for (const auto & [detail, gain] : { std::pair(found.detail, 1.0), { near, 2 }, { far, 1 }, { far, 2.5 }, { 0, 6 } })
  {
    NoiseModel model = found;
    model.detail = detail;
    model.gain = gain;
    const Cells::Risk risk = cells.Try({ size, spacing, 1, {}, model, tuning }, execution);
    model.amount = std::clamp(-risk.slope / (2 * risk.curvature + 1e-12), 0.0, 1.0);
    tried.emplace_back(model, risk.At(model.amount));
  }
  // The very best for shape is worse for FA.
  const double best = std::min_element(tried.begin(), tried.end(), [](const auto & a, const auto & b) {
                        return a.second < b.second;
                      })->second;
  auto [chosen, risk] = *std::find_if(
    tried.begin(), tried.end(), [&](const auto & each) { return !(each.second > best + tuning.nearlyBest); });
  if (chosen.amount < 1)
  {
    // The risks above took failed fits for ordinary ones.
    const double mended = cells.Try({ size, spacing, 1, {}, chosen, tuning }, execution).At(1);
    chosen.mends = mended < std::max(risk + tuning.nearlyBest, 1.0);
    risk = chosen.mends ? mended : risk;
  }
  noiseModel = chosen;
  risk = strength == 1 && !noiseLevel ? risk : cells.Try(*this, execution).At(1);
  noiseModel->errorLeft = std::sqrt(std::max(risk, 0.0));
}

} // namespace jdti::core
