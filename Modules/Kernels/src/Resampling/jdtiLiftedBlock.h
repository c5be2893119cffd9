#ifndef jdtiLiftedBlock_h
#define jdtiLiftedBlock_h

#include "Resampling/jdtiSamples.h"
#include "Tensors/jdtiTensorRows.h"

namespace jdti::core
{

/** A lifted voxel, or a sum of them: the parts, and these channels. */
constexpr Index SumChannels = 16;
constexpr Index ForegroundWeightChannel = LiftedChannels;
/** In sums under linear weights. */
constexpr Index TotalWeightChannel = LiftedChannels + 1;
/** For cubic weights: a voxel's largest eigenvalue and its trace; and in sums, the most that the nearest voxels have.
 */
constexpr Index LargestEigenvalueChannel = LiftedChannels + 2;
constexpr Index LargestTraceChannel = LiftedChannels + 3;

/** Sums about samples, each with its channels together. */
template <typename T>
struct SampleSums
{
  SampleNumber * samples;
  T *            linear;
  /** Null unless they are wanted. A sample whose support is not cubic gets zeros. */
  T * cubic;
};

/** The lifted tensors of a box, with each voxel's parts together, so that a sum can start anywhere. */
template <typename T>
class LiftedBlock
{
public:
  static constexpr Index MostSamples = 64;

  /** Returns whether there may be any foreground; if not, the block is not to be summed. */
  bool
  Lift(const TensorInput & input, const Box & box, Interpolation interpolation);

  /** Sums about those of some samples that have at least half of their linear weight on foreground, and returns how
   * many they are. The box must hold all that the samples reach of the image. */
  Index
  Sum(const Samples & samples, const SampleNumber * numbers, Index count, const SampleSums<T> & sums);

  /** What the sums need, in a form that each instruction set can take. */
  struct State
  {
    Box               box{};
    T *               voxels = nullptr;
    std::vector<T>    row;
    std::vector<Span> spans;
    /** Linear and cubic, for each axis. */
    std::vector<T> weights[2][3];
  };

private:
  State                 m_State;
  std::shared_ptr<void> m_Memory;
  Index                 m_Capacity = 0;
};

/** Parts the channels of some sums, and goes on to the end of the last pack. */
template <typename T>
void
SumsToRow(const T * sums, Index count, Row<T> row);

} // namespace jdti::core

#endif
