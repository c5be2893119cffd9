#ifndef jdtiScreening_h
#define jdtiScreening_h

#include "jdtiExecution.h"
#include "jdtiVolumeView.h"

#include <limits>

namespace jdti::core
{

/** The sizes by which tensors are screened. */
struct Limits
{
  /** What follows from a floor that the user gives, so that a filter can stream. */
  Limits(double given = 0)
    : floor(given)
    , negligible(given / 50)
  {}

  /** Eigenvalues under this are raised to it. With 0, tensors that are not positive definite have no weight. */
  double floor;
  /** A tensor with no component over this is background. */
  double negligible;
  /** A tensor whose Frobenius norm is over this is wild: a failed fit, which has no weight. */
  double ceiling = std::numeric_limits<double>::infinity();
};

/** A voxel is background where it is all zero or negligible, has a non-finite component, or is zero in the mask. */
struct TensorInput
{
  ConstVolumeView tensors;
  ConstVolumeView mask;
  Limits          limits = {};
};

/** What an operation met, inside the mask. */
struct ScreenCounts
{
  std::int64_t nonFinite = 0;
  std::int64_t raised = 0;
  /** Foreground that had no weight, with floor 0. */
  std::int64_t weightless = 0;
  /** Foreground that had no weight, being over the ceiling. */
  std::int64_t wild = 0;
  /** Outputs of an iterative centre that did not reach its tolerance. */
  std::int64_t unconverged = 0;
  /** Probabilities with a negative class, or with a sum more than 1% from one. */
  std::int64_t improper = 0;

  ScreenCounts &
  operator+=(const ScreenCounts & other)
  {
    nonFinite += other.nonFinite;
    raised += other.raised;
    weightless += other.weightless;
    wild += other.wild;
    unconverged += other.unconverged;
    improper += other.improper;
    return *this;
  }
};

/** Throws std::invalid_argument unless the views are of tensors and a mask, both hold the box, and the floor is valid.
 */
void
CheckInput(const TensorInput & input, const Box & box);
void
CheckMask(const ConstVolumeView & mask, const Box & box);

/** Whether any voxel of an output is not zero. */
bool
HasForeground(const ConstVolumeView & view);

/** Fills a UInt8 view with 1 where a voxel of an output is not negligible, and 0 elsewhere. */
void
MarkForeground(const ConstVolumeView & view, double negligible, const VolumeView & mask);

} // namespace jdti::core

#endif
