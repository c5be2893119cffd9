#include "jdtiFilterJobs.h"

#include "jdtiFile.h"
#include "jdtiFrame.h"
#include "jdtiNeighborhoodCenters.h"
#include "jdtiSlabPlan.h"
#include "jdtiSource.h"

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

using WeightsOn = std::function<Neighborhood(const Grid &)>;

/** What the three kinds of voxel share. */
struct Filtering
{
  Filtering(const NeighborhoodJob & job, const WeightsOn & weightsOn, Content content, int readers = 1)
    : work(job)
    , source(work, "IN", job.input, job.reading, work.ReadOptions(job.reading, content, readers))
    , weights(weightsOn(source.Header().grid))
  {
    VolumeHeader header = source.Header();
    header.grid = DownsampledGrid(header.grid, weights.Factor());
    result = &work.CreateResult(job, header);
    along = result->Along(weights.inputSize);
  }

  /** Calls kernel(input, output, execution) for each slab, with the axes of the files. */
  template <typename TKernel>
  void
  Sweep(Index otherBytesPerVoxel, const TKernel & kernel)
  {
    SlabPlan(weights, source.Header().BytesPerVoxel() + otherBytesPerVoxel, work)
      .Fill(*result, work.Execution(), [&](const VolumeView & slab, const Execution & execution) {
        counts += kernel(source.Read(weights.Reach(slab.box)[2]), slab, execution);
      });
  }

  Report
  Finish(Center center, bool normals)
  {
    if (counts.unconverged > 0)
    {
      work.Warn(Unconverged(center, counts.unconverged, normals));
    }
    return work.Finish();
  }

  Work         work;
  Source       source;
  Neighborhood weights;
  Output *     result;
  AxisOrder    along;
  ScreenCounts counts;
};

Report
FilterTensors(const NeighborhoodJob & job, const WeightsOn & weightsOn)
{
  Filtering         run(job, weightsOn, Content::Tensor);
  const AxisOrder & along = run.along;
  run.source.CheckFrameFor(job.output);
  run.source.Survey();
  run.Sweep(0, [&](const TensorInput & input, const VolumeView & slab, const Execution & execution) {
    return TensorCenters(along(input), along(run.weights), along(slab), along(slab.box), execution, job.center);
  });
  run.source.Report(run.counts);
  return run.work.Finish();
}

Report
FilterNormals(const NeighborhoodJob & job, const WeightsOn & weightsOn)
{
  Filtering            run(job, weightsOn, Content::Tensor, 2);
  const AxisOrder &    along = run.along;
  const Means          means(run.work, job, run.source.Header(), run.weights.Factor());
  const VolumeReader & reader = *run.source.reader;
  run.source.limits = Tissue::OfCovariances(reader.Sample(), reader.Description().order).LimitsFor(job.reading.floor);
  run.Sweep(means.reader->Header().BytesPerVoxel(),
            [&](const TensorInput & input, const VolumeView & slab, const Execution & execution) {
              const NormalInput  normals{ along(input), along(means.reader->Read(input.tensors.box[2])) };
              const VolumeView   meanSlab = means.output->Buffer(slab.box[2]);
              const ScreenCounts counts = NormalCenters(
                normals, along(run.weights), { along(slab), along(meanSlab) }, along(slab.box), execution, job.center);
              means.output->Write(meanSlab);
              return counts;
            });
  run.source.Report(run.counts);
  run.work.Note(job.meanInput + ": means, taken along the axes of the covariances");
  return run.Finish(job.center, /*normals=*/true);
}

Report
FilterProbabilities(const NeighborhoodJob & job, const WeightsOn & weightsOn)
{
  Filtering         run(job, weightsOn, Content::Channels);
  const AxisOrder & along = run.along;
  const int         classes = run.source.Header().components;
  const double      floor = job.reading.floor.value_or(DefaultProbabilityFloor);
  NamingFile(job.input, [&] { CheckClasses(classes, floor); });
  run.Sweep(0, [&](const TensorInput & input, const VolumeView & slab, const Execution & execution) {
    const ProbabilityInput maps{ along(input.tensors), along(input.mask), floor };
    return ProbabilityCenters(maps, along(run.weights), along(slab), along(slab.box), execution, job.center);
  });
  run.work.Note(job.input + ": " + std::to_string(classes) + " classes; " + std::to_string(run.counts.improper) +
                " voxels with a negative class or a sum far from one, normalised");
  ReportScreening(run.work, job.reading, floor, run.counts);
  return run.Finish(job.center, /*normals=*/false);
}

Report
RunWith(const NeighborhoodJob & job, const WeightsOn & weightsOn)
{
  CheckCall(job);
  return (job.kind == Kind::Probability ? FilterProbabilities
                                        : (job.meanInput.empty() ? FilterTensors : FilterNormals))(job, weightsOn);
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
