#include "Resampling/jdtiInterpolator.h"

#include "Resampling/jdtiSampleRows.h"

#include <utility>

namespace jdti::core
{
namespace
{

/** Some samples, by number. */
struct Group
{
  SampleNumber * begin;
  SampleNumber * end;

  SampleBounds
  BoundsIn(const Samples & samples) const
  {
    SampleBounds bounds;
    for (const SampleNumber * i = begin; i < end; ++i)
    {
      for (int axis = 0; axis < 3; ++axis)
      {
        bounds.Add(axis, samples.index[axis][*i], samples.radius[axis][*i] * samples.support[*i]);
      }
    }
    return bounds;
  }
};

/** The axis across which to halve a group whose box is too large for the cache, or lies mostly between its samples. */
std::optional<int>
AxisToHalve(const SampleBounds & bounds, const Box & box, Index samples)
{
  constexpr Index cached = 1 << 16;
  // Starting a row takes as long as lifting this many voxels.
  constexpr double row = 24;
  const auto together = static_cast<double>(box[1].Size() * box[2].Size()) * (row + static_cast<double>(box[0].Size()));
  const double apart =
    static_cast<double>(samples) * 2 * bounds.reach[1] * bounds.reach[2] * (row + 2 * bounds.reach[0]);
  if (VoxelCount(box) <= cached && together <= apart)
  {
    return std::nullopt;
  }
  Vector3 spread{};
  for (int axis = 0; axis < 3; ++axis)
  {
    spread[axis] = (bounds.high[axis] - bounds.low[axis]) / bounds.reach[axis];
  }
  const auto axis = static_cast<int>(std::max_element(spread.begin(), spread.end()) - spread.begin());
  // Otherwise each half would need nearly the whole box.
  return spread[axis] > 0.5 ? std::optional(axis) : std::nullopt;
}

/** Serves what it can in precision T. */
template <typename T>
class Pass
{
public:
  /** Leaves in `pending` the samples that need more precision, and adds the others that are foreground to `served`. */
  void
  Run(const CentroidRequest &     request,
      std::vector<SampleNumber> & pending,
      const SampleBounds *        bounds,
      Index                       count,
      Index &                     served)
  {
    m_Waiting.swap(pending);
    pending.clear();
    m_Progress = { &pending, &served, count };
    const Group all{ m_Waiting.data(), m_Waiting.data() + m_Waiting.size() };
    Sum(request, all, bounds != nullptr ? *bounds : all.BoundsIn(request.samples));
    FinishBatch(request);
  }

private:
  static constexpr Index BatchSize = 256;
  static constexpr Index MostSamples = LiftedBlock<T>::MostSamples;

  void
  Sum(const CentroidRequest & request, Group group, const SampleBounds & bounds)
  {
    const Box box = bounds.Within(request.image);
    if (const auto axis = AxisToHalve(bounds, box, group.end - group.begin))
    {
      const double *       index = request.samples.index[*axis];
      const double         middle = (bounds.low[*axis] + bounds.high[*axis]) / 2;
      SampleNumber * const cut =
        std::partition(group.begin, group.end, [&](SampleNumber i) { return index[i] < middle; });
      for (const Group half : { Group{ group.begin, cut }, Group{ cut, group.end } })
      {
        Sum(request, half, half.BoundsIn(request.samples));
      }
      return;
    }
    if (!m_Block.Lift(request.input, box))
    {
      return;
    }
    for (Index count = 0; group.begin < group.end; group.begin += count)
    {
      count = std::min(group.end - group.begin, MostSamples);
      const SampleSums<T> sums{ &m_Batch[m_Count],
                                m_Sums[0].data + m_Count * SumChannels,
                                request.interpolation == Interpolation::Cubic ? m_Sums[1].data + m_Count * SumChannels
                                                                              : nullptr };
      m_Count += m_Block.Sum(request.samples, group.begin, count, sums);
      if (m_Count > BatchSize - MostSamples)
      {
        FinishBatch(request);
      }
    }
  }

