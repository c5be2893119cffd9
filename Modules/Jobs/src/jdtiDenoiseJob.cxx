#include "jdtiDenoising.h"
#include "jdtiFit.h"
#include "jdtiScanFile.h"
#include "jdtiSlabPlan.h"
#include "jdtiWords.h"

namespace jdti::jobs
{
namespace
{

using namespace core;

NoiseSurvey
SurveyNoise(Work &                        work,
            const Source &                source,
            const std::optional<ScanFile> scan,
            const AxisOrder &             along,
            const Execution &             execution)
{
  const VolumeHeader & header = source.Header();
  NoiseSurvey          survey(along(header.grid.size));
  const SlabPlan       plan(BoxNeighborhood(header.grid.size, { 0, 0, 1 }),
                      header.BytesPerVoxel() + (scan ? scan->reader->Header().BytesPerVoxel() : 0),
                      work);
  plan.ForEach(execution, [&](const Box & slab, const Execution & part) {
    const Span slices = along.Undo(survey.Reach(along(slab)))[2];
    survey.Add(
      along(source.Read(slices)), along(slab), part, scan ? Scan{ along(scan->signals(slices)), scan->table } : Scan{});
  });
  return survey;
}

void
DescribeNoise(Work & work, const DenoiseJob & job, const Denoising & denoising)
{
  const NoiseModel  noise = denoising.Noise();
  const std::string source = job.noiseLevel ? "given" : (noise.fromScan ? "from the scan" : "auto");
  work.Note(noise.Describe(job.noiseLevel ? "" : " (" + source + ")") + "; strength " + Rounded(denoising.strength, 3));
  work.Note(!job.noiseLevel && noise.level < 1e-3 ? "next to no noise was found, so little has changed"
                                                  : noise.Outcome());
  work.details.Set("noise", noise.level);
  work.details.Set("noise_source", source);
  work.details.Set("noise_correlation", noise.correlation);
  work.details.Set("noise_detail", noise.detail);
  work.details.Set("noise_finest_share", noise.finestShare);
  work.details.Set("filter_gain", noise.gain);
  work.details.Set("filter_amount", noise.amount);
  work.details.Set("error_left", noise.errorLeft.value_or(NAN));
}

} // namespace

void
Denoise(Work &                  work,
        const DenoiseJob &      job,
        Source &                source,
        std::optional<ScanFile> scan,
        Output &                result,
        const Execution &       execution)
{
  const VolumeHeader & header = source.Header();
  const AxisOrder      along = result.Along(header.grid.size);
  Denoising            denoising{
    along(header.grid.size), along(header.grid.Spacing()), job.strength.value_or(1), job.noiseLevel
  };
  const Neighborhood support = Denoising{ header.grid.size, header.grid.Spacing() }.Support();
  const SlabPlan     plan(support, header.BytesPerVoxel(), work);
  source.Survey();

  const double surveyShare = scan ? 0.4 : 0.1;
  if (scan)
  {
    NamingFile(scan->name, [&] { CheckGradients(scan->table, scan->reader->Header().components); });
  }
  const NoiseSurvey survey = SurveyNoise(work, source, std::move(scan), along, execution.Part(0, surveyShare));
  for (const Advice & doubt : survey.Doubts(job.noiseLevel.has_value()))
  {
    work.Warn(doubt.About(source.path));
  }
  denoising.Learn(survey, source.limits, work.Silent());

  ScreenCounts counts;
  plan.Fill(result, execution.Part(surveyShare, 1), [&](const VolumeView & slab, const Execution & part) {
    counts +=
      DenoiseTensors(along(source.Read(support.Reach(slab.box)[2])), denoising, along(slab), along(slab.box), part);
  });
  source.Report(counts);
  denoising.noiseModel->correlation = along.Undo(denoising.noiseModel->correlation);
  DescribeNoise(work, job, denoising);
}

Report
Run(const DenoiseJob & job)
{
  if (job.dwi.empty() && !(job.bValues + job.directions + job.rows).empty())
  {
    throw WrongCall("a gradient table needs its scan; give --dwi too");
  }
  Work                    work(job);
  Source                  source(work, job);
  std::optional<ScanFile> scan;
  if (!job.dwi.empty())
  {
    scan.emplace(work, "--dwi", job.dwi, job, job.input);
    for (const Advice & note :
         NamingFile(scan->name, [&] { return Protocol(scan->table, scan->reader->Header().components); }).notes)
    {
      if (note.topic == "table")
      {
        work.Note(note.Worded(FrontEnd::CommandLine));
      }
    }
  }
  Denoise(work, job, source, std::move(scan), work.CreateResult(job, source.Header()), work.Execution());
  return work.Finish();
}

} // namespace jdti::jobs
