#ifndef jdtiFamilies_h
#define jdtiFamilies_h

#include "jdtiNeighborhoodCenters.h"
#include "Smoothing/jdtiSweep.h"

#include <atomic>

// The families other than tensors under the Jeffreys centroid. `stored` is the type of the output, which sets how far
// an iteration goes.

namespace jdti::core
{

/** Tensors under the log-Euclidean or the Euclidean mean. */
class FlatTensorFamily final : public Family<double>
{
public:
  /** The tensor or its logarithm, then the weight. */
  static constexpr int WeightChannel = 6;

  FlatTensorFamily(const TensorInput & input, Center center, ScalarType stored)
    : m_Input(input)
    , m_Logarithmic(center == Center::LogEuclidean)
    , m_Stored(stored)
  {}

  int
  Channels() const override
  {
    return WeightChannel + 1;
  }
  Span
  Lift(const RowRequest & request, Row<double> parts, double * foreground, ScreenCounts & counts) const override;
  bool
  Reduce(Row<double> sums, double * keep, Index count, ScreenCounts & counts) const override;

private:
  const TensorInput & m_Input;
  bool                m_Logarithmic;
  ScalarType          m_Stored;
};

/** The parts of a normal are S + m m^T, S^-1, m, S^-1 m and 1. Its centre replaces the first and the third. */
struct NormalChannel
{
  static constexpr int Covariance = 0;
  static constexpr int Precision = 6;
  static constexpr int Mean = 12;
  static constexpr int Information = 15;
  static constexpr int Weight = 18;
};

/** T is double, or Extended for the voxels whose means are too large for it. */
template <typename T>
class FullNormalFamily final : public Family<T>
{
public:
  FullNormalFamily(const NormalInput & input, Center center, ScalarType stored)
    : m_Input(input)
    , m_Center(center)
    , m_Stored(stored)
  {}

  int
  Channels() const override
  {
    return NormalChannel::Weight + 1;
  }
  Span
  Lift(const RowRequest & request, Row<T> parts, T * foreground, ScreenCounts & counts) const override;
  bool
  Reduce(Row<T> sums, T * keep, Index count, ScreenCounts & counts) const override;

private:
  const NormalInput & m_Input;
  Center              m_Center;
  ScalarType          m_Stored;
};

/** The parts are the probabilities, their logarithms and, with floor 0, a 1 for each that is zero. */
class ProbabilityFamily final : public Family<double>
{
public:
  ProbabilityFamily(const ProbabilityInput & input, Center center, ScalarType stored)
    : m_Input(input)
    , m_Center(center)
    , m_Stored(stored)
  {}

  int
  Channels() const override
  {
    return m_Input.probabilities.Components() * (m_Input.floor > 0 ? 2 : 3);
  }
  Span
  Lift(const RowRequest & request, Row<double> parts, double * foreground, ScreenCounts & counts) const override;
  bool
  Reduce(Row<double> sums, double * keep, Index count, ScreenCounts & counts) const override;

  std::int64_t
  ImproperVoxels() const
  {
    return m_Improper;
  }

private:
  const ProbabilityInput &          m_Input;
  Center                            m_Center;
  ScalarType                        m_Stored;
  mutable std::atomic<std::int64_t> m_Improper{ 0 };
};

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
