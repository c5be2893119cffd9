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

private:
  core::Index3 m_OutputSize;
  core::Index  m_Slabs;
};

} // namespace jdti::jobs

#endif
