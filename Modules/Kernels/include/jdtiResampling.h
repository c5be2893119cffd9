#ifndef jdtiResampling_h
#define jdtiResampling_h

#include "jdtiAdvice.h"
#include "jdtiInterpolation.h"
#include "jdtiReorientation.h"
#include "jdtiScreening.h"
#include "jdtiTransformChain.h"

namespace jdti::core
{

/** For each row of an image, with y fastest, a span that holds all its voxels that are foreground or touch any. */
using Outline = std::vector<Span>;

/** Each output voxel is the centroid of the input about the point that the transforms take it to, and is then
 * reoriented. It is foreground where that point lies within the input's voxels, and at least half of the linear
 * weight that falls on the image falls on foreground. */
struct Resampling
{
  Grid           input;
  Grid           output;
  TransformChain transforms;
  /** These turn components to RAS. */
  Matrix3       inputFrame = Identity3;
  Matrix3       outputFrame = Identity3;
  Reorientation reorientation = Reorientation::PrincipalDirections;
  /** Along each input axis where an output voxel spans more than one voxel, the weights widen to that span. Where a
   * warp alone spreads a voxel over more than 3 times its volume, they are linear; beyond 16, the nearest voxel is
   * taken. Without it the weights are the same everywhere. */
  bool          antialias = true;
  Interpolation interpolation = Interpolation::Linear;
  /** The input's, from CountScreened, or none. It changes no result, and saves the time spent on background. */
  Outline outline{};

  /** The input voxels that some output voxels may need: all of them, under a warp. It can be empty. */
  Box
  Reach(const Box & outputs) const;

  /** Whether a lattice of output voxels meets foreground in this part of the input: anywhere, or else only beyond a
   * warp, where nothing moves it. */
  bool
  Meets(const TensorInput & part, bool onlyBeyondWarp) const;
};

/** What to say where it does the latter. */
Advice
ShowsBeyondWarp();

constexpr double MostOutputVoxels = 1e12;

/** Throws std::invalid_argument for a grid with more. */
void
CheckOutputSize(const Grid & grid);

/** The same axes and first corner, and enough voxels to cover the grid. An axis left with one voxel keeps its centre.
 */
Grid
GridWithSpacing(const Grid & grid, const Vector3 & spacing);

/** Computes a region of the output. The input must hold resampling.Reach(region). Returns how many of its voxels are
 * foreground. */
Index
ResampleTensors(const TensorInput & input,
                const Resampling &  resampling,
                const VolumeView &  output,
                const Box &         region,
                const Execution &   execution);

/** What screening meets in a box. Resampling visits some voxels twice and others never, and so leaves counting to this.
 * It can give the box's outline too. */
ScreenCounts
CountScreened(const TensorInput & input, const Box & box, const Execution & execution, Outline * outline = nullptr);

/** The same centroid at one continuous index, with the input's box as the image, and not reoriented. It stays positive
 * definite when rounded to the input's type. The input must have passed CheckInput. */
std::array<double, 6>
InterpolateTensor(const TensorInput & input,
                  const Vector3 &     index,
                  Interpolation       interpolation = Interpolation::Linear);

} // namespace jdti::core

#endif
