#ifndef jdtiInterpolation_h
#define jdtiInterpolation_h

#include "jdtiGrid.h"
#include "jdtiReorientation.h"
#include "Tensors/jdtiTensorRows.h"

namespace jdti::core
{

/** Where an output voxel falls, and how far its weights reach, in voxels of the input. */
struct Sample
{
  Vector3 index{};
  Vector3 radius{ 1, 1, 1 };

  /** False for NaN. */
  bool
  IsInside(const Box & image) const
  {
    constexpr double half = 0.5 + 1e-6;
    bool             inside = true;
    for (int axis = 0; axis < 3; ++axis)
    {
      inside = inside && index[axis] >= static_cast<double>(image[axis].begin) - half &&
               index[axis] <= static_cast<double>(image[axis].end - 1) + half;
    }
    return inside;
  }
};

/** The voxels of an image that some samples give weight to. */
class SampleBounds
{
public:
  void
  Add(const Sample & sample)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      m_Low[axis] = std::min(m_Low[axis], sample.index[axis] - sample.radius[axis]);
      m_High[axis] = std::max(m_High[axis], sample.index[axis] + sample.radius[axis]);
    }
  }

  /** `margin` allows for rounding in samples that were not added themselves. */
  Box
  Within(const Box & image, double margin = 0) const;

private:
  Vector3 m_Low{ 1e300, 1e300, 1e300 };
  Vector3 m_High{ -1e300, -1e300, -1e300 };
};

/** The lifted tensors of a box, with each voxel's parts together, so that a sum can start anywhere. */
template <typename T>
class LiftedBlock
{
public:
  /** The parts, the foreground flag, and zeros up to a whole number of packs. */
  static constexpr Index VoxelSize = 16;

  /** Returns whether there may be any foreground; if not, the block is not to be summed. */
  bool
  Lift(const TensorInput & input, const Box & box);

  /** Puts the weighted sums about a sample in voxel 0 of `sums`, and returns whether at least half of the weight is on
   * foreground. The box must hold all that the sample reaches of the image. */
  bool
  Sum(const Sample & sample, Row<T> sums);

  /** What the sums need, in a form that each instruction set can take. */
  struct State
  {
    Box                           box{};
    T *                           voxels = nullptr;
    std::array<std::vector<T>, 3> weights;
  };

private:
  State                 m_State;
  std::shared_ptr<void> m_Memory;
  Index                 m_Capacity = 0;
  std::vector<T>        m_Row;
  std::vector<Span>     m_Spans;
};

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
