#include "jdtiFilterJobs.h"

#include "jdtiMaps.h"
#include "jdtiResampledHeader.h"
#include "jdtiResampling.h"
#include "jdtiSlabPlan.h"
#include "jdtiSource.h"
#include "jdtiTransformFile.h"

namespace jdti::jobs
{
namespace
{

using namespace core;

VolumeHeader
OutputHeader(Work & work, const ResampleJob & job, const VolumeHeader & input)
{
  if (!job.reference.empty() && ResolvedPath(job.reference) != ResolvedPath(job.input))
  {
    work.ReadsImage("--like", job.reference);
  }
  const VolumeHeader header =
    job.spacing.empty()
      ? OnGridOf(input, work.HeaderOf(job.reference))
      : OnGrid(input, GridWithSpacing(input.grid, { job.spacing.at(0), job.spacing.at(1), job.spacing.at(2) }));
  NamingFile(job.reference, [&] { CheckOutputSize(header.grid); });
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
  const auto     reference = job.reference.empty()
                               ? std::nullopt
                               : std::optional(RegisteredImageOf(job.reference, work.HeaderOf(job.reference)));
  TransformsRead read = ReadTransforms(
    job.transforms, RegisteredImageOf(job.input, input), reference, work.Silent().threads, FieldValues::Mapped);
  for (const Advice & doubt : read.warnings)
  {
    work.Warn(doubt);
  }
  return { input.grid,        output.grid,      std::move(read.chain), input.componentsToRAS, output.componentsToRAS,
           job.reorientation, !job.noAntialias, job.interpolation };
}

/** For an image of one component. */
ImageKind
KindOf(Work & work, const ResampleJob & job, const VolumeHeader & header, const ConstVolumeView & map)
{
  const MapValues values(map);
  const bool      integers = header.labelType.find("int") != std::string::npos && values.whole;
  if (job.kind == ImageKind::Label && !values.whole)
  {
    throw Refusal({ "kind",
                    job.input + ": holds values that are not whole, and so no labels",
                    "give {kind scalar}, with {interpolation nearest} to keep its values" });
  }
  if (job.kind || (values.binary && (integers || values.largest == 1)))
  {
    return job.kind.value_or(ImageKind::Label);
  }
  if (integers)
  {
    throw Refusal({ "kind",
                    job.input + ": holds integers, which may be labels or a map",
                    "give {kind label} to keep their values, or {kind scalar} to interpolate them" });
  }
  if (values.whole && values.patchy && !values.binary && job.interpolation != Interpolation::Nearest)
  {
    work.Warn({ "kind",
                job.input + ": was interpolated as a map, but its whole numbers look like labels",
                "give {kind label}, or {kind scalar}" });
  }
  return ImageKind::Scalar;
}

void
MoveMap(Work & work, const ResampleJob & job, int components)
{
  if (job.reading.order || job.reading.frame || job.reading.automaticFrame || job.reading.floor)
  {
    throw WrongCall(job.input + ": is a map, which has no use for --order, --frame or --floor; leave them out");
  }
  const auto reader = work.Open(
    "IN",
    job.input,
    work.ReadOptions({}, components > 1 && job.kind == ImageKind::Scalar ? Content::Channels : Content::Label));
  VolumeHeader          input = reader->Header();
  const Span            whole{ 0, input.grid.size[2] };
  const ConstVolumeView map = reader->Read(whole);
  const Slices          mask = OpenMask(work, job.reading.mask, job.input);
  const bool            labels = components == 1 && KindOf(work, job, input, map) == ImageKind::Label;
  input.content = labels ? Content::Label : (components == 1 ? Content::Scalar : Content::Channels);
  input.type = labels || input.labelType == "float64" ? ScalarType::Float64 : ScalarType::Float32;

  const VolumeHeader header = OutputHeader(work, job, input);
  Output &           result = work.CreateResult(job, header);
  Resampling         resampling = ResamplingBetween(work, job, input, header);
  resampling.interpolation = labels ? Interpolation::Nearest : job.interpolation;
  result.empty = Advice{ "empty",
                         job.output + ": is all zero",
                         "check that the grids overlap, and the order and direction of the transforms" };
  const ConstVolumeView inside = mask ? mask(whole) : ConstVolumeView{};
  SlabPlan(header.grid.size, header.BytesPerVoxel(), work)
    .Fill(result, work.Execution(), [&](const VolumeView & slab, const Execution & execution) {
      ResampleMap(map, inside, resampling, slab, slab.box, execution);
    });
  work.details.Set("kind", labels ? "label" : "scalar");
  work.Note(job.input + (labels ? ": labels or a mask, each voxel taken from the nearest"
                                : ": a map, with " + NameOf(job.interpolation) + " weights"));
}

} // namespace

Report
Run(const ResampleJob & job)
{
  if (job.reference.empty() && job.spacing.empty())
  {
    throw WrongCall("give the output's grid, with --like REF or --spacing MM");
  }
  Work work(job);
  if (const int components = work.HeaderOf(job.input).components;
      job.kind ? job.kind != ImageKind::Tensor : components == 1)
  {
    MoveMap(work, job, components);
    return work.Finish();
  }
  else if (components == 3 && !job.kind)
  {
    throw Refusal({ "kind",
                    job.input + ": has 3 values a voxel, and directions must be turned with the tissue",
                    "resample the tensors, and then take V1 from them; for colours, give {kind scalar}" });
  }
  Source             source(work, job);
  const VolumeHeader header = OutputHeader(work, job, source.Header());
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
  result.empty = EmptyResult(!job.reading.mask.empty(), /*resampled=*/true).About(job.output);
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
  if (job.interpolation == Interpolation::Linear && !job.transforms.empty())
  {
    work.Note("linear weights lower FA in tracts; --interpolation cubic keeps more of it");
  }
  return work.Finish();
}

} // namespace jdti::jobs
