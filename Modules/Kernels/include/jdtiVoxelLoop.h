#ifndef jdtiVoxelLoop_h
#define jdtiVoxelLoop_h

#include "jdtiExecution.h"
#include "jdtiVolumeView.h"

namespace jdti::core
{

/** Calls visit(pointer to the voxel, its index) all over a view of float or double. */
template <typename TVoid, typename TVisit>
void
ForEachVoxel(const BasicVolumeView<TVoid> & view, const Execution & execution, const TVisit & visit)
{
  const auto run = [&](auto zero) {
    ParallelFor(view.box[2].Size(), execution, [&](Index slice, unsigned) {
      const Index z = view.box[2].begin + slice;
      const Index step = view.stride[0];
      for (Index y = view.box[1].begin; y < view.box[1].end; ++y)
      {
        auto * row = view.template At<decltype(zero)>({ view.box[0].begin, y, z });
        for (Index x = 0, width = view.box[0].Size(); x < width; ++x)
        {
          visit(row + x * step, Index3{ view.box[0].begin + x, y, z });
        }
      }
    });
  };
  view.type == ScalarType::Float32 ? run(0.0F) : run(0.0);
}

} // namespace jdti::core

#endif
