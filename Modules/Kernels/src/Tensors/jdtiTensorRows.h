#ifndef jdtiTensorRows_h
#define jdtiTensorRows_h

#include "Simd/jdtiRows.h"
#include "jdtiScreening.h"
#include "jdtiTensor.h"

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
using TensorLift =
  Span(const TensorInput & input, const RowRequest & request, Row<T> parts, T * foreground, ScreenCounts & counts);
extern const InEachPrecision<TensorLift> LiftTensorRow;

/** One row of a volume, screened and lifted, for work that goes voxel by voxel. */
class LiftedRow
{
public:
  LiftedRow(const TensorInput & input, Index width)
    : m_Input(input)
    , m_Width(width)
    , m_Buffer(LiftedChannels + 1, width)
  {}

  void
  Load(const Index3 & start, ScreenCounts & counts)
  {
    span = LiftTensorRow(m_Input, { start, m_Width, { 0, m_Width } }, m_Buffer[0], m_Buffer[0][LiftedChannels], counts);
  }
  bool
  HasWeight(Index i) const
  {
    return span.Contains(i) && m_Buffer[0][0][i] > 0;
  }
  /** From channel 0, the tensor; from 6, its inverse. */
  Six
  Part(Index channel, Index i) const
  {
    const Row<double> row = m_Buffer[0].FromChannel(channel);
    return { row[0][i], row[1][i], row[2][i], row[3][i], row[4][i], row[5][i] };
  }

  /** All outside it is background. */
  Span span;

private:
  const TensorInput & m_Input;
  Index               m_Width;
  RowBuffer<double>   m_Buffer;
};

/** Turns weighted sums of lifted tensors into Jeffreys centroids, in the first six channels; the others are spoilt.
 *
 * Voxels where `keep` is 0 become zero. So do those whose sums are zero, or are too badly conditioned for T to give
 * 1e-4 (float) or 1e-10 (double): for them `keep` becomes -1, and the function returns true. `keep` must be 0 from the
 * count to the end of the last pack. The results stay positive definite when rounded to `stored`. */
template <typename T>
using TensorReduction = bool(Row<T> sums, T * keep, Index count, ScalarType stored);
extern const InEachPrecision<TensorReduction> ReduceTensorRow;

/** The largest tr(D) tr(D^-1) at which precision T keeps its error bound. */
template <typename T>
constexpr T ConditionLimit = std::is_same_v<T, float> ? T(300) : (std::is_same_v<T, double> ? T(1e5) : T(1e30));

} // namespace jdti::core

#endif
