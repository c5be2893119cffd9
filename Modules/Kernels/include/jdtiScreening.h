#ifndef jdtiScreening_h
#define jdtiScreening_h

#include "jdtiExecution.h"
#include "jdtiMedian.h"
#include "jdtiVolumeView.h"

namespace jdti::core
{

/** A voxel is background where it is all zero, has a non-finite component, or is zero in the mask. */
struct TensorInput
{
  ConstVolumeView tensors;
  ConstVolumeView mask;
  /** Eigenvalues under this are raised to it. With 0, tensors that are not positive definite have no weight. */
  double floor = 0;
};

/** What an operation met, inside the mask. */
struct ScreenCounts
{
  std::int64_t nonFinite = 0;
  std::int64_t raised = 0;
  /** Foreground that had no weight, with floor 0. */
  std::int64_t weightless = 0;
  /** Outputs of an iterative centre that did not reach its tolerance. */
  std::int64_t unconverged = 0;

  ScreenCounts &
  operator+=(const ScreenCounts & other)
  {
    nonFinite += other.nonFinite;
    raised += other.raised;
    weightless += other.weightless;
    unconverged += other.unconverged;
    return *this;
  }
};

/** Throws std::invalid_argument unless the views are of tensors and a mask, both hold the box, and the floor is valid.
 */
void
CheckInput(const TensorInput & input, const Box & box);

/** Adds the mean diffusivity of each foreground voxel of the view. */
void
AddMeanDiffusivities(const ConstVolumeView & tensors,
                     const ConstVolumeView & mask,
                     const Execution &       execution,
                     PositiveMedian &        median);

/** The same for a volume in pieces, which the threads ask for, one at a time each. */
void
AddMeanDiffusivities(Index                                     pieces,
                     const std::function<TensorInput(Index)> & piece,
                     const Execution &                         execution,
                     PositiveMedian &                          median);

/** A tenth of the median: the sum of inverses is ruled by the smallest eigenvalue near a voxel, so that a much smaller
 * floor lets one bad fit darken its neighbours. */
inline double
AutomaticFloor(const PositiveMedian & meanDiffusivity)
{
  return 0.1 * meanDiffusivity.Value();
}

double
AutomaticFloor(const ConstVolumeView & tensors, const ConstVolumeView & mask, const Execution & execution);

} // namespace jdti::core

#endif
