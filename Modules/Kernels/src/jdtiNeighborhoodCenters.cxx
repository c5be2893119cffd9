#include "jdtiNeighborhoodCenters.h"

#include "jdtiJeffreysFamily.h"

namespace jdti::core
{

ScreenCounts
TensorCenters(const TensorInput &  input,
              const Neighborhood & neighborhood,
              const VolumeView &   output,
              const Box &          region,
              const Execution &    execution)
{
  CheckInput(input, neighborhood.Reach(region));
  const JeffreysFamily<float>    single(input, output.type);
  const JeffreysFamily<double>   twice(input, output.type);
  const JeffreysFamily<Extended> extended(input, output.type);
  const bool floatServes = input.tensors.type == ScalarType::Float32 && output.type == ScalarType::Float32;
  return Sweep(
    { floatServes ? &single : nullptr, &twice, &extended }, neighborhood, { TensorTarget(output) }, region, execution);
}

} // namespace jdti::core
