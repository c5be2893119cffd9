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
using Sharpening = void(Row<T> linear, Row<T> cubic, Index count);
extern const InEachPrecision<Sharpening> SharpenSumRow;

/** Brings centroids, in the first six channels of those sums, back to little more than the nearest voxels have. */
template <typename T>
using Limiting = void(Row<T> sums, Index count);
extern const InEachPrecision<Limiting> LimitOvershoot;

/** D becomes M D M^T, in the first six channels. */
template <typename T>
using TensorTurn = void(Row<T> tensors, Index count, const Matrix3 & m);
extern const InEachPrecision<TensorTurn> TurnTensorRow;

/** Turns each tensor with the tissue. `motions` has nine channels, the rows of a well-conditioned matrix of positive
 * determinant that takes directions where they go. */
template <typename T>
using TensorReorientation = void(Row<T> tensors, Row<T> motions, Index count, Reorientation reorientation);
extern const InEachPrecision<TensorReorientation> ReorientTensorRow;

} // namespace jdti::core

#endif
