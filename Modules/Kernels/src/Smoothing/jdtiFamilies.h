#ifndef jdtiFamilies_h
#define jdtiFamilies_h

#include "Smoothing/jdtiSweep.h"

// The families other than tensors under the Jeffreys centroid.

namespace jdti::core
{

/** Tensors under the log-Euclidean or the Euclidean mean. The parts are the tensor or its logarithm, then the weight.
 */
extern const Family<double> FlatTensorFamily;
constexpr int               FlatWeightChannel = 6;

/** The parts of a normal are S + m m^T, S^-1, m, S^-1 m and 1. Its centre replaces the first and the third. */
struct NormalChannel
{
  static constexpr int Covariance = 0;
  static constexpr int Precision = 6;
  static constexpr int Mean = 12;
  static constexpr int Information = 15;
  static constexpr int Weight = 18;
};

extern const Family<double> FullNormalFamily;
/** For the voxels whose means are too large for double. */
extern const Family<Extended> DistantNormalFamily;

/** The parts are the probabilities, their logarithms and, with floor 0, a 1 for each that is zero. */
extern const Family<double> ProbabilityFamily;

/** The relative error that iterations aim for. */
constexpr double
ToleranceFor(ScalarType stored)
{
  return stored == ScalarType::Float32 ? 1e-6 : 1e-12;
}

/** This thread's memory for a row, until its next call. */
inline Row<double>
ScratchRow(Index channels, Index count)
{
  thread_local std::vector<double> memory;
  const Index                      pitch = RoundUp(count, MaximumLanes) + MaximumLanes;
  memory.resize(std::max(memory.size(), static_cast<std::size_t>(channels * pitch)));
  return { memory.data(), pitch };
}

} // namespace jdti::core

#endif
