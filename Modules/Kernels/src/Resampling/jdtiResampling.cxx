#include "jdtiResampling.h"

#include "Resampling/jdtiSampling.h"

#include <atomic>
#include <mutex>
#include <stdexcept>

namespace jdti::core
{
namespace
{

/** Samples, and what becomes of them. */
struct SampleSet
{
  std::vector<Sample> samples;
  /** One for each sample, under a warp. */
  std::vector<Matrix3> jacobians;
  /** The samples that have no centroid yet. */
  std::vector<Index> pending;
  /** Six channels, zero until a sample is served. */
  Row<double> centroids;
  Index       served = 0;

  Box
  PendingReach(const Box & image) const
  {
    SampleBounds bounds;
    for (const Index i : pending)
    {
      bounds.Add(samples[i]);
    }
    return bounds.Within(image);
  }
};

/** What is done to a centroid: one turn for all, or else a reorientation in RAS between two changes of frame. */
struct Turning
{
  std::optional<Matrix3> common = Identity3;
  Reorientation          reorientation = Reorientation::None;
  Matrix3                toRAS = Identity3;
  const Sampling *       sampling = nullptr;
  Matrix3                fromRAS = Identity3;
};

/** Serves what it can of the pending samples in precision T, and leaves the others pending. */
template <typename T>
class SamplePass
{
public:
  void
  Run(const TensorInput & input, const Box & reach, const Turning & turning, ScalarType stored, SampleSet & set)
  {
    m_Waiting.swap(set.pending);
    set.pending.clear();
    if (!m_Block.Lift(input, reach))
    {
      return;
    }
    for (const Index i : m_Waiting)
    {
      m_Batch[m_Count] = i;
      m_Count += m_Block.Sum(set.samples[i], m_Rows[0].FromVoxel(m_Count)) ? 1 : 0;
      if (m_Count == BatchSize)
      {
        FinishBatch(turning, stored, set);
      }
    }
    FinishBatch(turning, stored, set);
  }

private:
  static constexpr Index BatchSize = 256;

  void
  FinishBatch(const Turning & turning, ScalarType stored, SampleSet & set)
  {
    const Row<T> sums = m_Rows[0];
    T * const    keep = sums[LiftedChannels];
    std::fill_n(std::fill_n(keep, m_Count, T{ 1 }), MaximumLanes, T{});
    ReduceTensorRow(sums, keep, m_Count, stored);
    Turn(turning, set);
    for (Index k = 0; k < m_Count; ++k)
    {
      if (keep[k] < 0)
      {
        set.pending.push_back(m_Batch[k]);
        continue;
      }
      for (int c = 0; c < 6; ++c)
      {
        set.centroids[c][m_Batch[k]] = static_cast<double>(sums[c][k]);
      }
      ++set.served;
    }
    m_Count = 0;
  }

  void
  Turn(const Turning & turning, const SampleSet & set)
  {
    const Row<T> tensors = m_Rows[0];
    const Row<T> motions = m_Rows[1];
    if (turning.common)
    {
      TurnTensorRow(tensors, m_Count, *turning.common);
      return;
    }
    for (Index k = 0; k < m_Count; ++k)
    {
      const Matrix3 motion =
        set.jacobians.empty() ? turning.sampling->Motion() : turning.sampling->MotionUnder(set.jacobians[m_Batch[k]]);
      for (int c = 0; c < 9; ++c)
      {
        motions[c][k] = static_cast<T>(motion[c / 3][c % 3]);
      }
    }
    TurnTensorRow(tensors, m_Count, turning.toRAS);
    ReorientTensorRow(tensors, motions, m_Count, turning.reorientation);
    TurnTensorRow(tensors, m_Count, turning.fromRAS);
  }

