#include "TensorFields.h"
#include "jdtiMemoryReuse.h"
#include "jdtiNeighborhoodCenters.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

namespace
{
using namespace jdti::core;
using namespace jdti::testing;

template <typename T>
void
CheckSpacedComponents(int stride, bool together, T filler, unsigned seed)
{
  SCOPED_TRACE(::testing::Message() << "stride " << stride << ", seed " << seed);
  RandomTensors    random(seed);
  const Index3     size{ random.Integer(1, 40), 4, 3 };
  const VolumeView packed = MakeField(size, ScalarTypeOf<T>(), [&](const Index3 & v) {
    return v[1] == 1 || v[0] < 3 * v[2] || v[0] > 30 - 5 * v[1] ? Tensor::Zero() : random.Next();
  });
  const auto       weights = BoxNeighborhood(size, { 1, 1, 1 });
  const VolumeView expected = AllocateVolume(packed.type, packed.box, 6, Packing::Planar);
  TensorCenters({ packed, {}, 1e-5 }, weights, expected, packed.box, {});

  std::vector<int> places(together ? 6 : stride);
  std::iota(places.begin(), places.end(), together ? static_cast<int>(random.Integer(0, stride - 6)) : 0);
  std::shuffle(places.begin(), places.end(), std::mt19937(seed));
  places.resize(6);
  std::vector<T> input(VoxelCount(packed.box) * stride, filler);
  std::vector<T> output(input.size(), T{ 7 });
  const auto     viewOf = [&](std::vector<T> & values) {
    return SelectComponents(PackedView<void>(values.data(), packed.type, packed.box, stride, Packing::Interleaved),
                            places);
  };
  ForEachVoxel(packed.box, [&](const Index3 & v) { SetTensor(viewOf(input), v, TensorAt(packed, v)); });

  TensorCenters({ viewOf(input), {}, 1e-5 }, weights, viewOf(output), packed.box, {});
  EXPECT_EQ(WorstDifference(viewOf(output), expected), 0);
  EXPECT_EQ(std::count(output.begin(), output.end(), T{ 7 }), VoxelCount(packed.box) * (stride - 6));
  EXPECT_EQ(AutomaticLimits(viewOf(input), {}).floor, AutomaticLimits(packed, {}).floor);
}

TEST(MemoryLayout, OtherNumbersAmongTheComponentsAreNeitherTakenNorOverwritten)
{
  ForEachInstructionSet([](const std::string & name) {
    SCOPED_TRACE(name);
    for (unsigned seed = 0; seed < 112; ++seed)
    {
      const int   stride = 6 + static_cast<int>(seed % 7);
      const float fillers[] = { 0, 1, NAN };
      CheckSpacedComponents<float>(stride, seed % 4 != 0, fillers[seed % 3], seed);
      CheckSpacedComponents<double>(stride, seed % 4 != 0, fillers[seed % 3], seed);
    }
  });
}

TEST(MemoryReuse, HandsOutABlockAgainOnlyOnceItIsFree)
{
  constexpr Index   bytes = Index{ 3 } << 20;
  const MemoryReuse reuse;
  auto              first = AllocateBytes(bytes);
  const void *      address = first.get();
  const auto        second = AllocateBytes(bytes);
  EXPECT_NE(second.get(), address);

  static_cast<char *>(first.get())[bytes - 1] = 42;
  first.reset();
  const auto third = AllocateBytes(bytes);
  ASSERT_EQ(third.get(), address);
  EXPECT_EQ(static_cast<const char *>(third.get())[bytes - 1], 42);
}

} // namespace
