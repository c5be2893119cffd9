#ifndef jdtiNeighborhoodCenters_h
#define jdtiNeighborhoodCenters_h

#include "jdtiAdvice.h"
#include "jdtiCenter.h"
#include "jdtiNeighborhood.h"
#include "jdtiScreening.h"

// Smoothing and downsampling: each voxel of `region` of the output becomes the centre of its neighbourhood. Inputs must
// hold neighborhood.Reach(region), and must not share memory with an output.

namespace jdti::core
{

/** Takes any centre. Between tensors, all but the log-Euclidean and the Euclidean one are the Jeffreys centroid. */
ScreenCounts
TensorCenters(const TensorInput &  input,
              const Neighborhood & neighborhood,
              const VolumeView &   output,
              const Box &          region,
              const Execution &    execution,
              Center               center = Center::Jeffreys);

/** Covariances are screened and floored as tensors are, but none is negligible. A mean that is not finite makes its
 * voxel background too; a zero mean does not. */
struct NormalInput
{
  TensorInput covariances;
  /** Three components, along the axes of the covariances. */
  ConstVolumeView means;
};

struct NormalOutput
{
  VolumeView covariances;
  VolumeView means;
};

/** Throws std::invalid_argument unless normals have this centre. */
void
CheckNormalCenter(Center center);

/** A voxel counts as unconverged if its iteration fails, or if its mean is so many standard deviations from zero (some
 * 1e7) that rounding swamps its covariance. It then holds the mean of the natural parameters. */
ScreenCounts
NormalCenters(const NormalInput &  input,
              const Neighborhood & neighborhood,
              const NormalOutput & output,
              const Box &          region,
              const Execution &    execution,
              Center               center = Center::Jeffreys);

constexpr double DefaultProbabilityFloor = 1e-6;

/** A voxel is background where no class is positive, one is not finite, or the mask is zero. In the others, negative
 * values become zero, the classes are divided by their sum, and those under the floor are raised to it. */
struct ProbabilityInput
{
  /** One component a class. */
  ConstVolumeView probabilities;
  ConstVolumeView mask;
  /** With 0, the result is the limit as the floor goes to zero. */
  double floor = DefaultProbabilityFloor;
};

/** Throws std::invalid_argument unless probabilities have this centre. */
void
CheckProbabilityCenter(Center center);

/** Throws std::invalid_argument unless there are two or more classes, and the floor suits that many. */
void
CheckClasses(int classes, double floor);

/** Every foreground output sums to one. An unconverged one holds its last iterate. */
ScreenCounts
ProbabilityCenters(const ProbabilityInput & input,
                   const Neighborhood &     neighborhood,
                   const VolumeView &       output,
                   const Box &              region,
                   const Execution &        execution,
                   Center                   center = Center::Jeffreys);

/** What to say of unconverged outputs. */
Advice
Unconverged(Center center, std::int64_t voxels, bool normals);

} // namespace jdti::core

#endif
