#include "Volumes/jdtiTensorLayout.h"

#include "jdtiVoxelLoop.h"

#include <atomic>
#include <cmath>
#include <cstring>
#include <numeric>

namespace jdti::core
{
namespace
{

constexpr int Mirrored[3][2] = { { 1, 3 }, { 2, 6 }, { 5, 7 } };

/** The components of a stored view, which are evenly spaced. */
template <int Count, typename TStep>
struct Components
{
  static constexpr int count = Count;

  /** Of 7 or 8 components. */
  template <typename T>
  bool
  MarkedBackground(const T * voxel) const
  {
    return !(voxel[0] >= (count == 7 ? T{ 0.5 } : T{ 0 }));
  }

  template <typename T>
  bool
  HasTensor(const T * voxel) const
  {
    const T * six = voxel + (count - 6) * step;
    // Any bit but the sign, in whole words that each cover one or two numbers.
    constexpr std::uint64_t magnitudes = sizeof(T) == 4 ? 0x7FFFFFFF7FFFFFFF : 0x7FFFFFFFFFFFFFFF;
    const T       values[] = { six[0], six[step], six[2 * step], six[3 * step], six[4 * step], six[5 * step] };
    std::uint64_t words[sizeof(values) / 8];
    std::memcpy(words, values, sizeof(values));
    return (std::accumulate(std::begin(words), std::end(words), std::uint64_t{}, std::bit_or()) & magnitudes) != 0;
  }

  template <typename T>
  bool
  NeedsMending(const T * voxel) const
  {
    if (count == 9)
    {
      return voxel[step] != voxel[3 * step] || voxel[2 * step] != voxel[6 * step] || voxel[5 * step] != voxel[7 * step];
    }
    return MarkedBackground(voxel) && HasTensor(voxel);
  }

  template <typename T>
  void
  Mend(T * voxel) const
  {
    if (count == 9)
    {
      for (const auto & pair : Mirrored)
      {
        T & upper = voxel[pair[0] * step];
        upper += (voxel[pair[1] * step] - upper) / 2;
      }
    }
    else if (MarkedBackground(voxel))
    {
      for (int c = count - 6; c < count; ++c)
      {
        voxel[c * step] = 0;
      }
    }
  }

  template <typename T>
  void
  Complete(T * voxel) const
  {
    if (count == 7)
    {
      voxel[0] = HasTensor(voxel) ? 1 : 0;
    }
    else if (count == 8)
    {
      voxel[0] = HasTensor(voxel) ? 0 : -1;
      voxel[step] = 0;
    }
    else
    {
      for (const auto & pair : Mirrored)
      {
        voxel[pair[1] * step] = voxel[pair[0] * step];
      }
    }
  }

  TStep step;
};

/** Does nothing for six. The count, and the usual step, are constants in the loops, which are much of the time for such
 * files. */
template <typename TVoid, typename TWork>
void
WithExtraComponents(const BasicVolumeView<TVoid> & stored, const TWork & work)
{
  const auto withStep = [&](auto step) {
    using Step = decltype(step);
    switch (stored.Components())
    {
      case 7:
        return work(Components<7, Step>{ step });
      case 8:
        return work(Components<8, Step>{ step });
      case 9:
        return work(Components<9, Step>{ step });
      default:
        return;
    }
  };
  const Index step = stored.componentOffset[1];
  step == 1 ? withStep(std::integral_constant<Index, 1>{}) : withStep(step);
}

} // namespace

std::vector<int>
TensorPlaces(int storedComponents, Order order)
{
  if (storedComponents == 9)
  {
    return { 0, 1, 2, 4, 5, 8 };
  }
  std::vector<int> places = ComponentPlaces(order);
  for (int & place : places)
  {
    place += storedComponents - 6;
  }
  return places;
}

ConstVolumeView
ReadTensors(StoredArray & array, Span slices, ScalarType type)
{
  const Execution execution = array.ExecutionFor(slices);
  if (ConstVolumeView mapped = array.Map(slices, type))
  {
    std::atomic<bool> sound{ true };
    WithExtraComponents(mapped, [&](auto components) {
      ForEachVoxel(mapped, execution, [&sound, components](const auto * voxel, const Index3 &) {
        if (components.NeedsMending(voxel) && sound.load(std::memory_order_relaxed))
        {
          sound = false;
        }
      });
    });
    if (sound)
    {
      return mapped;
    }
  }
  return array.Copy(slices, type, [&](const VolumeView & part) {
    WithExtraComponents(part, [&](auto components) {
      ForEachVoxel(part, execution, [components](auto * voxel, const Index3 &) { components.Mend(voxel); });
    });
  });
}

void
CompleteTensors(const VolumeView & stored, const Execution & execution)
{
  WithExtraComponents(stored, [&](auto components) {
    ForEachVoxel(stored, execution, [components](auto * voxel, const Index3 &) { components.Complete(voxel); });
  });
}

void
CarryLogSignal(StoredArray & input, const Grid & inputGrid, const VolumeView & stored, const Grid & grid)
{
  Index3 factor{};
  for (int axis = 0; axis < 3; ++axis)
  {
    factor[axis] = std::lround(std::clamp(grid.Spacing()[axis] / inputGrid.Spacing()[axis], 1.0, 1e9));
  }
  if (!SameGrid(DownsampledGrid(inputGrid, factor), grid))
  {
    return;
  }
  const Index width = grid.size[0];
  for (Index z = stored.box[2].begin; z < stored.box[2].end; ++z)
  {
    std::vector<double>   sum(width * grid.size[1]);
    std::vector<double>   count(sum.size());
    const ConstVolumeView block =
      input.Read(Intersection(Span{ z * factor[2], (z + 1) * factor[2] }, { 0, inputGrid.size[2] }), stored.type);
    ForEachVoxel(block, { 1, {} }, [&](const auto * voxel, const Index3 & index) {
      const double value = voxel[block.componentOffset[1]];
      if (voxel[0] >= 0 && std::isfinite(value))
      {
        const Index at = index[1] / factor[1] * width + index[0] / factor[0];
        sum[at] += value;
        ++count[at];
      }
    });
    ForEachVoxel(SlabOf(stored, { z, z + 1 }), { 1, {} }, [&](auto * voxel, const Index3 & index) {
      const Index at = index[1] * width + index[0];
      voxel[stored.componentOffset[1]] = voxel[0] >= 0 && count[at] > 0 ? sum[at] / count[at] : 0;
    });
  }
}

} // namespace jdti::core
