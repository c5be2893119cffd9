#ifndef jdtiSlabPlan_h
#define jdtiSlabPlan_h

#include "jdtiNeighborhood.h"
#include "jdtiWork.h"

namespace jdti::jobs
{

/** Cuts the output into slabs of whole slices. Small slabs keep the memory low and let writing overlap the work, so
 * even a volume that fits is cut. */
class SlabPlan
{
public:
  SlabPlan(const core::Neighborhood & neighborhood, core::Index bytesPerVoxel, const Work & work);
  /** For work that needs no neighbours. */
  SlabPlan(const core::Index3 & size, core::Index bytesPerVoxel, const Work & work)
    : SlabPlan(core::BoxNeighborhood(size, {}), bytesPerVoxel, work)
  {}

  void
  ForEach(const core::Execution &                                                 execution,
          const std::function<void(const core::Box &, const core::Execution &)> & work) const;

  /** The same, with a buffer of the output to fill for each slab. */
  template <typename TFill>
  void
  Fill(Output & output, const core::Execution & execution, const TFill & fill) const
  {
    ForEach(execution, [&](const core::Box & slab, const core::Execution & part) {
      const core::VolumeView buffer = output.Buffer(slab[2]);
      fill(buffer, part);
      output.Write(buffer);
    });
  }

private:
  core::Index3 m_OutputSize;
  core::Index  m_Slabs;
};

} // namespace jdti::jobs

#endif
