#include "jdtiCensus.h"
#include "jdtiMeasureMaps.h"
#include "jdtiMedian.h"
#include "jdtiNoise.h"
#include "jdtiQuality.h"
#include "jdtiSource.h"
#include "jdtiStudyFiles.h"
#include "jdtiMeasureJobs.h"
#include "jdtiSubjectMean.h"
#include "jdtiWords.h"

namespace jdti::jobs
{
namespace
{

using namespace core;

void
MeasureMedians(const TensorInput & input, const Execution & execution, Quality & found)
{
  // Every other slice is as good for a median, where there are many.
  const Box                   whole = input.tensors.box;
  const Index                 step = whole[2].Size() < 40 ? 1 : 2;
  std::vector<PositiveMedian> medians(2 * execution.ThreadCount());
  ParallelFor((whole[2].Size() + step - 1) / step, { execution.ThreadCount(), {} }, [&](Index i, unsigned worker) {
    const Box        slice{ whole[0], whole[1], { i * step, i * step + 1 } };
    const VolumeView maps = AllocateVolume(ScalarType::Float64, slice, 2, Packing::Planar);
    ComputeMeasures({ input.tensors, input.mask, Limits(0) },
                    Identity3,
                    { { Measure::FA, SelectComponents(maps, { 0 }) }, { Measure::MD, SelectComponents(maps, { 1 }) } },
                    slice,
                    { 1, {} });
    const auto *fa = static_cast<const double *>(maps.data), *md = fa + VoxelCount(slice);
    for (Index k = 0; k < VoxelCount(slice); ++k)
    {
      if (md[k] > input.limits.negligible && md[k] < input.limits.ceiling)
      {
        medians[2 * worker].Add(std::max(fa[k], 1e-9));
        medians[2 * worker + 1].Add(md[k]);
      }
    }
  });
  for (std::size_t k = 2; k < medians.size(); ++k)
  {
    medians[k % 2] += medians[k];
  }
  found.fa = medians[0].Value() > 0 ? medians[0].Value() : NAN;
  found.md = medians[1].Value() > 0 ? medians[1].Value() : NAN;
}

void
Examine(Work & work, const QualityJob & job, Quality & found, Spool & sketches, Spool & pictures)
{
  Source source(work, "IN", found.file, job.reading);
  source.Survey();
  found.grid = source.Header().grid;
  const TensorInput  input = source.Read({ 0, found.grid.size[2] });
  const TensorCensus census = TakeCensus(input, work.Silent());
  const FrameFinding anatomy = source.reader->CheckFrame();
  if (const auto doubt = anatomy.Doubt(source.reader->Description().FrameName()); doubt && !job.reading.frame)
  {
    work.Warn(*doubt);
  }
  if (census.foreground == 0)
  {
    work.Warn(EmptyResult(!job.reading.mask.empty(), /*resampled=*/false));
  }

  NoiseSurvey survey(found.grid.size);
  survey.Add(input, input.tensors.box, work.Silent());
  found.noise = survey.Model().level;
  MeasureMedians(input, work.Silent(), found);
  found.failed =
    100.0 * static_cast<double>(census.notPositiveDefinite + census.wild) / static_cast<double>(census.foreground);
  found.floor = source.limits.floor;

  Sketch sketch(found.grid.size);
  sketch.Add(input, source.Header().componentsToRAS, input.tensors.box[2]);
  sketches.Add(found.number, sketch.points);
  pictures.Add(found.number, job.page.empty() ? "" : PicturesOf(input, source.Header(), sketch));
  found.anatomy = NameOf(anatomy.verdict);
}

double
MedianOf(const std::vector<Quality> & subjects, const std::function<double(const Quality &)> & figure)
{
  PositiveMedian median;
  for (const Quality & subject : subjects)
  {
    median.Add(figure(subject));
  }
  return median.Value();
}

/** A figure stands out where it is so many times the study's median, and over five times the usual deviation. */
void
DoubtOddFigures(std::vector<Quality> & subjects)
{
  const double usualSize = MedianOf(subjects, &Quality::md);
  for (const auto & [figure, name, ratio] : { std::tuple(&Quality::fa, "median FA", 1.25),
                                              { &Quality::md, "median MD", 1.25 },
                                              { &Quality::noise, "noise level", 2 } })
  {
    const double usual = MedianOf(subjects, figure);
    const auto   deviation = [usual, member = figure](const Quality & subject) {
      return std::abs(std::log(subject.*member / usual)) + 1e-9;
    };
    const double limit = std::max(std::log(ratio), 5 * 1.48 * MedianOf(subjects, deviation));
    for (Quality & subject : subjects)
    {
      if (figure == &Quality::md && subject.md > 0 && !SameUnit(subject.md, usualSize))
      {
        subject.doubts.push_back(
          { "unit", "seems to be in another unit than the other subjects", "see 'jdti convert --scale'" });
      }
      else if (subjects.size() >= 4 && deviation(subject) > limit)
      {
        subject.doubts.push_back({ "outlier",
                                   std::string("its ") + name + " is " + CsvNumber(subject.*figure, 2) +
                                     ", and the study's " + CsvNumber(usual, 2),
                                   "check its scan, its mask and its protocol" });
      }
    }
  }
}

/** Within each set of subjects that share a grid and the study's unit. */
void
CompareWithMeans(std::vector<Quality> & subjects, const Spool & sketches)
{
  const double           usualSize = MedianOf(subjects, &Quality::md);
  std::vector<Quality *> waiting;
  for (Quality & subject : subjects)
  {
    if (SameUnit(subject.md, usualSize))
    {
      waiting.push_back(&subject);
    }
  }
  while (!waiting.empty())
  {
    const Grid grid = waiting.front()->grid;
    const auto first = std::stable_partition(
      waiting.begin(), waiting.end(), [&](const Quality * each) { return !SameGrid(each->grid, grid); });
    if (const std::vector<Quality *> group(first, waiting.end()); group.size() > 1)
    {
      const Agreement agreement(
        std::vector(group.size(), 1.0),
        [&](std::size_t i) { return sketches.SketchOf(group[i]->number, grid.size); },
        MedianOf(subjects, &Quality::floor));
      for (std::size_t i = 0; i < group.size(); ++i)
      {
        group[i]->divergence = agreement.divergences[i];
        if (const auto doubt = agreement.Doubt(i))
        {
          group[i]->doubts.push_back(*doubt);
        }
      }
    }
    waiting.erase(first, waiting.end());
  }
}

/** Fills the report, and returns the same as CSV. */
std::string
Tabulate(Work & work, const std::vector<Quality> & subjects)
{
  std::string table = "file,doubtful";
  for (const auto & column : Quality::Columns)
  {
    table += std::string(",") + column.key;
  }
  table += ",anatomy,warnings\n";
  std::vector<Record> rows;
  for (const Quality & subject : subjects)
  {
    Record & row = rows.emplace_back();
    row.Set("file", subject.file);
    row.Set("doubtful", !subject.doubts.empty());
    table += CsvField(subject.file) + (subject.doubts.empty() ? ",0" : ",1");
    for (const Quality::Column & column : Quality::Columns)
    {
      row.Set(column.key, subject.*column.figure);
      table += "," + CsvNumber(subject.*column.figure, 4);
    }
    std::vector<std::string> reasons;
    for (const Advice & doubt : subject.doubts)
    {
      reasons.push_back(doubt.Worded(FrontEnd::CommandLine));
      work.Warn(doubt.About(subject.file));
    }
    row.Set("anatomy", subject.anatomy);
    row.Set("warnings", Joined(reasons, " | "));
    table += "," + subject.anatomy + "," + CsvField(Joined(reasons, " | ")) + "\n";
  }
  work.report.found.Set("subjects", rows);
  return table;
}

} // namespace

Report
Run(const QualityJob & job)
{
  Work work(job);
  for (const std::string & path : job.subjects)
  {
    work.Reads("IN", path);
  }
  if (!job.reading.mask.empty())
  {
    work.ReadsImage("--mask", job.reading.mask);
  }
  if (!job.page.empty() && !HasEnding(job.page, ".html") && !HasEnding(job.page, ".htm"))
  {
    throw WrongCall(job.page + ": the name of the page must end in .html");
  }
  const File * const page = job.page.empty() ? nullptr : &work.CreatePlain("--output", job.page);
  const File * const table = job.table.empty() ? nullptr : &work.CreatePlain("--csv", job.table);

  Job each = job;
  each.report.clear();
  Spool                sketches(job.page), pictures(job.page);
  std::vector<Quality> subjects;
  ParallelFor(static_cast<Index>(job.subjects.size()), { 1, job.progress }, [&](Index i, unsigned) {
    Quality & found = subjects.emplace_back(Quality{ job.subjects[i], subjects.size() });
    Work      own(each);
    try
    {
      Examine(own, job, found, sketches, pictures);
      found.doubts = own.report.warnings;
    }
    catch (const Refusal & error)
    {
      found.doubts = { error.advice };
    }
    catch (const FileError & error)
    {
      found.doubts = { { "unreadable", error.what(), "it has no figures" } };
    }
    for (Advice & doubt : found.doubts)
    {
      doubt.cause.erase(0, doubt.cause.rfind(found.file + ": ", 0) == 0 ? found.file.size() + 2 : 0);
    }
  });
  DoubtOddFigures(subjects);
  CompareWithMeans(subjects, sketches);
  std::stable_partition(
    subjects.begin(), subjects.end(), [](const Quality & subject) { return !subject.doubts.empty(); });

  const std::string figures = Tabulate(work, subjects);
  if (table != nullptr)
  {
    Append(*table, figures);
  }
  if (page != nullptr)
  {
    WritePage(*page, subjects, pictures);
  }
  work.report.text = page == nullptr && table == nullptr ? figures : "";
  return work.Finish();
}

} // namespace jdti::jobs
