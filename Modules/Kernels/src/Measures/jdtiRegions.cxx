#include "jdtiMeasureMaps.h"
#include "jdtiStudy.h"
#include "jdtiTensor.h"

#include <cmath>
#include <utility>

namespace jdti::core
{

void
MeasureRegions(const TensorInput &              input,
               const Matrix3 &                  componentsToRAS,
               const ConstVolumeView &          labels,
               const Box &                      box,
               const Execution &                execution,
               std::map<std::int64_t, Region> & regions)
{
  // Only labelled voxels are measured.
  const VolumeView wanted = AllocateVolume(ScalarType::UInt8, box, 1, Packing::Planar);
  ForEachIndex(box, [&](const Index3 & voxel) {
    const double label = ValueAt(labels, voxel);
    if (!std::isnan(label) && !(label == std::floor(label) && std::abs(label) < 0x1p53))
    {
      throw std::invalid_argument("holds values that are not whole, and so no labels; move an atlas with 'jdti "
                                  "resample --kind label', and threshold a map of probabilities");
    }
    *wanted.At<std::uint8_t>(voxel) = std::abs(label) > 0 && (!input.mask || ValueAt(input.mask, voxel) != 0) ? 1 : 0;
  });
  const VolumeView        measures = AllocateVolume(ScalarType::Float64, box, 5, Packing::Planar);
  std::vector<MeasureMap> maps;
  for (const Measure measure : { Measure::FA, Measure::MD, Measure::AD, Measure::RD, Measure::Foreground })
  {
    maps.push_back({ measure, SelectComponents(measures, { static_cast<int>(maps.size()) }) });
  }
  TensorInput labelled{ input.tensors, wanted, input.limits };
  labelled.limits.ceiling = INFINITY;
  ComputeMeasures(labelled, componentsToRAS, maps, box, execution);

  Region * region = nullptr;
  double   last = 0;
  ForEachIndex(box, [&](const Index3 & voxel) {
    const double label = ValueAt(labels, voxel);
    if (!(std::abs(label) > 0))
    {
      return;
    }
    region = label == std::exchange(last, label) ? region : &regions[static_cast<std::int64_t>(label)];
    const Six     tensor = Turned(componentsToRAS, SixAt(input.tensors, voxel));
    const Vector3 diagonal{ tensor[0], tensor[3], tensor[5] };
    if (ValueAt(measures, voxel, 4) == 0 || FrobeniusNorm(tensor) >= input.limits.ceiling)
    {
      ++(ValueAt(measures, voxel, 4) == 0 ? region->background : region->wild);
      return;
    }
    ++region->voxels;
    for (int k = 0; k < static_cast<int>(Region::Measures.size()); ++k)
    {
      const double value = k < 4 ? ValueAt(measures, voxel, k) : diagonal[k - 4];
      const double before = value - region->means[k];
      region->means[k] += before / static_cast<double>(region->voxels);
      region->squares[k] += before * (value - region->means[k]);
    }
  });
}

} // namespace jdti::core
