#include "Denoising/jdtiWideCentroid.h"

#include "Tensors/jdtiTensorRows.h"

#include <limits>
#include <optional>

namespace jdti::core
{
namespace
{

template <typename T>
std::optional<std::array<double, 6>>
Attempt(const TensorInput & input, const std::vector<CentroidMember> & members, ScalarType stored)
{
  T            memory[2][LiftedChannels + 1][MaximumLanes] = {};
  const Row<T> parts{ &memory[0][0][0], MaximumLanes };
  const Row<T> sums{ &memory[1][0][0], MaximumLanes };
  const auto   traceOf = [](Row<T> row) { return row[0][0] + row[3][0] + row[5][0]; };

  T trace = 0;
  for (const CentroidMember & member : members)
  {
    ScreenCounts unused;
    if (!LiftTensorRow(input, { member.voxel, 1, {} }, parts, parts[LiftedChannels], unused).Empty())
    {
      for (int c = 0; c < LiftedChannels; ++c)
      {
        sums[c][0] += member.inCentroid * parts[c][0];
      }
      trace += member.inTrace * traceOf(parts);
    }
  }
  T * const keep = sums[LiftedChannels];
  keep[0] = 1;
  if (ReduceTensorRow(sums, keep, 1, stored))
  {
    return std::nullopt;
  }
  const T largest =
    stored == ScalarType::Float32 ? T(std::numeric_limits<float>::max()) : T(std::numeric_limits<double>::max());
  const T scale = std::min(trace / traceOf(sums), largest / 2 / std::max({ sums[0][0], sums[3][0], sums[5][0] }));
  std::array<double, 6> centroid{};
  for (int c = 0; c < 6; ++c)
  {
    centroid[c] = static_cast<double>(sums[c][0] * scale);
  }
  return centroid;
}

} // namespace

std::array<double, 6>
WideCentroid(const TensorInput & input, const std::vector<CentroidMember> & members, ScalarType stored)
{
  const auto centroid = Attempt<double>(input, members, stored);
  return centroid ? *centroid : Attempt<Extended>(input, members, stored).value_or(std::array<double, 6>{});
}

} // namespace jdti::core