  LiftedBlock<T>               m_Block;
  RowBuffer<T>                 m_Rows{ LiftedChannels + 1, BatchSize, 2 };
  std::array<Index, BatchSize> m_Batch{};
  Index                        m_Count = 0;
  std::vector<Index>           m_Waiting;
};

/** Serves samples in rising precisions, on one thread. */
class Interpolator
{
public:
  /** `reach` holds all that the pending samples reach of the image. */
  void
  Serve(const TensorInput & input, const Box & reach, const Turning & turning, ScalarType stored, SampleSet & set)
  {
    const bool floatServes = input.tensors.type == ScalarType::Float32 && stored == ScalarType::Float32;
    if (floatServes)
    {
      m_Single.Run(input, reach, turning, stored, set);
    }
    else
    {
      m_Twice.Run(input, reach, turning, stored, set);
    }
    if (floatServes && !set.pending.empty())
    {
      m_Twice.Run(input, set.PendingReach(reach), turning, stored, set);
    }
    if (!set.pending.empty())
    {
      m_Extended.Run(input, set.PendingReach(reach), turning, stored, set);
    }
  }

private:
  SamplePass<float>    m_Single;
  SamplePass<double>   m_Twice;
  SamplePass<Extended> m_Extended;
};

constexpr Index3 TileSize{ 32, 16, 16 };

/** Computes tiles of the output, on one thread. */
class TileResampler
{
public:
  TileResampler(const TensorInput & input,
                const Box &         image,
                const Sampling &    sampling,
                const Turning &     turning,
                const VolumeView &  output)
    : m_Input(input)
    , m_Image(image)
    , m_Sampling(sampling)
    , m_Turning(turning)
    , m_Target(TensorTarget(output))
  {
    m_Set.centroids = m_Centroids[0];
  }

  /** Returns how many voxels are foreground. */
  Index
  Compute(const Box & tile)
  {
    // Lifted voxels take 64 bytes or more, and should stay in the cache.
    constexpr Index largestReach = 1 << 16;
    const Box       reach = m_Sampling.IsAffine() ? m_Sampling.Reach(tile) : PlaceSamples(tile).PendingReach(m_Image);
    if (VoxelCount(reach) > largestReach && VoxelCount(tile) > 8)
    {
      const Index3 size = SizeOf(tile);
      const auto   axis = std::max_element(size.begin(), size.end()) - size.begin();
      Box          low = tile;
      Box          high = tile;
      low[axis].end = high[axis].begin = tile[axis].begin + size[axis] / 2;
      const Index inLow = Compute(low);
      return inLow + Compute(high);
    }

    m_Set.served = 0;
    if (MayHaveForeground(reach))
    {
      if (m_Sampling.IsAffine())
      {
        PlaceSamples(tile);
      }
      for (int c = 0; c < 6; ++c)
      {
        std::fill_n(m_Set.centroids[c], VoxelCount(tile), 0.0);
      }
      m_Interpolator.Serve(m_Input, reach, m_Turning, m_Target.view.type, m_Set);
    }
    Store(tile);
    return m_Set.served;
  }

private:
  bool
  MayHaveForeground(const Box & reach) const
  {
    for (Index z = reach[2].begin; z < reach[2].end && VoxelCount(reach) > 0; ++z)
    {
      for (Index y = reach[1].begin; y < reach[1].end; ++y)
      {
        if (!OccupiedSpan(m_Input.mask ? m_Input.mask : m_Input.tensors, { reach[0].begin, y, z }, reach[0].Size())
               .Empty())
        {
          return true;
        }
      }
    }
    return false;
  }

  const SampleSet &
  PlaceSamples(const Box & tile)
  {
    const bool affine = m_Sampling.IsAffine();
    m_Set.samples.resize(static_cast<std::size_t>(VoxelCount(tile)));
    m_Set.jacobians.resize(affine ? 0 : m_Set.samples.size());
    m_Set.pending.clear();
    Index i = 0;
    for (Index z = tile[2].begin; z < tile[2].end; ++z)
    {
      for (Index y = tile[1].begin; y < tile[1].end; ++y)
      {
        for (Index x = tile[0].begin; x < tile[0].end; ++x, ++i)
        {
          m_Set.samples[i] = affine ? m_Sampling.At({ x, y, z }) : m_Sampling.At({ x, y, z }, m_Set.jacobians[i]);
          if (m_Set.samples[i].IsInside(m_Image))
          {
            m_Set.pending.push_back(i);
          }
        }
      }
    }
    return m_Set;
  }

