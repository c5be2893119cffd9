#include "jdtiSlabPlan.h"

#include "jdtiMemoryReuse.h"

namespace jdti::jobs
{

using core::Index;

SlabPlan::SlabPlan(const core::Neighborhood & neighborhood, Index bytesPerVoxel, const Work & work)
  : m_OutputSize(neighborhood.OutputSize())
{
  const core::AxisWeights & axis = neighborhood.axes[2];
  const Index               halo = std::max<Index>(axis.Taps() - axis.stride, 0);
  const Index               inputSlice = neighborhood.inputSize[0] * neighborhood.inputSize[1] * bytesPerVoxel;
  const Index               outputSlice = m_OutputSize[0] * m_OutputSize[1] * bytesPerVoxel;
  const Index               stride = std::min(axis.stride, neighborhood.inputSize[2]);

  // One output slab is written while the next is filled.
  const auto fitting = [&](Index bytes) {
    return (bytes - halo * inputSlice) / (stride * inputSlice + 2 * outputSlice);
  };

  // Each slab lifts its halo again, so it should be several halos thick; one will do where more is costly.
  constexpr Index worthwhileBytes = Index{ 16 } << 20;
  constexpr Index modestBytes = Index{ 256 } << 20;
  const Index     thick = std::max(4 * halo, worthwhileBytes / inputSlice) / stride;
  const Index     wanted = work.HasMemoryLimit() ? thick : std::clamp(fitting(modestBytes), halo / stride, thick);
  const Index     slices = std::clamp<Index>(std::min(wanted, fitting(work.SlabMemory())), 1, m_OutputSize[2]);
  m_Slabs = work.KeepsOutputs() ? 1 : (m_OutputSize[2] + slices - 1) / slices;
}

void
SlabPlan::ForEach(const core::Execution &                                                 execution,
                  const std::function<void(const core::Box &, const core::Execution &)> & work) const
{
  const core::MemoryReuse reuse;
  for (Index slab = 0; slab < m_Slabs; ++slab)
  {
    const core::Span slices{ m_OutputSize[2] * slab / m_Slabs, m_OutputSize[2] * (slab + 1) / m_Slabs };
    work(core::SlabBox(m_OutputSize, slices), execution.Part({ slab, slab + 1 }, m_Slabs));
  }
}

} // namespace jdti::jobs
