#include "jdtiMeasureJobs.h"
#include "jdtiSlabPlan.h"
#include "jdtiSource.h"

namespace jdti::jobs
{

using namespace core;

Report
Run(const MetricsJob & job)
{
  if (job.maps == decltype(job.maps){})
  {
    throw WrongCall("no map is asked for; give --fa FILE, or another from 'jdti metrics --help'");
  }
  Work                    work(job);
  Source                  source(work, "IN", job.input, job.reading);
  const VolumeHeader &    header = source.Header();
  std::vector<MeasureMap> maps;
  std::vector<Output *>   outputs;
  Index                   bytes = header.BytesPerVoxel();
  for (std::size_t i = 0; i < AllMeasures.size(); ++i)
  {
    if (const MeasureInfo & info = AllMeasures[i]; !job.maps[i].empty())
    {
      const Content content =
        info.components == 1 ? Content::Scalar : (info.measure == Measure::V1 ? Content::Vector : Content::Channels);
      maps.push_back({ info.measure, {} });
      outputs.push_back(
        &work.Create(std::string("--") + info.name, job.maps[i], header.Holding(content, info.components)));
      bytes += info.components * ByteCount(header.type);
    }
  }

  const SlabPlan plan(header.grid.size, bytes, work);
  if (source.floor != 0.0)
  {
    source.Survey();
  }
  ScreenCounts counts;
  plan.ForEach(work.Execution(), [&](const Box & slab, const Execution & execution) {
    for (std::size_t i = 0; i < maps.size(); ++i)
    {
      maps[i].view = outputs[i]->Buffer(slab[2]);
    }
    counts += ComputeMeasures(source.Read(slab[2]), header.componentsToRAS, maps, slab, execution);
    for (std::size_t i = 0; i < maps.size(); ++i)
    {
      outputs[i]->Write(maps[i].view);
    }
  });
  source.Report(counts);
  if (source.reader->Sample().entries.empty())
  {
    work.Warn(EmptyResult(!job.reading.mask.empty(), false).About(job.input));
  }
  if (*source.floor == 0)
  {
    work.report.notes.back() =
      "no floor; " + std::to_string(counts.nonFinite) + " non-finite voxels taken as background";
  }
  return work.Finish();
}

} // namespace jdti::jobs
