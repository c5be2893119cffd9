#include "jdtiCensus.h"
#include "jdtiFrame.h"
#include "jdtiMeasureJobs.h"
#include "jdtiSlabPlan.h"
#include "jdtiSource.h"
#include "jdtiWords.h"

#include <cmath>
#include <iomanip>
#include <sstream>

namespace jdti::jobs
{
namespace
{

using namespace core;

struct Findings
{
  std::string     path;
  VolumeHeader    header;
  FileDescription file;
  TensorCensus    census;
  double          meanDiffusivity = 0;
  double          floor = 0;
  double          unsound = 0;
  FrameFinding    anatomy;

  /** Where each voxel axis points most nearly, such as LAS. */
  std::string
  Orientation() const
  {
    const Matrix3 nearest = NearestWorldAxes(header.grid.axes);
    std::string   letters;
    for (int i = 0; i < 9; ++i)
    {
      if (const double entry = nearest[i % 3][i / 3]; entry != 0)
      {
        letters += "RASLPI"[i % 3 + (entry > 0 ? 0 : 3)];
      }
    }
    return letters;
  }

  std::array<std::array<double, 4>, 4>
  Affine() const
  {
    std::array<std::array<double, 4>, 4> affine{};
    for (int row = 0; row < 3; ++row)
    {
      const Vector3 & axes = header.grid.axes[row];
      affine[row] = { axes[0] + 0.0, axes[1] + 0.0, axes[2] + 0.0, header.grid.origin[row] + 0.0 }; // No "-0".
    }
    affine[3][3] = 1;
    return affine;
  }
};

Record
RecordOf(const Findings & found)
{
  const FileDescription & file = found.file;
  const std::string       unit = LikelyUnit(found.meanDiffusivity);
  Record                  json;
  json.Set("file", found.path);
  json.Set("format", file.format);
  json.Set("compressed", file.compressed);
  json.Set("type", file.storedType);
  json.Set("components", file.storedComponents);
  json.Set("size", found.header.grid.size);
  json.Set("spacing", found.header.grid.Spacing());
  json.Set("orientation", found.Orientation());
  json.Set("affine", found.Affine());
  file.doubt ? json.Set("order", nullptr) : json.Set("order", NameOf(file.order));
  json.Set("order_basis", file.doubt ? "unclear" : NameOf(file.orderBasis));
  json.Set("order_evidence/sampled_voxels", file.evidence.voxels);
  for (const Order order : AllOrders)
  {
    json.Set("order_evidence/" + NameOf(order), file.evidence.Fraction(order));
  }
  json.Set("frame", file.FrameName());
  json.Set("frame_basis", NameOf(file.frameBasis));
  json.Set("anatomy/verdict", NameOf(found.anatomy.verdict));
  found.anatomy.verdict == Verdict::CannotTell ? json.Set("anatomy/frame", nullptr)
                                               : json.Set("anatomy/frame", found.anatomy.supported);
  json.Set("anatomy/turn", found.anatomy.degrees);
  json.Set("anatomy/lead", found.anatomy.lead);
  json.Set("components_to_ras", found.header.componentsToRAS);
  json.Set("median_mean_diffusivity", found.meanDiffusivity);
  unit.empty() ? json.Set("likely_unit", nullptr) : json.Set("likely_unit", unit);
  json.Set("foreground", found.census.foreground);
  json.Set("background", found.census.background);
  json.Set("negligible", found.census.negligible);
  json.Set("non_finite", found.census.nonFinite);
  json.Set("non_positive", found.census.notPositiveDefinite);
  json.Set("unsound_share", found.unsound);
  json.Set("auto_floor", found.floor);
  json.Set("under_auto_floor", found.census.underFloor);
  json.Set("wild", found.census.wild);
  return json;
}

std::string
TextOf(const Findings & found)
{
  constexpr const char * orders[] = {
    "xx xy xz yy yz zz", "xx xy yy xz yz zz", "xx yy zz xy xz yz", "xx yy zz xy yz xz"
  };
  constexpr const char * frames[] = {
    "the voxel axes",
    "the voxel axes, with x reflected if the affine's determinant is positive",
    "scanner axes: right, anterior, superior",
    "scanner axes: left, posterior, superior",
    "the voxel axes, in the order and with the signs nearest to left, posterior, superior"
  };

  std::ostringstream text;
  const auto         line = [&text](const char * name) -> std::ostream & {
    return text << std::left << std::setw(18) << name << std::right;
  };
  const FileDescription & file = found.file;

  const std::string unit = LikelyUnit(found.meanDiffusivity);

  line("file") << found.path << '\n';
  line("format") << file.format << (file.compressed ? ", compressed, " : ", ") << file.storedComponents
                 << " components of " << file.storedType << '\n';
  line("size") << Joined(found.header.grid.size, " x ") << '\n';
  line("spacing") << Joined(found.header.grid.Spacing(), " x ") << " mm\n";
  line("orientation") << found.Orientation() << '\n';
  for (int row = 0; row < 3; ++row)
  {
    line(row == 0 ? "voxel to RAS" : "") << std::fixed << std::setprecision(4);
    const auto affine = found.Affine();
    for (const double entry : affine[row])
    {
      text << std::setw(9) << std::round(entry * 1e4) / 1e4 + 0.0 << ' ';
    }
    text << std::defaultfloat << std::setprecision(6) << '\n';
  }
  line("order") << (file.doubt ? "unclear; what follows takes it for " : "") << NameOf(file.order) << " ("
                << NameOf(file.orderBasis)
                << "): " << (file.storedComponents == 9 ? "of whole matrices" : orders[static_cast<int>(file.order)])
                << '\n';
  line("evidence") << "positive definite as " << file.evidence.Describe() << "\n";
  line("frame") << file.FrameName() << " (" << NameOf(file.frameBasis) << "): "
                << (file.frame ? frames[static_cast<int>(*file.frame)] : "as the header's measurement frame says")
                << '\n';
  line("anatomy") << NameOf(found.anatomy.verdict);
  if (found.anatomy.verdict != Verdict::CannotTell)
  {
    text << ": the fibres follow their tracts in the frame " << found.anatomy.supported << ", by "
         << std::lround(found.anatomy.lead) << " standard errors";
  }
  text << '\n';
  line("likely unit") << (unit.empty() ? "unknown" : unit) << " (median mean diffusivity " << found.meanDiffusivity
                      << ")\n";
  line("foreground") << found.census.foreground << " voxels\n";
  line("background") << found.census.background << " voxels"
                     << (found.census.negligible > 0
                           ? ", of which " + std::to_string(found.census.negligible) + " are negligible but not zero\n"
                           : "\n");
  line("non-finite") << found.census.nonFinite << " voxels, which count as background too\n";
  line("non-positive") << found.census.notPositiveDefinite << " foreground voxels are not positive definite\n";
  line("wild") << found.census.wild << " foreground voxels are failed fits, far larger than any fluid\n";
  line("auto floor") << found.floor << ", which raises " << found.census.underFloor << " voxels\n";
  return text.str();
}

} // namespace

Report
Run(const InfoJob & job)
{
  Work        work(job);
  ReadOptions options = work.ReadOptions(job.reading);
  options.doubtful = true;
  Source       source(work, "IN", job.input, job.reading, options);
  const Tissue tissue = source.Survey();
  Findings     found{ source.path,          source.Header(), source.reader->Description(), {},
                  tissue.Diffusivity(), tissue.Floor(),  tissue.UnsoundShare(),        source.reader->CheckFrame() };
  if (found.file.doubt)
  {
    work.report.warnings = { found.file.doubt->About(source.path) };
  }
  else if (const auto doubt = found.anatomy.Doubt(found.file.FrameName()); doubt && !job.reading.frame)
  {
    work.Warn(doubt->About(source.path));
  }
  const SlabPlan plan(found.header.grid.size, 9 * ByteCount(found.header.type), work);
  plan.ForEach(work.Silent(), [&](const Box & slab, const Execution & execution) {
    found.census += TakeCensus(source.Read(slab[2]), execution);
  });
  work.report.text = TextOf(found);
  work.report.found = RecordOf(found);
  return work.Finish();
}

} // namespace jdti::jobs