  void
  FinishBatch(const CentroidRequest & request)
  {
    if (m_Count == 0)
    {
      return;
    }
    const Row<T> sums = m_Rows[0];
    SumsToRow(m_Sums[0].data, m_Count, sums);
    if (request.interpolation == Interpolation::Cubic)
    {
      SumsToRow(m_Sums[1].data, m_Count, m_Rows[1]);
      SharpenSumRow(sums, m_Rows[1], m_Count);
    }
    T * const keep = sums[LiftedChannels];
    std::fill_n(std::fill_n(keep, m_Count, T{ 1 }), MaximumLanes, T{});
    ReduceTensorRow(sums, keep, m_Count, request.stored);
    Turn(request);

    for (int c = 0; c < 6 && *m_Progress.served == 0; ++c)
    {
      std::fill_n(request.centroids[c], m_Progress.samples, 0.0);
    }
    const Row<double> centroids = request.centroids;
    Index             served = 0;
    for (Index k = 0; k < m_Count; ++k)
    {
      if (keep[k] < 0)
      {
        m_Progress.pending->push_back(m_Batch[k]);
        continue;
      }
      for (int c = 0; c < 6; ++c)
      {
        centroids[c][m_Batch[k]] = static_cast<double>(sums[c][k]);
      }
      ++served;
    }
    *m_Progress.served += served;
    m_Count = 0;
  }

  void
  Turn(const CentroidRequest & request)
  {
    const Turning & turning = request.turning;
    const Row<T>    tensors = m_Rows[0];
    if (turning.common)
    {
      TurnTensorRow(tensors, m_Count, *turning.common);
      return;
    }
    TurnTensorRow(tensors, m_Count, turning.toRAS);
    ReorientTensorRow(tensors, Motions(*turning.sampling, request.samples), m_Count, turning.reorientation);
    TurnTensorRow(tensors, m_Count, turning.fromRAS);
  }

  Row<T>
  Motions(const Sampling & sampling, const Samples & samples)
  {
    const Row<T> motions = m_Rows[1];
    if (sampling.IsAffine())
    {
      for (int c = 0; c < 9; ++c)
      {
        std::fill_n(motions[c], m_Count, static_cast<T>(sampling.Motion()[c / 3][c % 3]));
      }
      return motions;
    }
    const Row<double> jacobians = m_Jacobians[0];
    for (int c = 0; c < 9; ++c)
    {
      std::transform(m_Batch.data(),
                     m_Batch.data() + m_Count,
                     jacobians[c],
                     [all = samples.jacobian[c]](SampleNumber i) { return all[i]; });
    }
    sampling.MotionsUnder(jacobians, m_Count);
    for (int c = 0; c < 9; ++c)
    {
      std::copy_n(jacobians[c], m_Count, motions[c]);
    }
    return motions;
  }

  struct Progress
  {
    std::vector<SampleNumber> * pending = nullptr;
    Index *                     served = nullptr;
    Index                       samples = 0;
  };

  Progress                            m_Progress;
  std::vector<SampleNumber>           m_Waiting;
  LiftedBlock<T>                      m_Block;
  std::array<SampleNumber, BatchSize> m_Batch{};
  Index                               m_Count = 0;
  /** Under linear and under cubic weights: first with each sample's channels together, and then as rows. */
  RowBuffer<T>      m_Sums{ 1, SumChannels * BatchSize, 2 };
  RowBuffer<T>      m_Rows{ SumChannels, BatchSize, 2 };
  RowBuffer<double> m_Jacobians{ 9, BatchSize };
};

} // namespace

struct Interpolator::Passes
{
  std::vector<SampleNumber> pending;
  Pass<float>               single;
  Pass<double>              twice;
  Pass<Extended>            extended;
};

Interpolator::Interpolator()
  : m_Passes(std::make_unique<Passes>())
{}

Interpolator::~Interpolator() = default;

Index
Interpolator::Serve(const CentroidRequest & request, Index count, const SampleBounds & bounds)
{
  std::vector<SampleNumber> & pending = m_Passes->pending;
  pending.resize(static_cast<std::size_t>(count));
  std::size_t inside = 0;
  for (SampleNumber i = 0; i < count; ++i)
  {
    pending[inside] = i;
    inside += request.samples.support[i] > 0 ? 1 : 0;
  }
  pending.resize(inside);

  Index                served = 0;
  const SampleBounds * known = &bounds;
  const auto           run = [&](auto & pass) {
    if (!pending.empty())
    {
      pass.Run(request, pending, std::exchange(known, nullptr), count, served);
    }
  };
  if (request.input.tensors.type == ScalarType::Float32 && request.stored == ScalarType::Float32)
  {
    run(m_Passes->single);
  }
  run(m_Passes->twice);
  run(m_Passes->extended);
  return served;
}

} // namespace jdti::core
