#include "jdtiFilterJobs.h"

#include "jdtiCopyVolume.h"
#include "jdtiFrame.h"
#include "jdtiMeasureMaps.h"
#include "jdtiResampledHeader.h"
#include "jdtiSource.h"
#include "jdtiSpool.h"
#include "jdtiStudyFiles.h"
#include "jdtiSubjectMean.h"
#include "jdtiWeights.h"

#include <cmath>

namespace jdti::jobs
{
namespace
{

using namespace core;

std::vector<double>
CheckedWeights(const MeanJob & job)
{
  try
  {
    return NormalizeWeights(job.weights, job.subjects.size());
  }
  catch (const std::invalid_argument & error)
  {
    throw WrongCall(std::string("--weights: ") + error.what() + "; give one for each input");
  }
}

/** A few slices at a time, so that the output takes little memory beside the sums. */
void
Write(const SubjectMean & mean,
      Span                slab,
      double              coverage,
      Output &            result,
      Output *            map,
      const AxisOrder &   along,
      const Execution &   execution)
{
  const Index step = result.writer ? 16 : slab.Size();
  for (Index z = slab.begin; z < slab.end; z += step)
  {
    const Span       slices{ z, std::min(z + step, slab.end) };
    const VolumeView centroids = result.Buffer(slices);
    const VolumeView dispersion = map != nullptr ? map->Buffer(slices) : VolumeView{};
    mean.Write(along(centroids), along(dispersion), coverage, execution);
    result.Write(centroids);
    if (map != nullptr)
    {
      map->Write(dispersion);
    }
  }
}

/** Adds to a packed view of floats. */
void
CountForeground(const TensorInput & subject, const VolumeView & total, const Execution & execution)
{
  const VolumeView own = AllocateVolume(ScalarType::Float32, total.box, 1, Packing::Planar);
  ComputeMeasures(subject, Identity3, { { Measure::Foreground, own } }, own.box, execution);
  auto * const sums = static_cast<float *>(total.data);
  std::transform(sums, sums + VoxelCount(own.box), static_cast<const float *>(own.data), sums, std::plus<>());
}

void
ReportAgreement(Work &              work,
                const MeanJob &     job,
                std::vector<double> weights,
                const Spool &       sketches,
                const Index3 &      size,
                const Limits &      limits)
{
  std::vector<std::string> names;
  std::copy_if(job.subjects.begin(), job.subjects.end(), std::back_inserter(names), [&](const std::string & name) {
    return weights[&name - job.subjects.data()] > 0;
  });
  weights.erase(std::remove(weights.begin(), weights.end(), 0.0), weights.end());
  const Agreement agreement(
    weights, [&](std::size_t i) { return sketches.SketchOf(i, size); }, limits);
  for (std::size_t i = 0; i < names.size(); ++i)
  {
    const double divergence = agreement.divergences[i];
    work.inputs[i].Set("divergence", divergence);
    work.Note(names[i] + ": median divergence from the mean " +
              (std::isnan(divergence) ? "unknown" : CsvNumber(divergence, 2)));
    if (const auto doubt = agreement.Doubt(i))
    {
      work.Warn(doubt->About(names[i]));
    }
  }
}

} // namespace

Report
Run(const MeanJob & job)
{
  const std::vector<double> weights = CheckedWeights(job);
  Work                      work(job);
  Source                    first(work, "IN", job.subjects.at(0), job.reading);
  const VolumeHeader        header = WithoutVoxelExtras(first.Header());
  const Index3              size = header.grid.size;
  first.Close();
  for (std::size_t i = 0; i < weights.size(); ++i)
  {
    const std::string & subject = job.subjects[i];
    if (weights[i] == 0)
    {
      work.Reads("IN", subject);
    }
    // On a second run, *.nii takes in the result of the first.
    if (ResolvedPath(subject) == ResolvedPath(job.output))
    {
      work.Warn(
        { "output-among-inputs", "the old " + job.output + " was one of the inputs", "leave it out, and run again" });
    }
  }
  Output & result = work.CreateResult(job, header);
  Output * map =
    job.dispersion.empty() ? nullptr : &work.Create("--dispersion", job.dispersion, header.Holding(Content::Scalar));
  Output * count = job.count.empty() ? nullptr : &work.Create("--count", job.count, header.Holding(Content::Scalar));
  Spool    sketches(work.KeepsOutputs() ? "" : job.output);

  // One subject is open at a time, and none of weight zero.
  const auto forEachSubject = [&](const Execution & execution, const auto & visit) {
    ParallelFor(static_cast<Index>(weights.size()), { 1, execution.progress }, [&](Index i, unsigned) {
      if (weights[i] > 0)
      {
        visit(Source("IN", job.subjects[i], first), weights[i]);
      }
    });
  };

  // Each further slab reads the files again, so there is one unless memory is short.
  const Index perVoxel = SubjectMean::BytesPerVoxel + header.BytesPerVoxel();
  const Index slices = std::clamp<Index>(work.SlabMemory() / (size[0] * size[1] * perVoxel), 1, size[2]);
  // A given floor and a single slab need only one reading of each file.
  const double surveyShare = !job.reading.floor || slices < size[2] ? 0.3 : 0;
  Cohort       cohort;
  const auto   survey = [&](const Source & subject, double) { cohort.Add(subject.path, subject.FindTissue()); };
  if (surveyShare > 0)
  {
    forEachSubject(work.Execution().Part(0, surveyShare), survey);
    cohort.CheckUnits();
  }
  first.limits = cohort.LimitsFor(job.reading.floor);

  const AxisOrder along = result.Along(size);
  ScreenCounts    counts;
  for (Index z = 0; z < size[2]; z += slices)
  {
    const Span         slab{ z, std::min(z + slices, size[2]) };
    SubjectMean        mean(along(SlabBox(size, slab)));
    std::vector<float> members(count != nullptr ? VoxelCount(SlabBox(size, slab)) : 0);
    const VolumeView   counted =
      PackedView<void>(members.data(), ScalarType::Float32, SlabBox(size, slab), 1, Packing::Planar);
    std::size_t number = 0;
    forEachSubject(work.Execution().Part(surveyShare, 1).Part(slab, size[2]), [&](Source subject, double weight) {
      const TensorInput tensors = subject.Read(slab);
      Sketch            sketch(size);
      sketch.Add(tensors, subject.Header().componentsToRAS, slab);
      sketches.Add(number++, sketch.points);
      if (count != nullptr)
      {
        CountForeground(tensors, counted, work.Silent());
      }
      counts += mean.Add(
        along(tensors), weight, work.Silent(), TurnBetween(subject.Header().componentsToRAS, header.componentsToRAS));
      if (surveyShare == 0)
      {
        survey(subject, weight);
      }
      if (z == 0)
      {
        subject.Apply(first.limits, subject.FindTissue());
        subject.CheckFrame();
        subject.ReportLayout();
      }
    });
    cohort.CheckUnits();
    Write(mean, slab, job.minimumCoverage.value_or(0), result, map, along, work.Silent());
    if (count != nullptr)
    {
      const VolumeView buffer = count->Buffer(slab);
      CopyVolume(counted, buffer, work.Silent());
      count->Write(buffer);
    }
  }
  ReportAgreement(work, job, weights, sketches, size, first.limits);
  ReportScreening(work, job.reading, first.limits, counts);
  return work.Finish();
}

} // namespace jdti::jobs
