// Sums of lifted tensors about any point, under linear weights.
#include "Simd/jdtiDispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "Resampling/jdtiInterpolation.cxx"
#include <hwy/foreach_target.h>

#include "Resampling/jdtiInterpolation.h"
#include "Simd/jdtiPack-inl.h"

#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** The voxel at or below an index, and the weight of the next. */
HWY_INLINE std::pair<Index, double>
           Between(double index, Span available)
{
  // A neighbour gets no weight from the rounding of an index alone.
  constexpr double rounding = 1e-12;
  const double     clamped =
    std::min(std::max(index, static_cast<double>(available.begin)), static_cast<double>(available.end - 1));
  const auto   below = static_cast<Index>(clamped + rounding);
  const double beyond = clamped - static_cast<double>(below);
  return { below, beyond > rounding ? beyond : 0 };
}

/** Writes the weights, which sum to one, of the voxels returned. A tent whose radius is not whole is off centre by up
 * to 0.09 voxel; a slight tilt puts it back. */
template <typename T>
HWY_INLINE Span
TentWeights(double centre, double radius, Span available, T * weights)
{
  if (radius == 1)
  {
    const auto [below, fraction] = Between(centre, available);
    weights[0] = static_cast<T>(1 - fraction);
    weights[1] = static_cast<T>(fraction);
    return { below, below + (fraction > 0 ? 2 : 1) };
  }

  const Span whole{ static_cast<Index>(std::floor(centre - radius)) + 1,
                    static_cast<Index>(std::ceil(centre + radius)) };
  double     moments[3] = {};
  for (Index i = whole.begin; i < whole.end; ++i)
  {
    const double x = static_cast<double>(i) - centre;
    const double height = radius - std::abs(x);
    moments[0] += height;
    moments[1] += height * x;
    moments[2] += height * x * x;
  }
  const double tilt = moments[1] / moments[2];
  const double scale = 1 / (moments[0] - tilt * moments[1]);
  const Span   taps = Intersection(whole, available);
  for (Index i = taps.begin; i < taps.end; ++i)
  {
    const double x = static_cast<double>(i) - centre;
    weights[i - taps.begin] = static_cast<T>(std::max((radius - std::abs(x)) * (1 - tilt * x) * scale, 0.0));
  }
  return taps;
}

/** All of one voxel's channels. */
template <typename T>
struct Voxel
{
  static constexpr Index Packs = (LiftedChannels + Pack<T>::Lanes) / Pack<T>::Lanes;

  Pack<T> packs[Packs];

  HWY_INLINE
  Voxel()
  {
    for (Index p = 0; p < Packs; ++p)
    {
      packs[p] = T{ 0 };
    }
  }

  HWY_INLINE void
  Add(const T * values, Pack<T> weight)
  {
    for (Index p = 0; p < Packs; ++p)
    {
      packs[p] = MulAdd(Pack<T>::Load(values + p * Pack<T>::Lanes), weight, packs[p]);
    }
  }

  HWY_INLINE void
  Add(const Voxel & other, Pack<T> weight)
  {
    for (Index p = 0; p < Packs; ++p)
    {
      packs[p] = MulAdd(other.packs[p], weight, packs[p]);
    }
  }
};

/** The usual case, with no loop whose length varies. The weights sum to one. */
template <typename T>
HWY_INLINE Voxel<T>
           SumOfEight(const typename LiftedBlock<T>::State & block, const Vector3 & index)
{
  const T * corner = block.voxels;
  Index     stride = LiftedBlock<T>::VoxelSize;
  Index     steps[3];
  T         weights[3][2];
  HWY_UNROLL(3)
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto [below, fraction] = Between(index[axis], block.box[axis]);
    corner += (below - block.box[axis].begin) * stride;
    steps[axis] = fraction > 0 ? stride : 0;
    stride *= block.box[axis].end - block.box[axis].begin;
    weights[axis][0] = static_cast<T>(1 - fraction);
    weights[axis][1] = static_cast<T>(fraction);
  }
  Voxel<T> sum;
  HWY_UNROLL(4)
  for (int row = 0; row < 4; ++row)
  {
    const T * voxels = corner + row % 2 * steps[1] + row / 2 * steps[2];
    Voxel<T>  line;
    line.Add(voxels, weights[0][0]);
    line.Add(voxels + steps[0], weights[0][1]);
    sum.Add(line, weights[1][row % 2] * weights[2][row / 2]);
  }
  return sum;
}

