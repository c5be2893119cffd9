#ifndef jdtiTensorRows_h
#define jdtiTensorRows_h

#include "Simd/jdtiRows.h"
#include "jdtiScreening.h"

namespace jdti::core
{

/** A lifted tensor: xx xy xz yy yz zz, then the same of its inverse. */
constexpr int LiftedChannels = 12;

/** Some voxels along x. */
struct RowRequest
{
  Index3 start;
  Index  count;
  /** Which of them add to the counts, from 0. The others are a halo, which another request counts. */
  Span counted;
};

/** Screens, floors and lifts a row. `foreground` gets 1 or 0; voxels with no weight get zeros in `parts`.
 *
 * Only the span returned is written, and zeros to the end of its last pack. All outside it is background. */
template <typename T>
Span
LiftTensorRow(const TensorInput & input,
              const RowRequest &  request,
              Row<T>              parts,
              T *                 foreground,
              ScreenCounts &      counts);

/** Turns weighted sums of lifted tensors into Jeffreys centroids, in the first six channels; the others are spoilt.
 *
 * Voxels where `keep` is 0 become zero. So do those whose sums are zero, or are too badly conditioned for T to give
 * 1e-4 (float) or 1e-10 (double): for them `keep` becomes -1, and the function returns true. `keep` must be 0 from the
 * count to the end of the last pack. The results stay positive definite when rounded to `stored`. */
template <typename T>
bool
ReduceTensorRow(Row<T> sums, T * keep, Index count, ScalarType stored);

/** The largest tr(D) tr(D^-1) at which precision T keeps its error bound. */
template <typename T>
constexpr T ConditionLimit = std::is_same_v<T, float> ? T(300) : (std::is_same_v<T, double> ? T(1e5) : T(1e30));

} // namespace jdti::core

#endif
