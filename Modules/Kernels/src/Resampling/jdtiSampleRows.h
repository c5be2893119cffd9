#ifndef jdtiSampleRows_h
#define jdtiSampleRows_h

#include "Simd/jdtiRows.h"
#include "jdtiGrid.h"
#include "jdtiReorientation.h"

// What is done to the sums and the centroids of samples.
namespace jdti::core
{

/** Moves sums under linear weights towards those under cubic weights, as far as is safe. Both are as LiftedBlock gives
 * them. */
template <typename T>
void
SharpenSumRow(Row<T> linear, Row<T> cubic, Index count);

/** Brings centroids, in the first six channels of those sums, back to little more than the nearest voxels have. */
template <typename T>
void
LimitOvershoot(Row<T> sums, Index count);

/** D becomes M D M^T, in the first six channels. */
template <typename T>
void
TurnTensorRow(Row<T> tensors, Index count, const Matrix3 & m);

/** Turns each tensor with the tissue. `motions` has nine channels, the rows of a well-conditioned matrix of positive
 * determinant that takes directions where they go. */
template <typename T>
void
ReorientTensorRow(Row<T> tensors, Row<T> motions, Index count, Reorientation reorientation);

} // namespace jdti::core

#endif
