#include "jdtiCopyVolume.h"

#include <stdexcept>

namespace jdti::core
{
namespace
{

template <typename TFrom, typename TTo>
void
CopySlice(const ConstVolumeView & from, const VolumeView & to, Index z)
{
  const Index width = to.box[0].Size();
  const Index inStep = from.stride[0];
  const Index outStep = to.stride[0];
  for (Index y = to.box[1].begin; y < to.box[1].end; ++y)
  {
    for (int c = 0; c < to.Components(); ++c)
    {
      const TFrom * in = from.At<TFrom>({ to.box[0].begin, y, z }) + from.componentOffset[c];
      TTo *         out = to.At<TTo>({ to.box[0].begin, y, z }) + to.componentOffset[c];
      for (Index x = 0; x < width; ++x)
      {
        out[x * outStep] = static_cast<TTo>(in[x * inStep]);
      }
    }
  }
}

} // namespace

void
CopyVolume(const ConstVolumeView & from, const VolumeView & to, const Execution & execution)
{
  const bool toBytes = to.type == ScalarType::UInt8;
  if (from.Components() != to.Components() || !Contains(from.box, to.box) || (toBytes && from.type != to.type))
  {
    throw std::invalid_argument("a volume does not fit the one it is to be copied to");
  }
  const auto copy = WithScalar(from.type, [&to](auto in) {
    return WithScalar(to.type, [](auto out) { return &CopySlice<decltype(in), decltype(out)>; });
  });
  ParallelFor(to.box[2].Size(), execution, [&](Index slice, unsigned) { copy(from, to, to.box[2].begin + slice); });
}

} // namespace jdti::core
