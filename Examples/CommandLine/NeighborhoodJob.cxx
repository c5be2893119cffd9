#include "NeighborhoodJob.h"

#include "Slabs.h"
#include "jdtiNeighborhoodCenters.h"

namespace jdti::cli
{

void
NeighborhoodJob::DeclareFiles(Usage & usage)
{
  usage.Argument("IN", m_Input, "Tensor file: NIfTI, NRRD or MetaImage");
  usage.Argument("OUT", m_Output, "Output; it keeps the input's order, frame, unit and header");
}

void
NeighborhoodJob::DeclareOptions(Usage & usage)
{
  m_Source.Declare(usage);
  usage.Integer("--max-memory",
                "MB",
                { 1, 1e9 },
                m_MaxMemory,
                "Work in slabs thin enough to stay near this; the result is the same");
  m_Run.Declare(usage);
}

void
NeighborhoodJob::Run(const std::function<core::Neighborhood(const core::Grid &)> & weightsOn) const
{
  const MemoryBudget budget(m_MaxMemory);
  core::ReadOptions  reading = m_Source.layout.Reading(m_Run);
  reading.memoryLimit = budget.ForFiles();
  TensorSource source(m_Input, m_Source, m_Run, reading);

  const core::Neighborhood neighborhood = weightsOn(source.Header().grid);
  core::VolumeHeader       header = source.Header();
  header.grid = core::DownsampledGrid(header.grid, neighborhood.Factor());
  core::VolumeWriter writer(m_Output, header, m_Run.Writing());

  const SlabPlan plan(neighborhood, header.components * core::ByteCount(header.type), budget);
  source.FindFloor(plan.InputSlices());
  core::ScreenCounts counts;
  plan.ForEach(m_Run.Execution(), [&](const core::Box & slab, const core::Execution & execution) {
    const core::VolumeView output = writer.Buffer(slab[2]);
    counts += core::TensorCenters(source.Read(neighborhood.Reach(slab)[2]), neighborhood, output, slab, execution);
    writer.Write(output);
  });
  writer.Commit();
  source.Report(counts);
}

} // namespace jdti::cli
