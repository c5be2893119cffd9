#include "jdtiNeighborhoodJobs.h"

#include "jdtiFile.h"
#include "jdtiFrame.h"
#include "jdtiNeighborhoodCenters.h"
#include "jdtiSlabPlan.h"
#include "jdtiSource.h"

#include <sstream>

namespace jdti::jobs
{
namespace
{

using namespace core;

/** A writer may turn components to suit another format, and would turn means and covariances differently. */
void
CheckSameFormat(const std::string & input, const std::string & output)
{
  if (FormatOfName(input) != FormatOfName(output))
  {
    throw WrongCall(output + ": must be " + FormatOfName(input) + " like " + input +
                    ", so that means and covariances stay in one frame");
  }
}

void
CheckCall(const NeighborhoodJob & job)
{
  const bool normals = !job.meanInput.empty();
  if (normals == job.meanOutput.empty())
  {
    throw WrongCall("--mean-in and --mean-out go together; give both or neither");
  }
  if (job.kind == Kind::Probability && (normals || job.reading.order || job.reading.frame))
  {
    throw WrongCall("--kind probability has no use for --mean-in, --order or --frame; leave them out");
  }
  if (job.reading.automaticFrame && (normals || job.kind == Kind::Probability))
  {
    throw WrongCall("--frame auto is for diffusion tensors, whose anatomy it asks");
  }
  try
  {
    if (normals || job.kind == Kind::Probability)
    {
      (normals ? CheckNormalCenter : CheckProbabilityCenter)(job.center);
    }
  }
  catch (const std::invalid_argument & error)
  {
    throw WrongCall("--center " + NameOf(job.center) + ": " + error.what());
  }
  if (normals && job.kept.empty())
  {
    CheckSameFormat(job.input, job.output);
    CheckSameFormat(job.meanInput, job.meanOutput);
  }
}

/** The files of the means, kept on the grid and in the frame of the covariances. */
struct Means
{
  Means(Work & work, const NeighborhoodJob & job, const VolumeHeader & covariances, const Index3 & factor)
    : reader(work.Open("--mean-in", job.meanInput, work.ReadOptions(job.reading, Content::Vector, 2)))
  {
    VolumeHeader header = reader->Header();
    // They are taken along the axes of the covariances, which other voxel axes would leave in doubt.
    RequireGrid(job.meanInput, header.grid, job.input, covariances.grid);
    const bool sameFrame = SameFrame(header.componentsToRAS, covariances.componentsToRAS);
    if (!sameFrame && reader->Description().frameBasis == Basis::Stated)
    {
      throw FileError(job.meanInput,
                      "states another frame than that of " + job.input +
                        "; convert the covariances to it or, if the two do share one, name it with --frame");
    }
    header.grid = DownsampledGrid(header.grid, factor);
    if (!sameFrame && FormatOfName(job.meanOutput) == "NRRD")
    {
      // NRRD output states its frame, which is that of the covariances. Given the old header, the writer would turn the
      // vectors to the frame that was only assumed for it.
      header.native.reset();
      header.componentsToRAS = covariances.componentsToRAS;
    }
    output = &work.Create("--mean-out", job.meanOutput, header, "--mean-in");
  }

