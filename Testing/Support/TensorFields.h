#ifndef TensorFields_h
#define TensorFields_h

#include "jdtiEigen.h"
#include "jdtiInstructionSet.h"
#include "jdtiSurvey.h"
#include "jdtiSurvey.h"

#include <random>

namespace jdti::testing
{

using core::Index;
using core::Index3;
using Tensor = Eigen::Matrix3d;

template <typename TVisit>
void
ForEachVoxel(const core::Box & box, TVisit visit)
{
  for (Index z = box[2].begin; z < box[2].end; ++z)
  {
    for (Index y = box[1].begin; y < box[1].end; ++y)
    {
      for (Index x = box[0].begin; x < box[0].end; ++x)
      {
        visit(Index3{ x, y, z });
      }
    }
  }
}

/** Runs a check on each instruction set that this machine has. */
template <typename TCheck>
void
ForEachInstructionSet(TCheck check)
{
  for (int set = 0; set <= static_cast<int>(core::BestInstructionSet()); ++set)
  {
    core::LimitInstructionSet(static_cast<core::InstructionSet>(set));
    if (core::ActiveInstructionSet() == static_cast<core::InstructionSet>(set))
    {
      check(core::NameOf(core::ActiveInstructionSet()));
    }
  }
}

inline Tensor
TensorAt(const core::ConstVolumeView & view, const Index3 & voxel)
{
  const auto at = [&](int c) {
    const Index offset = view.componentOffset[c];
    return view.type == core::ScalarType::Float32 ? view.At<float>(voxel)[offset] : view.At<double>(voxel)[offset];
  };
  return (Tensor() << at(0), at(1), at(2), at(1), at(3), at(4), at(2), at(4), at(5)).finished();
}

inline void
SetTensor(const core::VolumeView & view, const Index3 & voxel, const Tensor & tensor)
{
  const double values[] = { tensor(0, 0), tensor(0, 1), tensor(0, 2), tensor(1, 1), tensor(1, 2), tensor(2, 2) };
  for (int c = 0; c < 6; ++c)
  {
    if (view.type == core::ScalarType::Float32)
    {
      view.At<float>(voxel)[view.componentOffset[c]] = static_cast<float>(values[c]);
    }
    else
    {
      view.At<double>(voxel)[view.componentOffset[c]] = values[c];
    }
  }
}

template <typename TTensorOf>
core::VolumeView
MakeField(const Index3 &   size,
          core::ScalarType type,
          TTensorOf        tensorOf,
          core::Packing    packing = core::Packing::Interleaved)
{
  core::VolumeView view = core::AllocateVolume(type, core::WholeBox(size), 6, packing);
  ForEachVoxel(view.box, [&](const Index3 & voxel) { SetTensor(view, voxel, tensorOf(voxel)); });
  return view;
}

inline Tensor
Diagonal(double xx, double yy, double zz)
{
  return Eigen::Vector3d(xx, yy, zz).asDiagonal();
}

inline double
RelativeError(const Tensor & actual, const Tensor & expected)
{
  return actual == expected ? 0 : (actual - expected).norm() / expected.norm();
}

/** The worst over a view, and infinite if any is NaN. */
template <typename TTensorOf>
double
WorstError(const core::ConstVolumeView & actual, TTensorOf expectedAt)
{
  double worst = 0;
  ForEachVoxel(actual.box, [&](const Index3 & voxel) {
    const double error = RelativeError(TensorAt(actual, voxel), expectedAt(voxel));
    worst = std::max(worst, std::isnan(error) ? INFINITY : error);
  });
  return worst;
}

inline double
WorstDifference(const core::ConstVolumeView & actual, const core::ConstVolumeView & expected)
{
  return WorstError(actual, [&](const Index3 & voxel) { return TensorAt(expected, voxel); });
}

class RandomTensors
{
public:
  explicit RandomTensors(unsigned seed)
    : m_Engine(seed)
  {}

  double
  Uniform(double low = 0, double high = 1)
  {
    return low + (high - low) * std::ldexp(static_cast<double>(m_Engine()), -32);
  }
  Index
  Integer(Index low, Index high)
  {
    return low + static_cast<Index>(m_Engine() % (high - low + 1));
  }

  Tensor
  Rotation()
  {
    return Eigen::Quaterniond{ Uniform(-1), Uniform(-1), Uniform(-1), Uniform(-1) }.normalized().toRotationMatrix();
  }

  Tensor
  Turned(const Tensor & tensor)
  {
    const Tensor rotation = Rotation();
    return rotation * tensor * rotation.transpose();
  }

  /** Positive definite, near 1e-3, with a condition number up to the one given. */
  Tensor
  Next(double condition = 10)
  {
    const double size = Uniform(1e-3, 2e-3);
    const double second = std::pow(condition, -Uniform());
    const double third = std::pow(condition, -Uniform());
    return Turned(size * Diagonal(1, second, third));
  }

  /** As in a real fit: some zero, non-finite, nearly singular and indefinite. */
  Tensor
  Dirty()
  {
    switch (Integer(0, 19))
    {
      case 0:
      case 1:
      case 2:
        return Tensor::Zero();
      case 3:
        return Diagonal(1e-3, Integer(0, 1) == 0 ? NAN : INFINITY, 1e-3);
      case 4:
        return Turned(Diagonal(1.7e-3, 3e-4, -2e-4));
      case 5:
        return Turned(Diagonal(1.7e-3, 3e-4, 2e-8));
      default:
        return Next();
    }
  }

private:
  std::mt19937 m_Engine;
};

} // namespace jdti::testing

#endif
