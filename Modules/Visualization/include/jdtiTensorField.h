#ifndef jdtiTensorField_h
#define jdtiTensorField_h

#include "jdtiAffineMap.h"
#include "jdtiGlyphStyle.h"
#include "jdtiMaps.h"
#include "jdtiTensor.h"

namespace jdti::core
{

/** As a continuous index. */
inline Vector3
MiddleOf(const Box & box)
{
  const auto middle = [](Span span) { return static_cast<double>(span.begin + span.end - 1) / 2; };
  return { middle(box[0]), middle(box[1]), middle(box[2]) };
}

inline Box
VoxelBox(const Index3 & voxel)
{
  return { { { voxel[0], voxel[0] + 1 }, { voxel[1], voxel[1] + 1 }, { voxel[2], voxel[2] + 1 } } };
}

/** Tensors, and where they lie. */
struct TensorField
{
  /** With floor 0, as a rule: a view shows what a file holds. */
  TensorInput input;
  Grid        grid;
  Matrix3     componentsToRAS = Identity3;
};

/** What a view must know of a whole field before it draws a part. A voxel shows if it has a positive eigenvalue. */
struct FieldSurvey
{
  std::int64_t shown = 0;
  /** The smallest box that holds those voxels, and the voxel nearest their mean. */
  Box    extent{};
  Index3 center{};
  /** The median largest eigenvalue of white matter, or of everything where nothing is like it. */
  double diffusivity = 0;
};

FieldSurvey
Survey(const TensorField & field, const Box & region, const Execution & execution);

/** The voxels of a grid whose centres lie in a block of another grid, or the smallest box round them. It is at least
 * one voxel thick where the block meets the grid, so that a slice always finds its nearest twin. */
Box
MatchingBox(const Grid & grid, const Grid & other, const Box & blockOfOther);

/** The voxel slices nearest to an anatomical plane, seen as radiologists see them: axial from below, coronal from the
 * front, and sagittal from the left. */
struct SliceAxes
{
  SliceAxes(const Grid & grid, Plane plane);

  /** The voxel axis along which the slices follow each other. */
  int across;
  /** Orthonormal, in RAS. */
  Vector3 right;
  Vector3 up;
  Vector3 towardViewer;
};

} // namespace jdti::core

#endif
