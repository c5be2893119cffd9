#include "jdtiScreening.h"

#include "Tensors/jdtiTensorRows.h"

#include <cmath>
#include <stdexcept>
#include <string>

namespace jdti::core
{
namespace
{

template <typename T>
void
AddView(const TensorInput & input, PositiveMedian & median)
{
  const Box &        block = input.tensors.box;
  const RowBuffer<T> buffer(7, block[0].Size());
  for (Index z = block[2].begin; z < block[2].end; ++z)
  {
    for (Index y = block[1].begin; y < block[1].end; ++y)
    {
      const Span span = MeanDiffusivityRow(input, { block[0].begin, y, z }, block[0].Size(), buffer[0]);
      median.Add(buffer[0][0] + span.begin, span.Size());
    }
  }
}

} // namespace

void
CheckInput(const TensorInput & input, const Box & box)
{
  const int components = input.tensors.Components();
  if ((components != 6 && components != 9) || input.tensors.type == ScalarType::UInt8)
  {
    throw std::invalid_argument("a tensor has 6 or 9 floating-point components; these voxels have " +
                                std::to_string(components));
  }
  if (input.mask && (input.mask.type != ScalarType::UInt8 || input.mask.Components() != 1))
  {
    throw std::invalid_argument("a mask has one byte a voxel");
  }
  if (!Contains(input.tensors.box, box) || (input.mask && !Contains(input.mask.box, box)))
  {
    throw std::invalid_argument("the tensors or the mask do not cover the voxels that the output needs");
  }
  if (!(input.floor >= 0 && std::isfinite(input.floor)))
  {
    throw std::invalid_argument("the floor must be finite and not negative");
  }
}

void
AddMeanDiffusivities(Index                                     pieces,
                     const std::function<TensorInput(Index)> & piece,
                     const Execution &                         execution,
                     PositiveMedian &                          median)
{
  // Apart in memory, so that two threads never write one cache line.
  struct alignas(128) Partial
  {
    PositiveMedian median;
  };
  std::vector<Partial> partials(execution.ThreadCount());
  ParallelFor(pieces, execution, [&](Index i, unsigned worker) {
    const TensorInput input = piece(i);
    CheckInput(input, input.tensors.box);
    (input.tensors.type == ScalarType::Float32
       ? AddView<float>
       : AddView<double>)(input, worker == 0 ? median : partials[worker].median);
  });
  for (const Partial & partial : partials)
  {
    median.Merge(partial.median);
  }
}

void
AddMeanDiffusivities(const ConstVolumeView & tensors,
                     const ConstVolumeView & mask,
                     const Execution &       execution,
                     PositiveMedian &        median)
{
  CheckInput({ tensors, mask }, tensors.box);
  const auto slice = [&](Index i) {
    return TensorInput{ SlabOf(tensors, Span{ i, i + 1 }.Shifted(tensors.box[2].begin)), mask };
  };
  AddMeanDiffusivities(tensors.box[2].Size(), slice, execution, median);
}

double
AutomaticFloor(const ConstVolumeView & tensors, const ConstVolumeView & mask, const Execution & execution)
{
  PositiveMedian median;
  AddMeanDiffusivities(tensors, mask, execution, median);
  return AutomaticFloor(median);
}

} // namespace jdti::core
