#include "jdtiNeighborhoodCenters.h"

#include "jdtiNames.h"
#include "Smoothing/jdtiFamilies.h"

#include <stdexcept>

namespace jdti::core
{
namespace
{

template <typename T>
Span
LiftTensors(const Averaging &  averaging,
            const RowRequest & request,
            Row<T>             parts,
            T *                foreground,
            ScreenCounts &     counts)
{
  return LiftTensorRow(averaging.input, request, parts, foreground, counts);
}

template <typename T>
bool
ReduceTensors(const Averaging & averaging, Row<T> sums, T * keep, Index count, ScreenCounts &)
{
  return ReduceTensorRow(sums, keep, count, averaging.stored);
}

/** Tensors as centred normals, with the Jeffreys centroid A # H. */
template <typename T>
constexpr Family<T> JeffreysFamily{ { { LiftTensors<T> } }, { { ReduceTensors<T> } } };

/** Each kind of voxel has the centres up to some point of the enumeration. */
void
CheckCenter(Center center, Center last, const std::string & kind)
{
  if (center < Center::Jeffreys || center > last)
  {
    std::string message = kind + " have no such center; choose one of";
    for (int known = 0; known <= static_cast<int>(last); ++known)
    {
      message += " " + CenterNames()[known];
    }
    throw std::invalid_argument(message);
  }
}

} // namespace

ScreenCounts
TensorCenters(const TensorInput &  input,
              const Neighborhood & neighborhood,
              const VolumeView &   output,
              const Box &          region,
              const Execution &    execution,
              Center               center)
{
  CheckCenter(center, Center::Euclidean, "tensors");
  CheckInput(input, neighborhood.Reach(region));
  const bool       flat = center == Center::LogEuclidean || center == Center::Euclidean;
  const bool       floatServes = input.tensors.type == ScalarType::Float32 && output.type == ScalarType::Float32;
  const Precisions jeffreys{ floatServes ? &JeffreysFamily<float> : nullptr,
                             &JeffreysFamily<double>,
                             &JeffreysFamily<Extended> };
  const Precisions family = flat ? Precisions{ nullptr, &FlatTensorFamily, nullptr } : jeffreys;
  const Averaging  averaging{ input, center, output.type, flat ? FlatWeightChannel + 1 : LiftedChannels };
  return Sweep(family, averaging, neighborhood, { TensorTarget(output) }, region, execution);
}

void
CheckNormalCenter(Center center)
{
  CheckCenter(center, Center::CalvoOller, "full normals");
}

ScreenCounts
NormalCenters(const NormalInput &  input,
              const Neighborhood & neighborhood,
              const NormalOutput & output,
              const Box &          region,
              const Execution &    execution,
              Center               center)
{
  CheckNormalCenter(center);
  CheckInput(input.covariances, neighborhood.Reach(region));
  CheckView(input.means, 3, neighborhood.Reach(region), "a mean");
  CheckView(output.means, 3, region, "an output mean");
  Averaging normals{ input.covariances, center, output.covariances.type, NormalChannel::Weight + 1, input.means };
  normals.input.limits.negligible = 0;
  return Sweep(
    { nullptr, &FullNormalFamily, &DistantNormalFamily },
    normals,
    neighborhood,
    { TensorTarget(output.covariances, NormalChannel::Covariance), PlainTarget(output.means, NormalChannel::Mean) },
    region,
    execution);
}

void
CheckProbabilityCenter(Center center)
{
  CheckCenter(center, Center::GaussBregman, "probabilities");
}

void
CheckClasses(int classes, double floor)
{
  if (classes < 2)
  {
    throw std::invalid_argument("a probability map needs two or more classes; for a single one, add its complement");
  }
  if (!(floor >= 0 && floor * classes < 1))
  {
    throw std::invalid_argument("the floor of " + std::to_string(classes) + " classes must be at least 0 and under 1/" +
                                std::to_string(classes));
  }
}

ScreenCounts
ProbabilityCenters(const ProbabilityInput & input,
                   const Neighborhood &     neighborhood,
                   const VolumeView &       output,
                   const Box &              region,
                   const Execution &        execution,
                   Center                   center)
{
  CheckProbabilityCenter(center);
  const int classes = input.probabilities.Components();
  CheckClasses(classes, input.floor);
  CheckView(output, classes, region, "the output");
  CheckMask(input.mask, neighborhood.Reach(region));
  if (!Contains(input.probabilities.box, neighborhood.Reach(region)))
  {
    throw std::invalid_argument("the probabilities do not cover the voxels that the output needs");
  }
  const int       parts = classes * (input.floor > 0 ? 2 : 3);
  const Averaging averaging{ { input.probabilities, input.mask, input.floor }, center, output.type, parts };
  return Sweep(
    { nullptr, &ProbabilityFamily, nullptr }, averaging, neighborhood, { PlainTarget(output) }, region, execution);
}

Advice
Unconverged(Center center, std::int64_t voxels, bool normals)
{
  return { "unconverged",
           "the " + NameOf(center) + " center did not converge in " + std::to_string(voxels) + " voxels" +
             (normals ? ", which hold the precision-weighted mean" : ""),
           normals ? "if the means are far from zero, subtract an offset" : "give a higher {floor}" };
}

} // namespace jdti::core
