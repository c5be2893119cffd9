#include "jdtiDenoiseJob.h"

#include "jdtiDenoising.h"
#include "jdtiGradientFile.h"
#include "jdtiSlabPlan.h"
#include "jdtiSource.h"

#include <sstream>

namespace jdti::jobs
{
namespace
{

using namespace core;

/** The scan that was fitted, if the job has one. */
class ScanFiles
{
public:
  ScanFiles(Work & work, const DenoiseJob & job)
  {
    if (job.dwi.empty())
    {
      return;
    }
    work.Reads("--bval", job.bValues);
    work.Reads("--bvec", job.directions);
    const NumberRows bValues = ReadNumberRows(job.bValues);
    const NumberRows directions = ReadNumberRows(job.directions);
    std::tie(m_Reader, m_Signals) = OpenOnGrid(work, "--dwi", job.dwi, work.ReadOptions({}, Content::Channels, 2), job.input);
    NamingFile(job.dwi + " with " + job.bValues + " and " + job.directions, [&] {
      m_Gradients = MakeGradientTable(bValues, directions);
      CheckGradients(m_Gradients, m_Reader->Header().components);
    });
  }

  Index
  BytesPerVoxel() const
  {
    return m_Reader ? m_Reader->Header().BytesPerVoxel() : 0;
  }

  Scan
  Read(Span slices, const AxisOrder & along) const
  {
    return { m_Reader ? along(m_Signals(slices)) : ConstVolumeView(), m_Gradients };
  }

private:
  std::shared_ptr<VolumeReader> m_Reader;
  Slices m_Signals;
  GradientTable                 m_Gradients;
};

NoiseModel
FindNoise(Work & work, const Source & source, const ScanFiles scan, const AxisOrder & along, const Execution & execution)
{
  const VolumeHeader & header = source.Header();
  NoiseSurvey          survey(along(header.grid.size));
  const SlabPlan       plan(
    BoxNeighborhood(header.grid.size, { 0, 0, 1 }), header.BytesPerVoxel() + scan.BytesPerVoxel(), work);
  plan.ForEach(execution, [&](const Box & slab, const Execution & part) {
    const Span slices = along.Undo(survey.Reach(along(slab)))[2];
    survey.Add(along(source.Read(slices)), along(slab), part, scan.Read(slices, along));
  });
  for (const Advice & doubt : survey.Doubts())
  {
    work.Warn(doubt.About(source.path));
  }
  return survey.Model();
}

void
DescribeNoise(Work & work, const DenoiseJob & job, const Denoising & denoising)
{
  const NoiseModel   noise = denoising.Noise();
  const std::string  source = job.noiseLevel ? "given" : (noise.fromScan ? "from the scan" : "auto");
  std::ostringstream line;
  line.precision(3);
  line << noise.Describe(job.noiseLevel ? "" : " (" + source + ")") << "; strength " << denoising.strength;
  if (!job.noiseLevel && noise.level < 1e-3)
  {
    line << "; next to no noise was found, so little has changed";
  }
  work.Note(line.str());
  work.details.Set("noise", noise.level);
  work.details.Set("noise_source", source);
  work.details.Set("noise_correlation", noise.correlation);
  work.details.Set("noise_detail", noise.detail);
  work.details.Set("noise_finest_share", noise.finestShare);
}

} // namespace

Report
Run(const DenoiseJob & job)
{
  if (job.dwi.empty() != job.bValues.empty() || job.dwi.empty() != job.directions.empty())
  {
    throw WrongCall("--dwi, --bval and --bvec go together; give all three, or none");
  }
  Work                 work(job);
  Source               source(work, job);
  const VolumeHeader & header = source.Header();
  ScanFiles            scan(work, job);
  Output &             result = work.CreateResult(job, header);

  const AxisOrder    along = result.Along(header.grid.size);
  Denoising          denoising{ along(header.grid.size), along(header.grid.Spacing()), job.strength.value_or(1), job.noiseLevel };
  const Neighborhood support = Denoising{ header.grid.size, header.grid.Spacing() }.Support();
  const SlabPlan     plan(support, header.BytesPerVoxel(), work);
  source.Survey();

  const double surveyShare = job.dwi.empty() ? 0.1 : 0.4;
  denoising.noiseModel = FindNoise(work, source, std::move(scan), along, work.Execution().Part(0, surveyShare));
  ScreenCounts counts;
  plan.ForEach(work.Execution().Part(surveyShare, 1), [&](const Box & slab, const Execution & part) {
    const VolumeView output = result.Buffer(slab[2]);
    counts += DenoiseTensors(along(source.Read(support.Reach(slab)[2])), denoising, along(output), along(slab), part).counts;
    result.Write(output);
  });
  source.Report(counts);
  denoising.noiseModel->correlation = along.Undo(denoising.noiseModel->correlation);
  DescribeNoise(work, job, denoising);
  return work.Finish();
}

} // namespace jdti::jobs
