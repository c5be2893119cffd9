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

/** Interpolates what it can in precision T. */
template <typename T>
class Pass
{
public:
  /** Leaves in `pending` the samples that need more precision, and adds the others that are foreground to `foreground`.
   */
  void
  Run(const CentroidRequest &     request,
      std::vector<SampleNumber> & pending,
      const SampleBounds *        bounds,
      Index                       count,
      Index &                     foreground)
  {
    m_Waiting.swap(pending);
    pending.clear();
    m_Progress = { &pending, &foreground, count };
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
    if (!LiftBlock(m_Block, request.input, box, request.interpolation == Interpolation::Cubic))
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
      m_Count += SumAboutSamples(m_Block, request.samples, group.begin, count, sums);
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
    const bool imprecise = ReduceTensorRow(sums, keep, m_Count, request.stored);
    if (request.interpolation == Interpolation::Cubic)
    {
      LimitOvershoot(sums, m_Count);
    }
    Turn(request);

    for (int c = 0; c < 6 && *m_Progress.foreground == 0; ++c)
    {
      std::fill_n(request.centroids[c], m_Progress.samples, 0.0);
    }
    ScatterSamples(sums, m_Batch.data(), m_Count, request.centroids);
    const std::size_t waiting = m_Progress.pending->size();
    for (Index k = 0; k < m_Count && imprecise; ++k)
    {
      if (keep[k] < 0)
      {
        m_Progress.pending->push_back(m_Batch[k]);
      }
    }
    *m_Progress.foreground += m_Count - static_cast<Index>(m_Progress.pending->size() - waiting);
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
    GatherSamples(samples.jacobian, 9, m_Batch.data(), m_Count, jacobians);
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
    Index *                     foreground = nullptr;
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

/** An image of one row, from voxels that may lie anywhere. */
ConstVolumeView
RowOfVoxels(const ConstVolumeView & view, const std::vector<Index3> & voxels)
{
  const Box        box = WholeBox({ static_cast<Index>(voxels.size()), 1, 1 });
  const VolumeView row = AllocateVolume(view.type, box, view.Components(), Packing::Planar);
  ForEachIndex(box, [&](const Index3 & place) {
    for (int c = 0; c < view.Components(); ++c)
    {
      SetValue(row, place, c, ValueAt(view, voxels[place[0]], c));
    }
  });
  return row;
}

/** Samples at tears are far apart, and lifting a block for each would be slow. This returns an input of their voxels
 * alone, and moves the samples on to it. */
TensorInput
InputOfNearest(const CentroidRequest & request, const std::vector<SampleNumber> & nearestOnly)
{
  std::vector<Index3> voxels(nearestOnly.size());
  for (std::size_t k = 0; k < nearestOnly.size(); ++k)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      double & index = request.samples.index[axis][nearestOnly[k]];
      voxels[k][axis] = static_cast<Index>(std::exchange(index, axis == 0 ? static_cast<double>(k) : 0));
    }
  }
  TensorInput input = request.input;
  input.tensors = RowOfVoxels(input.tensors, voxels);
  input.mask = input.mask ? RowOfVoxels(input.mask, voxels) : input.mask;
  return input;
}

} // namespace

struct Interpolator::Passes
{
  /** Interpolates the pending samples. */
  void
  Run(const CentroidRequest & request, const SampleBounds * bounds, Index count, Index & foreground)
  {
    const auto run = [&](auto & pass) {
      if (!pending.empty())
      {
        pass.Run(request, pending, std::exchange(bounds, nullptr), count, foreground);
      }
    };
    if (request.input.tensors.type == ScalarType::Float32 && request.stored == ScalarType::Float32)
    {
      run(single);
    }
    run(twice);
    run(extended);
  }

  std::vector<SampleNumber> pending;
  std::vector<SampleNumber> nearestOnly;
  Pass<float>               single;
  Pass<double>              twice;
  Pass<Extended>            extended;
};

Interpolator::Interpolator()
  : m_Passes(std::make_unique<Passes>())
{}

Interpolator::~Interpolator() = default;

Index
Interpolator::Interpolate(const CentroidRequest & request, Index count, const SampleBounds & bounds)
{
  std::vector<SampleNumber> & pending = m_Passes->pending;
  std::vector<SampleNumber> & nearestOnly = m_Passes->nearestOnly;
  // With no sample in the image, the bounds are empty.
  if (bounds.low[0] > bounds.high[0])
  {
    return 0;
  }
  pending.resize(static_cast<std::size_t>(count));
  const double * const support = request.samples.support;
  SampleNumber *       next = pending.data();
  Index                inside = 0;
  for (SampleNumber i = 0; i < count; ++i)
  {
    *next = i;
    next += support[i] > Samples::NearestOnly ? 1 : 0;
    inside += support[i] > 0 ? 1 : 0;
  }
  pending.resize(static_cast<std::size_t>(next - pending.data()));
  nearestOnly.clear();
  for (SampleNumber i = 0; static_cast<Index>(pending.size() + nearestOnly.size()) < inside; ++i)
  {
    if (support[i] == Samples::NearestOnly)
    {
      nearestOnly.push_back(i);
    }
  }

  Index foreground = 0;
  m_Passes->Run(request, nearestOnly.empty() ? &bounds : nullptr, count, foreground);
  if (!nearestOnly.empty())
  {
    const TensorInput input = InputOfNearest(request, nearestOnly);
    pending.swap(nearestOnly);
    m_Passes->Run({ input,
                    input.tensors.box,
                    Interpolation::Nearest,
                    request.turning,
                    request.samples,
                    request.centroids,
                    request.stored },
                  nullptr,
                  count,
                  foreground);
  }
  return foreground;
}

} // namespace jdti::core
