#include "jdtiFileJobs.h"
#include "jdtiPhantom.h"
#include "jdtiSlabPlan.h"

namespace jdti::jobs
{

using namespace core;

Report
Run(const PhantomJob & job)
{
  Phantom phantom;
  std::copy(job.size.begin(), job.size.end(), phantom.size.begin());
  phantom.snr = job.snr.value_or(phantom.snr);
  phantom.seed = job.seed ? static_cast<std::uint64_t>(*job.seed) : phantom.seed;
  if (phantom.snr > 0 && phantom.snr < Phantom::LowestSNR)
  {
    throw WrongCall("--snr must be at least 0.001, or 0 for no noise");
  }

  Work         work(job);
  VolumeHeader header;
  header.grid = phantom.MakeGrid();
  std::vector<std::pair<Phantom, Output *>> outputs{ { phantom, &work.Create("OUT", job.output, header) } };
  if (!job.truth.empty())
  {
    outputs.emplace_back(phantom.Truth(), &work.Create("--truth", job.truth, header));
  }
  SlabPlan(phantom.size, header.BytesPerVoxel(), work)
    .ForEach(work.Execution(), [&](const Box & slab, const Execution & execution) {
      for (const auto & [drawn, output] : outputs)
      {
        const VolumeView buffer = output->Buffer(slab[2]);
        DrawPhantom(drawn, buffer, output == outputs[0].second ? execution : work.Silent());
        output->Write(buffer);
      }
    });
  return work.Finish();
}

} // namespace jdti::jobs
