#ifndef Subject_h
#define Subject_h

#include "jdtiTensorField.h"

#include <optional>
#include <string>

namespace jdti::viewer
{

/** An image of one value, or of red, green and blue. */
struct Map
{
  std::string           title;
  core::ConstVolumeView values;
  core::Grid            grid;
  /** From black to white. */
  std::array<double, 2> range{};
};

/** One file on show. */
struct Subject
{
  std::string       title;
  core::TensorField field;
  /** The voxels that may be drawn. */
  core::Box         region{};
  core::FieldSurvey survey;
  /** Under the glyphs; or the file itself, whose field then has a grid and no tensors. */
  std::optional<Map> map{};

  bool
  HasTensors() const
  {
    return static_cast<bool>(field.input.tensors);
  }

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
