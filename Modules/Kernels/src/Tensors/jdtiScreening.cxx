#include "jdtiScreening.h"

#include "Simd/jdtiRows.h"

#include <cmath>
#include <stdexcept>
#include <string>

namespace jdti::core
{

void
CheckMask(const ConstVolumeView & mask, const Box & box)
{
  if (mask && (mask.type != ScalarType::UInt8 || mask.Components() != 1 || !Contains(mask.box, box)))
  {
    throw std::invalid_argument("a mask must have one byte for each voxel that is needed");
  }
}

void
CheckInput(const TensorInput & input, const Box & box)
{
  const int components = input.tensors.Components();
  if ((components != 6 && components != 9) || input.tensors.type == ScalarType::UInt8)
  {
    throw std::invalid_argument("a tensor has 6 or 9 floating-point components; these voxels have " +
                                std::to_string(components));
  }
  CheckMask(input.mask, box);
  CheckView(input.tensors, components, box, "the tensors");
  if (!(input.limits.floor >= 0 && std::isfinite(input.limits.floor)))
  {
    throw std::invalid_argument("the floor must be finite and not negative");
  }
}

bool
HasForeground(const ConstVolumeView & view)
{
  bool found = false;
  ForEachIndex({ Span{ 0, 1 }.Shifted(view.box[0].begin), view.box[1], view.box[2] },
               [&](const Index3 & start) { found = found || !OccupiedSpan(view, start, view.box[0].Size()).Empty(); });
  return found;
}

void
MarkForeground(const ConstVolumeView & view, double negligible, const VolumeView & mask)
{
  ForEachIndex(view.box, [&](const Index3 & voxel) {
    *mask.At<std::uint8_t>(voxel) =
      std::any_of(view.componentOffset.begin(), view.componentOffset.end(), [&](Index at) {
        return std::abs(view.type == ScalarType::Float32 ? view.At<float>(voxel)[at] : view.At<double>(voxel)[at]) >
               negligible;
      });
  });
}

} // namespace jdti::core