/** `total` is multiplied by the weight that falls within the block. */
template <typename T>
HWY_INLINE Voxel<T>
           SumUnderTent(typename LiftedBlock<T>::State & block, const Sample & sample, T & total)
{
  constexpr Index voxelSize = LiftedBlock<T>::VoxelSize;
  const Index3    size = SizeOf(block.box);
  Box             taps;
  const T *       weights[3];
  for (int axis = 0; axis < 3; ++axis)
  {
    weights[axis] = block.weights[axis].data();
    taps[axis] = TentWeights(sample.index[axis], sample.radius[axis], block.box[axis], block.weights[axis].data())
                   .Shifted(-block.box[axis].begin);
    total *= sample.radius[axis] == 1 ? 1 : std::accumulate(weights[axis], weights[axis] + taps[axis].Size(), T{});
  }

  // Axis by axis, so that rounding does not build up over a wide tent.
  Voxel<T> volume;
  for (Index z = taps[2].begin; z < taps[2].end; ++z)
  {
    Voxel<T> plane;
    for (Index y = taps[1].begin; y < taps[1].end; ++y)
    {
      const T * voxels = block.voxels + (z * size[1] + y) * size[0] * voxelSize;
      Voxel<T>  line;
      for (Index x = taps[0].begin; x < taps[0].end; ++x)
      {
        line.Add(voxels + x * voxelSize, weights[0][x - taps[0].begin]);
      }
      plane.Add(line, weights[1][y - taps[1].begin]);
    }
    volume.Add(plane, weights[2][z - taps[2].begin]);
  }
  return volume;
}

template <typename T>
bool
SumAbout(typename LiftedBlock<T>::State & block, const Sample & sample, Row<T> sums)
{
  T              total = 1;
  const bool     plain = sample.radius[0] + sample.radius[1] + sample.radius[2] == 3;
  const Voxel<T> volume = plain ? SumOfEight<T>(block, sample.index) : SumUnderTent<T>(block, sample, total);

  HWY_ALIGN T values[LiftedBlock<T>::VoxelSize];
  for (Index p = 0; p < Voxel<T>::Packs; ++p)
  {
    volume.packs[p].Store(values + p * Pack<T>::Lanes);
  }
  // A shift of half a voxel gives half, however a header was rounded.
  if (!(values[LiftedChannels] > total * T(0.5 - 1e-4)))
  {
    return false;
  }
  for (int c = 0; c < LiftedChannels; ++c)
  {
    sums[c][0] = values[c];
  }
  return true;
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{

Box
SampleBounds::Within(const Box & image, double margin) const
{
  Box box;
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto clamped = [&](double index) {
      return static_cast<Index>(
        std::clamp(index, static_cast<double>(image[axis].begin), static_cast<double>(image[axis].end)));
    };
    box[axis] = { clamped(std::floor(m_Low[axis] - margin) + 1), clamped(std::ceil(m_High[axis] + margin)) };
  }
  return box;
}

template <typename T>
bool
LiftedBlock<T>::Lift(const TensorInput & input, const Box & box)
{
  const Index3 size = SizeOf(box);
  if (VoxelCount(box) == 0)
  {
    return false;
  }
  if (VoxelCount(box) > m_Capacity)
  {
    m_Capacity = VoxelCount(box) + VoxelCount(box) / 4;
    m_Memory = nullptr;
    m_Memory = AllocateBytes(m_Capacity * VoxelSize * Index{ sizeof(T) });
  }
  m_State.box = box;
  m_State.voxels = static_cast<T *>(m_Memory.get());
  for (int axis = 0; axis < 3; ++axis)
  {
    m_State.weights[axis].resize(static_cast<std::size_t>(size[axis]) + 1);
  }
  const Index pitch = RoundUp(size[0], MaximumLanes) + MaximumLanes;
  m_Row.resize(static_cast<std::size_t>(pitch) * (LiftedChannels + 1));
  m_Spans.clear();

  const Row<T> parts{ m_Row.data(), pitch };
  ScreenCounts uncounted;
  bool         occupied = false;
  T *          row = m_State.voxels;
  for (Index z = box[2].begin; z < box[2].end; ++z)
  {
    for (Index y = box[1].begin; y < box[1].end; ++y, row += size[0] * VoxelSize)
    {
      const Span span =
        LiftTensorRow(input, { { box[0].begin, y, z }, size[0], {} }, parts, parts[LiftedChannels], uncounted);
      m_Spans.push_back(span);
      occupied = occupied || !span.Empty();
      for (Index x = span.begin; x < span.end; ++x)
      {
        for (Index c = 0; c < VoxelSize; ++c)
        {
          row[x * VoxelSize + c] = c <= LiftedChannels ? parts[c][x] : 0;
        }
      }
    }
  }
  row = m_State.voxels;
  for (auto span = m_Spans.begin(); occupied && span != m_Spans.end(); ++span, row += size[0] * VoxelSize)
  {
    std::fill(row, row + span->begin * VoxelSize, T{});
    std::fill(row + span->end * VoxelSize, row + size[0] * VoxelSize, T{});
  }
  return occupied;
}

template <typename T>
bool
LiftedBlock<T>::Sum(const Sample & sample, Row<T> sums)
{
  return JDTI_DISPATCH_FOR(T, SumAbout<T>)(m_State, sample, sums);
}

template class LiftedBlock<float>;
template class LiftedBlock<double>;
template class LiftedBlock<Extended>;

} // namespace jdti::core
#endif
