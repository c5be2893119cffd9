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
struct LiftedBlock
{
  static constexpr Index MostSamples = 64;

  Box                   box{};
  T *                   voxels = nullptr;
  std::shared_ptr<void> memory;
  Index                 capacity = 0;
  std::vector<T>        row;
  std::vector<Span>     spans;
  /** Linear and cubic, for each axis. */
  std::vector<T> weights[2][3];
};

/** Returns whether there may be any foreground; if not, the block is not to be summed. */
template <typename T>
using BlockLift = bool(LiftedBlock<T> & block, const TensorInput & input, const Box & box, bool cubic);
extern const InEachPrecision<BlockLift> LiftBlock;

/** Sums about those of some samples that have at least half of their linear weight on foreground, and returns how
 * many they are. The box must hold all that the samples reach of the image. */
template <typename T>
using BlockSum = Index(LiftedBlock<T> &      block,
                       const Samples &       samples,
                       const SampleNumber *  numbers,
                       Index                 count,
                       const SampleSums<T> & sums);
extern const InEachPrecision<BlockSum> SumAboutSamples;

/** Parts the channels of some sums, and goes on to the end of the last pack. */
template <typename T>
using SumParting = void(const T * sums, Index count, Row<T> row);
extern const InEachPrecision<SumParting> SumsToRow;

} // namespace jdti::core

#endif