  std::shared_ptr<VolumeReader> reader;
  Output *                      output = nullptr;
};

void
SetProbabilityFloor(Source & source, std::optional<double> given)
{
  source.limits = given.value_or(DefaultProbabilityFloor);
  NamingFile(source.path, [&] { CheckClasses(source.Header().components, source.limits.floor); });
}

std::string
DescribeProbabilities(const Source & source, const ProbabilityCounts & counts)
{
  std::ostringstream line;
  line << source.path << ": " << source.Header().components << " classes; floor " << source.limits.floor << "; "
       << counts.raised << " voxels raised to it; " << counts.improper
       << " with a negative class or a sum far from one, normalised; " << counts.nonFinite
       << " non-finite voxels taken as background";
  return line.str();
}

Report
RunWith(const NeighborhoodJob & job, const std::function<Neighborhood(const Grid &)> & weightsOn)
{
  CheckCall(job);
  const bool probabilities = job.kind == Kind::Probability;
  const bool normals = !job.meanInput.empty();
  Work       work(job);
  Source     source(work,
                "IN",
                job.input,
                job.reading,
                work.ReadOptions(job.reading, probabilities ? Content::Channels : Content::Tensor, normals ? 2 : 1));
  if (probabilities)
  {
    SetProbabilityFloor(source, job.reading.floor);
  }
  else
  {
    source.CheckFrameFor(job.output);
  }

  VolumeHeader       header = source.Header();
  const Neighborhood weights = weightsOn(header.grid);
  header.grid = DownsampledGrid(header.grid, weights.Factor());
  Output &             result = work.CreateResult(job, header);
  std::optional<Means> means;
  if (normals)
  {
    means.emplace(work, job, source.Header(), weights.Factor());
  }

  const SlabPlan plan(weights, header.BytesPerVoxel() + (means ? means->reader->Header().BytesPerVoxel() : 0), work);
  if (normals)
  {
    source.limits =
      Tissue::OfCovariances(source.reader->Sample(), source.reader->Description().order).LimitsFor(job.reading.floor);
  }
  else if (!probabilities)
  {
    source.Survey();
  }
  const AxisOrder   along = result.Along(weights.inputSize);
  ProbabilityCounts counts;
  plan.ForEach(work.Execution(), [&](const Box & slab, const Execution & execution) {
    const Span        slices = weights.Reach(slab)[2];
    const VolumeView  output = result.Buffer(slab[2]);
    const TensorInput input = along(source.Read(slices));
    if (means)
    {
      const VolumeView meanOutput = means->output->Buffer(slab[2]);
      counts += NormalCenters({ input, along(means->reader->Read(slices)) },
                              along(weights),
                              { along(output), along(meanOutput) },
                              along(slab),
                              execution,
                              job.center);
      means->output->Write(meanOutput);
    }
    else if (probabilities)
    {
      const auto found = ProbabilityCenters({ input.tensors, input.mask, input.limits.floor },
                                            along(weights),
                                            along(output),
                                            along(slab),
                                            execution,
                                            job.center);
      counts += found;
      counts.improper += found.improper;
    }
    else
    {
      counts += TensorCenters(input, along(weights), along(output), along(slab), execution, job.center);
    }
    result.Write(output);
  });

  if (probabilities)
  {
    ReportScreening(work, source.limits, !job.reading.floor, counts, DescribeProbabilities(source, counts));
  }
  else
  {
    source.Report(counts);
  }
  if (means)
  {
    work.Note(job.meanInput + ": means, taken along the axes of the covariances");
  }
  if (counts.unconverged > 0)
  {
    work.Warn(Unconverged(job.center, counts.unconverged, normals));
  }
  return work.Finish();
}

} // namespace

Report
Run(const SmoothJob & job)
{
  return RunWith(job, [&](const Grid & grid) {
    if (!job.radius.empty())
    {
      return BoxNeighborhood(grid.size, { job.radius.at(0), job.radius.at(1), job.radius.at(2) });
    }
    Vector3 sigma{};
    for (int axis = 0; axis < 3; ++axis)
    {
      sigma[axis] = !job.fwhm.empty()
                      ? SigmaFromFWHM(job.fwhm.at(axis))
                      : (job.sigma.empty() ? DefaultSigma(grid.size, grid.Spacing()) : job.sigma.at(axis));
    }
    return GaussianNeighborhood(grid.size, grid.Spacing(), sigma);
  });
}

Report
Run(const DownsampleJob & job)
{
  return RunWith(job, [&](const Grid & grid) {
    return BlockNeighborhood(grid.size,
                             { job.factor.at(0), job.factor.at(1), job.factor.at(2) },
                             job.antialias,
                             job.minimumCoverage.value_or(0));
  });
}

} // namespace jdti::jobs
