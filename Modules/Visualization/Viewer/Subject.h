#ifndef Subject_h
#define Subject_h

#include "jdtiTensorField.h"

#include <string>

namespace jdti::viewer
{

/** One file on show. */
struct Subject
{
  std::string       title;
  core::TensorField field;
  /** The voxels that may be drawn. */
  core::Box         region{};
  core::FieldSurvey survey;

  /** The part of the region at an index along a voxel axis. */
  core::Box
  Slice(int axis, core::Index index) const
  {
    core::Box slice = region;
    slice[axis] = core::Intersection(region[axis], { index, index + 1 });
    return slice;
  }
};

} // namespace jdti::viewer

#endif
