#include "jdtiCensus.h"
#include "jdtiFileJobs.h"
#include "jdtiSlabPlan.h"
#include "jdtiSource.h"

#include <limits>

namespace jdti::jobs
{
namespace
{

using namespace core;

template <typename T>
bool
Representable(double magnitude)
{
  // Turning a tensor can make a component three times the largest.
  return magnitude >= std::numeric_limits<T>::min() && magnitude <= std::numeric_limits<T>::max() / 3;
}

Output &
CreateResult(Work & work, const ConvertJob & job, const VolumeHeader & header)
{
  try
  {
    return work.CreateResult(job, header, job.scale.value_or(1));
  }
  catch (const std::invalid_argument & error)
  {
    throw WrongCall(error.what());
  }
}

} // namespace

Report
Run(const ConvertJob & job)
{
  Work         work(job);
  const Source source(work, job);
  VolumeHeader header = source.Header();
  header.type = job.type.value_or(header.type);
  Output & result = CreateResult(work, job, header);

  source.CheckFrame();
  result.negligible = result.mask != nullptr ? source.FindTissue().BackgroundOnly().negligible : 0;

  TensorCensus census;
  SlabPlan(header.grid.size, 9 * ByteCount(header.type), work)
    .Fill(result, work.Execution(), [&](const VolumeView & slab, const Execution & execution) {
      census += TakeCensus(source.Read(slab.box[2]), execution, slab);
    });
  const auto   fits = header.type == ScalarType::Float32 ? Representable<float> : Representable<double>;
  const double largest = census.largestMagnitude;
  if (largest > 0 && (job.scale || job.type) && !(fits(largest) && fits(largest * job.scale.value_or(1))))
  {
    throw Refusal({ "range",
                    job.output + ": the values would leave the range of its numbers",
                    "give another {scale}, or {type float64}" });
  }
  source.ReportLayout();
  if (result.writer)
  {
    work.Note(result.writer->Summary());
  }
  if (census.nonFinite > 0)
  {
    work.Note(std::to_string(census.nonFinite) + " non-finite voxels written as zero");
  }
  return work.Finish();
}

Report
Run(const AssembleJob & job)
{
  if (job.components.empty() == job.dtifit.empty())
  {
    throw WrongCall("give either --components with six files, or --dtifit PREFIX");
  }
  Job limits;
  limits.threads = job.threads;
  limits.megabytes = job.megabytes;
  const ReadOptions options = Work(limits).ReadOptions();

  ConvertJob convert = job;
  convert.input = job.dtifit.empty() ? "the components" : job.dtifit + "_L1 to V3";
  convert.held[convert.input] =
    job.dtifit.empty() ? AssembleComponents(job.components, options) : AssembleDtifit(job.dtifit, options);
  if (!job.convention && FormatOfName(job.output) == "NIfTI")
  {
    convert.convention = FileConvention::FSL;
  }
  return Run(convert);
}

} // namespace jdti::jobs
