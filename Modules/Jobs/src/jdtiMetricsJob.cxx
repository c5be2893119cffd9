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
  const std::string & directions = job.maps[static_cast<std::size_t>(Measure::V1)];
  if (job.directionFrame &&
      (directions.empty() || (FormatOfName(directions) == "MRtrix" && job.directionFrame != Frame::RAS)))
  {
    throw WrongCall(directions.empty()
                      ? "--v1-frame needs --v1 FILE"
                      : directions + ": MRtrix's format holds directions in RAS; leave out --v1-frame, or write NIfTI");
  }

  Work                 work(job);
  Source               source(work, "IN", job.input, job.reading);
  const VolumeHeader & header = source.Header();
  const Matrix3        directionsToRAS =
    job.directionFrame ? FrameToRAS(*job.directionFrame, header.grid) : header.componentsToRAS;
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
      VolumeHeader map = header.Holding(content, info.components);
      map.componentsToRAS = directionsToRAS;
      map.frame = job.directionFrame ? job.directionFrame : header.frame;
      outputs.push_back(&work.Create(std::string("--") + info.name, job.maps[i], map));
      if (info.measure == Measure::V1 || info.measure == Measure::ColorFA)
      {
        source.CheckFrame();
      }
      bytes += info.components * ByteCount(header.type);
    }
  }

  const SlabPlan plan(header.grid.size, bytes, work);
  if (job.reading.floor != 0.0)
  {
    source.Survey();
  }
  const AxisOrder along = outputs.front()->Along(header.grid.size);
  ScreenCounts    counts;
  plan.ForEach(work.Execution(), [&](const Box & slab, const Execution & execution) {
    std::vector<VolumeView> buffers;
    for (std::size_t i = 0; i < maps.size(); ++i)
    {
      maps[i].view = along(buffers.emplace_back(outputs[i]->Buffer(slab[2])));
    }
    counts += ComputeMeasures(along(source.Read(slab[2])), header.componentsToRAS, maps, along(slab), execution);
    for (std::size_t i = 0; i < maps.size(); ++i)
    {
      if (maps[i].measure == Measure::V1 && job.directionFrame)
      {
        TurnComponents(maps[i].view, TurnBetween(header.componentsToRAS, directionsToRAS), 1, work.Silent());
      }
      outputs[i]->Write(buffers[i]);
    }
  });
  source.Report(counts);
  if (source.reader->Sample().entries.empty())
  {
    work.Warn(EmptyResult(!job.reading.mask.empty(), /*resampled=*/false).About(job.input));
  }
  return work.Finish();
}

} // namespace jdti::jobs
