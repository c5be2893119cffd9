#include "jdtiComparison.h"
#include "jdtiFrame.h"
#include "jdtiMeasureJobs.h"
#include "jdtiSource.h"
#include "jdtiSubjectMean.h"
#include "jdtiWords.h"

#include <sstream>

namespace jdti::jobs
{
namespace
{

using namespace core;

void
DescribeComparison(const Comparison & found, double floor, Report & report)
{
  std::ostringstream text;
  text << "voxels in both:  " << found.inBoth << "\nonly in A:       " << found.onlyInFirst
       << "\nonly in B:       " << found.onlyInSecond << "\nJeffreys divergence\n  mean:          " << found.mean
       << "\n  median:        " << found.median << "\n  95% under:     " << found.percentile95
       << "\n  maximum:       " << found.maximum << " at voxel " << Joined(found.maximumAt, ",") << '\n';
  report.text = text.str();
  Record & record = report.found;
  record.Set("in_both", found.inBoth);
  record.Set("only_in_a", found.onlyInFirst);
  record.Set("only_in_b", found.onlyInSecond);
  record.Set("floor", floor);
  record.Set("mean", found.mean);
  record.Set("median", found.median);
  record.Set("percentile_95", found.percentile95);
  record.Set("maximum", found.maximum);
  record.Set("maximum_at", found.maximumAt);
}

} // namespace

Report
Run(const CompareJob & job)
{
  Work                 work(job);
  Source               first(work, "A", job.first, job.reading);
  Source               second("B", job.second, first);
  const VolumeHeader & header = first.Header();
  const Box            whole = WholeBox(header.grid.size);
  Output * output = job.map.empty() ? nullptr : &work.Create("--map", job.map, header.Holding(Content::Scalar));

  const Tissue tissues[] = { first.FindTissue(), second.FindTissue() };
  Cohort       both;
  both.Add(first.path, tissues[0]);
  both.Add(second.path, tissues[1]);
  both.CheckUnits();
  first.Apply(both.LimitsFor(job.reading.floor), tissues[0]);
  second.Apply(first.limits, tissues[1]);
  first.CheckFrame();
  second.CheckFrame();

  const VolumeView map = output != nullptr ? output->Buffer(whole[2]) : VolumeView{};
  const Matrix3    turn = TurnBetween(second.Header().componentsToRAS, header.componentsToRAS);
  const Comparison found =
    CompareTensors(first.Read(whole[2]), second.Read(whole[2]), turn, map, whole, work.Execution());
  if (found.inBoth == 0)
  {
    throw std::runtime_error(second.path + ": shares no foreground voxel with " + first.path +
                             "; check the mask, and that the two are aligned");
  }
  if (output != nullptr)
  {
    output->Write(map);
  }
  first.Report(found.firstCounts);
  second.Report(found.secondCounts);
  DescribeComparison(found, first.limits.floor, work.report);
  return work.Finish();
}

} // namespace jdti::jobs
