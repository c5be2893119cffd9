#include "jdtiDenoiseJob.h"

#include "jdtiDenoising.h"
#include "jdtiSlabPlan.h"
#include "jdtiSource.h"

#include <sstream>

namespace jdti::jobs
{
namespace
{

using namespace core;

std::string
Describe(const Denoising & denoising, bool automatic)
{
  std::ostringstream line;
  line.precision(3);
  line << "noise level " << *denoising.noiseLevel << (automatic ? " (auto)" : "") << "; strength "
       << denoising.strength;
  if (automatic && *denoising.noiseLevel < 1e-3)
  {
    line << "; next to no noise was found, so little has changed";
  }
  return line.str();
}

} // namespace

Report
Run(const DenoiseJob & job)
{
  Work                 work(job);
  Source               source(work, job);
  const VolumeHeader & header = source.Header();
  Output &             result = work.CreateResult(job, header);

  Denoising          denoising{ header.grid.size, header.grid.Spacing(), job.strength.value_or(1), job.noiseLevel };
  const Neighborhood support = denoising.Support();
  const SlabPlan     plan(support, header.BytesPerVoxel(), work);
  source.Survey();

  const double surveyShare = job.noiseLevel ? 0 : 0.15;
  if (!job.noiseLevel)
  {
    NoiseSurvey survey(header.grid.size);
    plan.ForEach(work.Execution().Part(0, surveyShare), [&](const Box & slab, const Execution & part) {
      survey.Add(source.Read(survey.Reach(slab)[2]), slab, part);
    });
    denoising.noiseLevel = survey.Level();
  }
  ScreenCounts counts;
  plan.ForEach(work.Execution().Part(surveyShare, 1), [&](const Box & slab, const Execution & part) {
    const VolumeView output = result.Buffer(slab[2]);
    counts += DenoiseTensors(source.Read(support.Reach(slab)[2]), denoising, output, slab, part).counts;
    result.Write(output);
  });
  source.Report(counts);
  work.Note(Describe(denoising, !job.noiseLevel));
  work.report.found.Set("noise", *denoising.noiseLevel);
  return work.Finish();
}

} // namespace jdti::jobs
