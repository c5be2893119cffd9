#ifndef VoxelValues_h
#define VoxelValues_h

#include "TensorFields.h"

namespace jdti::testing
{

/** A voxel of any number of components. */
inline Eigen::VectorXd
ValuesAt(const core::ConstVolumeView & view, const Index3 & voxel)
{
  Eigen::VectorXd values(view.Components());
  for (int c = 0; c < view.Components(); ++c)
  {
    const Index offset = view.componentOffset[c];
    values[c] = view.type == core::ScalarType::Float32 ? view.At<float>(voxel)[offset] : view.At<double>(voxel)[offset];
  }
  return values;
}

template <typename TValuesOf>
core::VolumeView
Fill(const core::VolumeView & view, TValuesOf valuesOf)
{
  ForEachVoxel(view.box, [&](const Index3 & voxel) {
    const Eigen::VectorXd values = valuesOf(voxel);
    for (int c = 0; c < view.Components(); ++c)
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
  });
  return view;
}

template <typename TValuesOf>
core::VolumeView
MakeChannels(const Index3 & size, core::ScalarType type, int components, TValuesOf valuesOf)
{
  return Fill(core::AllocateVolume(type, core::WholeBox(size), components, core::Packing::Planar), valuesOf);
}

/** Bit for bit, and false for any NaN. */
inline bool
SameValues(const core::ConstVolumeView & a, const core::ConstVolumeView & b)
{
  bool same = true;
  ForEachVoxel(a.box, [&](const Index3 & voxel) { same = same && ValuesAt(a, voxel) == ValuesAt(b, voxel); });
  return same;
}

} // namespace jdti::testing

#endif
