#ifndef jdtiScreening_h
#define jdtiScreening_h

#include "jdtiExecution.h"
#include "jdtiVolumeView.h"

namespace jdti::core
{

/** A voxel is background where it is all zero or negligible, has a non-finite component, or is zero in the mask. */
struct TensorInput
{
  ConstVolumeView tensors;
  ConstVolumeView mask;
  /** Eigenvalues under this are raised to it. With 0, tensors that are not positive definite have no weight. */
  double floor = 0;
  /** For covariances, however small. */
  bool keepsNegligible = false;

  /** A tensor is negligible where no component is larger than this. It follows from the floor, so that a filter given
   * the automatic floor can stream, and gives the same result. */
  double
  Negligible() const
  {
    return keepsNegligible ? 0 : floor / 50;
  }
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

/** Whether any voxel of an output is not zero. */
bool
HasForeground(const ConstVolumeView & view);

/** Fills a UInt8 view with 1 where a voxel of an output is not zero, and 0 elsewhere. */
void
MarkForeground(const ConstVolumeView & view, const VolumeView & mask);

} // namespace jdti::core

#endif
