#include "jdtiSlabPlan.h"
#include "jdtiSource.h"
#include "jdtiStudy.h"
#include "jdtiStudyFiles.h"
#include "jdtiMeasureJobs.h"
#include "jdtiSubjectMean.h"

#include <cmath>
#include <utility>

namespace jdti::jobs
{
namespace
{

using namespace core;

/** The columns after the file, the label and the name. */
std::vector<std::pair<std::string, double>>
FiguresOf(const Region & region, double voxelVolume)
{
  const auto                                  count = static_cast<double>(region.voxels);
  std::vector<std::pair<std::string, double>> figures{ { "voxels", count },
                                                       { "volume_mm3", count * voxelVolume },
                                                       { "background_voxels", region.background },
                                                       { "wild_voxels", region.wild } };
  for (std::size_t k = 0; k < Region::Measures.size(); ++k)
  {
    figures.emplace_back(Region::Measures[k] + std::string("_mean"), count > 0 ? region.means[k] : NAN);
    if (k < 4)
    {
      figures.emplace_back(Region::Measures[k] + std::string("_sd"),
                           count > 1 ? std::sqrt(region.squares[k] / (count - 1)) : NAN);
    }
  }
  return figures;
}

std::map<std::int64_t, Region>
RegionsOf(Work &             work,
          const RegionsJob & job,
          Source &           source,
          const Slices &     labels,
          Cohort &           cohort,
          const Execution &  execution)
{
  const Tissue tissue = source.FindTissue();
  cohort.Add(source.path, tissue);
  source.limits = tissue.BackgroundOnly();
  source.limits.ceiling = tissue.LimitsFor(std::nullopt).ceiling;
  source.CheckFrame();
  source.ReportLayout();

  const VolumeHeader & header = source.Header();

  std::map<std::int64_t, Region> regions;
  SlabPlan(header.grid.size, header.BytesPerVoxel() + 49, work)
    .ForEach(execution, [&](const Box & slab, const Execution & part) {
      NamingFile(job.labels, [&] {
        MeasureRegions(source.Read(slab[2]), header.componentsToRAS, labels(slab[2]), slab, part, regions);
      });
    });
  if (regions.empty())
  {
    throw FileError(job.labels, "holds no label but 0; check the transforms that moved it");
  }
  if (std::all_of(regions.begin(), regions.end(), [](const auto & each) { return each.second.voxels == 0; }))
  {
    work.Warn({ "empty",
                source.path + ": is background in every region",
                "check that the labels, and any {mask}, meet its tissue" });
  }
  return regions;
}

} // namespace

Report
Run(const RegionsJob & job)
{
  Work work(job);
  // An output that would replace an input is refused before any work.
  for (const std::string & path : job.subjects)
  {
    work.ReadsImage("IN", path);
  }
  const File * const                  output = job.output.empty() ? nullptr : &work.CreatePlain("--output", job.output);
  std::map<std::int64_t, std::string> names;
  if (!job.names.empty())
  {
    work.Reads("--names", job.names);
    bool guessed = false;
    names = ReadLabelNames(job.names, &guessed);
    if (guessed)
    {
      work.Warn({ "names",
                  job.names + ": is not Unicode, and was read as Western European",
                  "save it as UTF-8 if the names look wrong" });
    }
  }

  std::string & table = work.report.text = "file,label,name";
  for (const auto & [column, unused] : FiguresOf({}, 0))
  {
    table += "," + column;
  }
  const auto          atlas = work.Open("--labels", job.labels, work.ReadOptions({}, Content::Label, 2));
  std::vector<Record> rows;
  Cohort              cohort;
  const auto          count = static_cast<Index>(job.subjects.size());
  for (Index i = 0; i < count; ++i)
  {
    Source       source(work, "IN", job.subjects[i], job.reading);
    const Slices labels = SlicesOnGrid(work, atlas, job.labels, source.path);
    for (const auto & [label, region] :
         RegionsOf(work, job, source, labels, cohort, work.Execution().Part({ i, i + 1 }, count)))
    {
      const std::string name = names.count(label) > 0 ? names[label] : "";
      if (!job.names.empty() && names.count(label) == 0)
      {
        work.Warn({ "names",
                    job.names + ": has no name for some labels of " + job.labels,
                    "check that it is that atlas's table" });
      }
      Record & row = rows.emplace_back();
      row.Set("file", source.path);
      row.Set("label", label);
      row.Set("name", name);
      table += "\n" + CsvField(source.path) + "," + std::to_string(label) + "," + CsvField(name);
      for (const auto & [column, value] : FiguresOf(region, std::abs(MatrixDeterminant(source.Header().grid.axes))))
      {
        HasEnding(column, "voxels") ? row.Set(column, std::llround(value)) : row.Set(column, value);
        table += "," + CsvNumber(value, HasEnding(column, "voxels") ? 15 : 7);
      }
    }
  }
  cohort.CheckUnits();
  table += "\n";
  if (output != nullptr)
  {
    Append(*output, std::exchange(table, ""));
  }
  work.report.found.Set("regions", rows);
  return work.Finish();
}

} // namespace jdti::jobs