  void
  Store(const Box & tile) const
  {
    const Index width = tile[0].Size();
    Index       i = 0;
    for (Index z = tile[2].begin; z < tile[2].end; ++z)
    {
      for (Index y = tile[1].begin; y < tile[1].end; ++y, i += width)
      {
        if (m_Set.served > 0)
        {
          StoreRow(m_Set.centroids.FromVoxel(i), width, m_Target, { tile[0].begin, y, z });
        }
        else
        {
          StoreZeros(width, m_Target.view, { tile[0].begin, y, z });
        }
      }
    }
  }

  const TensorInput & m_Input;
  Box                 m_Image;
  const Sampling &    m_Sampling;
  const Turning &     m_Turning;
  Target              m_Target;
  RowBuffer<double>   m_Centroids{ 6, VoxelCount(WholeBox(TileSize)) };
  SampleSet           m_Set;
  Interpolator        m_Interpolator;
};

template <typename T>
ScreenCounts
CountSlice(const TensorInput & input, const Box & box, Index z)
{
  const Index        width = box[0].Size();
  const RowBuffer<T> buffer(LiftedChannels + 1, width);
  ScreenCounts       counts;
  for (Index y = box[1].begin; y < box[1].end; ++y)
  {
    LiftTensorRow(input, { { box[0].begin, y, z }, width, { 0, width } }, buffer[0], buffer[0][LiftedChannels], counts);
  }
  return counts;
}

} // namespace

Index
ResampleTensors(const TensorInput & input,
                const Resampling &  resampling,
                const VolumeView &  output,
                const Box &         region,
                const Execution &   execution)
{
  const Sampling sampling(resampling);
  CheckInput(input, sampling.Reach(region));
  if (!Contains(output.box, region) || !Contains(WholeBox(resampling.output.size), region))
  {
    throw std::invalid_argument("the region to compute lies outside the output");
  }
  const Turning turning{ sampling.CommonTurn(output.type),
                         resampling.reorientation,
                         resampling.inputFrame,
                         &sampling,
                         AffineMap{ resampling.outputFrame, {} }.Inverse().linear };

  Index3 tiles{};
  for (int axis = 0; axis < 3; ++axis)
  {
    tiles[axis] = (region[axis].Size() + TileSize[axis] - 1) / TileSize[axis];
  }
  std::vector<std::unique_ptr<TileResampler>> workers(execution.ThreadCount());
  std::atomic<Index>                          foreground{ 0 };
  ParallelFor(VoxelCount(WholeBox(tiles)), execution, [&](Index number, unsigned worker) {
    if (!workers[worker])
    {
      workers[worker] =
        std::make_unique<TileResampler>(input, WholeBox(resampling.input.size), sampling, turning, output);
    }
    Box tile;
    for (int axis = 0; axis < 3; ++axis)
    {
      const Index place = number % tiles[axis];
      const Index size = region[axis].Size();
      tile[axis] = Span{ size * place / tiles[axis], size * (place + 1) / tiles[axis] }.Shifted(region[axis].begin);
      number /= tiles[axis];
    }
    foreground += workers[worker]->Compute(tile);
  });
  return foreground;
}

ScreenCounts
CountScreened(const TensorInput & input, const Box & box, const Execution & execution)
{
  CheckInput(input, box);
  ScreenCounts total;
  std::mutex   totalMutex;
  ParallelFor(VoxelCount(box) > 0 ? box[2].Size() : 0, execution, [&](Index slice, unsigned) {
    const ScreenCounts counts =
      (input.tensors.type == ScalarType::Float32 ? CountSlice<float>
                                                 : CountSlice<double>)(input, box, box[2].begin + slice);
    const std::lock_guard lock(totalMutex);
    total += counts;
  });
  return total;
}

std::array<double, 6>
InterpolateTensor(const TensorInput & input, const Vector3 & index)
{
  std::array<double, 6> centroid{};
  if (const Sample sample{ index }; sample.IsInside(input.tensors.box))
  {
    // Kept, so that a call allocates nothing.
    thread_local Interpolator interpolator;
    thread_local SampleSet    set;
    set.samples.assign(1, sample);
    set.pending.assign(1, 0);
    set.centroids = { centroid.data(), 1 };
    interpolator.Serve(input, set.PendingReach(input.tensors.box), {}, input.tensors.type, set);
  }
  return centroid;
}

} // namespace jdti::core
