#include "jdtiSurvey.h"

#include <cmath>

namespace jdti::core
{
namespace
{

/** On the coarsest lattice. Their voxels give the median of a brain to within a percent. */
constexpr Index MostBlocks = 24576;
/** A volume with more blocks than this has been resampled or finely scanned, and fewer of them tell as much. */
constexpr Index LargeVolume = 4 * MostBlocks;
/** Blocks with foreground; with fewer, a finer lattice is taken. */
constexpr std::size_t Enough = 2048;

/** The steps in voxels. Each lattice has every other block of the one before, along the axis with the most. */
std::vector<Index3>
Lattices(const Index3 & size)
{
  std::vector<Index3> steps{ { 2, 2, 2 } };
  const Index         most = VoxelCount(WholeBox(size)) / 8 > LargeVolume ? MostBlocks / 4 : MostBlocks;
  for (;;)
  {
    Index3     step = steps.back();
    const auto count = [&](int axis) { return (size[axis] + step[axis] - 1) / step[axis]; };
    if (count(0) * count(1) * count(2) <= most)
    {
      return steps;
    }
    // Leaving out slices and rows saves reading them.
    const Index3 weight{ count(0), 2 * count(1), 2 * count(2) };
    step[std::max_element(weight.begin(), weight.end()) - weight.begin()] *= 2;
    steps.push_back(step);
  }
}

/** Appends a block, unless it is all background. */
template <typename T>
bool
Gather(const TensorInput & input, const Index3 & imageSize, const Box & box, std::vector<TensorSample::Entry> & entries)
{
  const bool            matrix = input.tensors.Components() == 9;
  const Index * const   at = input.tensors.componentOffset.data();
  TensorSample::Entry * entry = nullptr;
  int                   filled = 0;
  ForEachIndex(box, [&](const Index3 & voxel) {
    if (input.mask && input.mask.At<std::uint8_t>(voxel)[input.mask.componentOffset[0]] == 0)
    {
      return;
    }
    const T * const stored = input.tensors.At<T>(voxel);
    const auto      m = [&](int c) { return static_cast<double>(stored[at[c]]); };
    const Six       six = SixAt(stored, input.tensors.componentOffset);
    if (six == decltype(six){} ||
        !std::all_of(six.begin(), six.end(), [](double value) { return std::isfinite(value); }))
    {
      return;
    }
    if (entry == nullptr)
    {
      entry = &entries.emplace_back();
      entry->stored.count = (imageSize[0] > 1 ? 2 : 1) * (imageSize[1] > 1 ? 2 : 1) * (imageSize[2] > 1 ? 2 : 1);
    }
    entry->stored.voxels[filled++] = six;
    if (matrix)
    {
      const double gap = std::abs(m(1) - m(3)) + std::abs(m(2) - m(6)) + std::abs(m(5) - m(7));
      const auto   unit = [&](int c) { return std::abs(std::hypot(m(c), m(c + 1), m(c + 2)) - 1) < 1e-4; };
      if (gap > 1e-3 * (std::abs(m(0)) + std::abs(m(4)) + std::abs(m(8))))
      {
        ++entry->asymmetric;
        entry->rotations += unit(0) && unit(3) && unit(6) ? 1 : 0;
      }
    }
  });
  return entry != nullptr;
}

} // namespace

Block
TensorSample::Entry::In(Order order) const
{
  static const auto places = [] {
    std::array<std::vector<int>, std::size(Names<Order>::table)> all;
    for (const auto & entry : Names<Order>::table)
    {
      all[static_cast<int>(entry.first)] = ComponentPlaces(entry.first);
    }
    return all;
  }();
  Block block = stored;
  for (int c = 0; c < 6 && order != Order::Upper; ++c)
  {
    for (int i = 0; i < block.count; ++i)
    {
      block.voxels[i][c] = stored.voxels[i][places[static_cast<int>(order)][c]];
    }
  }
  return block;
}

TensorSample::TensorSample(const Index3 & imageSize, const Box & region, const std::function<TensorInput(Span)> & read)
{
  const std::vector<Index3> steps = Lattices(imageSize);
  for (level = static_cast<int>(steps.size()) - 1;; level = std::max(level - (entries.size() > Enough / 2 ? 1 : 3), 0))
  {
    const Index3 & step = steps[level];
    const auto     first = [&](int axis) { return (region[axis].begin + step[axis] - 1) / step[axis] * step[axis]; };
    entries.clear();
    entries.reserve(std::min(VoxelCount(region) / 4 + 1, MostBlocks));
    for (Index z = first(2); z < region[2].end; z += step[2])
    {
      const TensorInput input = read({ z, std::min(z + 2, region[2].end) });
      CheckInput(input, Intersection(region, { region[0], region[1], { z, z + 2 } }));
      const auto gather = input.tensors.type == ScalarType::Float32 ? Gather<float> : Gather<double>;
      for (Index y = first(1); y < region[1].end; y += step[1])
      {
        for (Index x = first(0); x < region[0].end; x += step[0])
        {
          const auto on = [&](const Index3 & by) { return x % by[0] == 0 && y % by[1] == 0 && z % by[2] == 0; };
          if (gather(input, imageSize, Intersection(region, { { { x, x + 2 }, { y, y + 2 }, { z, z + 2 } } }), entries))
          {
            entries.back().level =
              static_cast<int>(std::find_if_not(steps.begin() + level, steps.end(), on) - steps.begin()) - 1;
          }
        }
      }
    }
    if (level == 0 || entries.size() >= Enough)
    {
      Thin();
      return;
    }
  }
}

void
TensorSample::Merge(const TensorSample & other)
{
  // A part stops at a lattice only where it alone has enough there, so the whole needs no finer one.
  level = std::max(level, other.level);
  entries.insert(entries.end(), other.entries.begin(), other.entries.end());
  Thin();
}

void
TensorSample::Thin()
{
  const auto coarser = [this](const Entry & entry) { return entry.level > level; };
  while (static_cast<std::size_t>(std::count_if(entries.begin(), entries.end(), coarser)) >= Enough)
  {
    ++level;
  }
  entries.erase(
    std::remove_if(entries.begin(), entries.end(), [this](const Entry & entry) { return entry.level < level; }),
    entries.end());
}

OrderEvidence
TensorSample::Evidence() const
{
  OrderEvidence evidence;
  for (const Entry & entry : entries)
  {
    evidence.asymmetric += entry.asymmetric;
    evidence.rotations += entry.rotations;
    for (const auto & voxel : entry.stored.voxels)
    {
      evidence.Add(voxel);
    }
  }
  if (!evidence.Winner())
  {
    for (const Order order : AllOrders)
    {
      evidence.tissue[static_cast<int>(order)] = std::count_if(
        entries.begin(), entries.end(), [order](const Entry & entry) { return IsTissue(entry.In(order)); });
    }
  }
  return evidence;
}

} // namespace jdti::core
