#include "jdtiResampleJob.h"

#include "jdtiResampledHeader.h"
#include "jdtiResampling.h"
#include "jdtiSource.h"
#include "jdtiTransformFile.h"

namespace jdti::jobs
{
namespace
{

using namespace core;

VolumeHeader
OutputHeader(const Work & work, const ResampleJob & job, const VolumeHeader & input)
{
  const VolumeHeader header =
    job.spacing.empty()
      ? OnGridOf(input, work.HeaderOf(job.reference))
      : OnGrid(input, GridWithSpacing(input.grid, { job.spacing.at(0), job.spacing.at(1), job.spacing.at(2) }));
  return job.transforms.empty() ? header : WithoutVoxelExtras(header);
}

Resampling
ResamplingBetween(Work & work, const ResampleJob & job, const VolumeHeader & input, const VolumeHeader & output)
{
  for (const std::string & transform : job.transforms)
  {
    if (transform.empty())
    {
      throw WrongCall("--transform: the value is empty");
    }
    for (const std::string & file : FilesOfTransform(transform))
    {
      work.Reads("--transform", file);
    }
  }
  const auto     reference = job.reference.empty() ? std::nullopt : std::optional(RegisteredImageOf(job.reference, work.HeaderOf(job.reference)));
  TransformsRead read = ReadTransforms(job.transforms, RegisteredImageOf(job.input, input), reference, work.Silent().threads, FieldValues::Mapped);
  for (const Advice & doubt : read.warnings)
  {
    work.Warn(doubt);
  }
  return { input.grid,        output.grid,      std::move(read.chain), input.componentsToRAS, output.componentsToRAS,
           job.reorientation, !job.noAntialias, job.interpolation };
}

} // namespace

Report
Run(const ResampleJob & job)
{
  if (job.reference.empty() && job.spacing.empty())
  {
    throw WrongCall("give the output's grid, with --like REF or --spacing MM");
  }
  Work   work(job);
  Source source(work, job);
  if (!job.reference.empty() && ResolvedPath(job.reference) != ResolvedPath(job.input))
  {
    work.ReadsImage("--like", job.reference);
  }
  const VolumeHeader header = OutputHeader(work, job, source.Header());
  NamingFile(job.reference, [&] { CheckOutputSize(header.grid); });
  Output &           result = work.CreateResult(job, header);
  Resampling         resampling = ResamplingBetween(work, job, source.Header(), header);

  // An input that fits is read once. Otherwise each slab of the output reads the slices that it reaches.
  const Index3 inputSize = resampling.input.size;
  const Index  affordable = source.Header().SlicesIn(work.SlabMemory());
  TensorInput  input;
  ScreenCounts counts;
  source.Survey();
  source.CheckFrame();
  for (Index z = 0; z < inputSize[2]; z += affordable)
  {
    input = {};
    input = source.Read({ z, std::min(z + affordable, inputSize[2]) });
    counts += CountScreened(
      input, input.tensors.box, work.Silent(), affordable >= inputSize[2] ? &resampling.outline : nullptr);
    if (resampling.Meets(input, true))
    {
      work.Warn(ShowsBeyondWarp().About(job.output));
    }
  }

  const Index3 size = header.grid.size;
  const Index  thickest = std::min<Index>(header.SlicesIn(work.SlabMemory() / 4), 16);
  result.empty = EmptyResult(!job.reading.mask.empty(), true).About(job.output);
  for (Index z = 0; z < size[2];)
  {
    Box slab = SlabBox(size, { z, std::min(z + thickest, size[2]) });
    while (resampling.transforms.IsAffine() && slab[2].Size() > 1 && resampling.Reach(slab)[2].Size() > affordable)
    {
      --slab[2].end;
    }
    if (const Box reach = resampling.Reach(slab); !Contains(input.tensors.box, reach))
    {
      input = {};
      input = source.Read(reach[2]);
    }
    const VolumeView output = result.Buffer(slab[2]);
    ResampleTensors(input, resampling, output, slab, work.Execution().Part(slab[2], size[2]));
    result.Write(output);
    z = slab[2].end;
  }
  source.Report(counts);
  return work.Finish();
}

} // namespace jdti::jobs
