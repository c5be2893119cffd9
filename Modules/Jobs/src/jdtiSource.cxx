#include "jdtiAffineMap.h"
#include "jdtiSource.h"
#include "jdtiWords.h"

#include <utility>

namespace jdti::jobs
{
namespace
{

using namespace core;

/** Throws unless the two have the same voxels. */
AxisMatch
MatchImages(const Work & work, const std::string & path, const std::string & image)
{
  const VolumeHeader ownHeader = work.HeaderOf(path);
  const VolumeHeader header = work.HeaderOf(image);
  const Grid &       own = ownHeader.grid;
  const Grid &       grid = header.grid;
  auto               match = MatchAxes(own, grid);
  if (!match && !StatedUnit(ownHeader))
  {
    // ITK drops the unit of a NRRD, and keeps its numbers.
    const double unit = StatedUnit(header).value_or(1);
    match = MatchAxes(GridUnder(Scaling({ unit, unit, unit }) * WorldMapOf(own), own.size), grid);
  }
  if (!match)
  {
    RequireGrid(path, own, image, grid);
  }
  return *match;
}

Slices
Rearranged(const std::shared_ptr<VolumeReader> & reader, const AxisMatch & match)
{
  if (match.IsIdentity())
  {
    return [reader](Span slices) { return reader->Read(slices); };
  }
  return [whole = match.Apply(reader->Read({ 0, reader->Header().grid.size[2] }))](Span slices) {
    return SlabOf(whole, slices);
  };
}

} // namespace

Slices
OpenMask(Work & work, const std::string & path, const std::string & gridPath)
{
  if (path.empty())
  {
    return {};
  }
  const auto [reader, slices] = OpenOnGrid(work, "--mask", path, work.ReadOptions({}, Content::Mask, 8), gridPath);
  if (const auto & doubt = reader->Description().doubt)
  {
    work.Warn(doubt->About(path));
  }
  return slices;
}

Slices
SlicesOnGrid(const Work &                          work,
             const std::shared_ptr<VolumeReader> & reader,
             const std::string &                   path,
             const std::string &                   gridPath)
{
  return Rearranged(reader, MatchImages(work, path, gridPath));
}

std::pair<std::shared_ptr<VolumeReader>, Slices>
OpenOnGrid(Work &              work,
           const std::string & role,
           const std::string & path,
           const ReadOptions & options,
           const std::string & gridPath)
{
  const AxisMatch match = MatchImages(work, path, gridPath);
  const auto      reader = work.Open(role, path, options);
  return { reader, Rearranged(reader, match) };
}

Source::Source(Work &              work,
               const std::string & role,
               const std::string & file,
               const Reading &     reading,
               const ReadOptions & options)
  : path(file)
  , limits(reading.floor.value_or(0))
  , m_Work(work)
  , m_Reading(reading)
  , m_Mask(OpenMask(work, reading.mask, path))
{
  ReadOptions masked = options;
  masked.mask = m_Mask;
  reader = work.Open(role, path, masked);
  m_Header = reader->Header();
  m_Tensors = Rearranged(reader, {});
}

Source::Source(Work & work, const FilterJob & job)
  : Source(work, "IN", job.input, job.reading)
{
  CheckFrameFor(job.output);
}

Source::Source(const std::string & role, const std::string & file, const Source & first)
  : path(file)
  , limits(first.limits)
  , m_Work(first.m_Work)
  , m_Reading(first.m_Reading)
  , m_Mask(first.m_Mask)
{
  // The reader samples along the file's own axes.
  ReadOptions options = m_Work.ReadOptions(m_Reading);
  options.mask = MatchImages(m_Work, path, first.path).IsIdentity() ? m_Mask : OpenMask(m_Work, m_Reading.mask, path);
  std::tie(reader, m_Tensors) = OpenOnGrid(m_Work, role, path, options, first.path);
  m_Header = reader->Header();
}

void
Source::CheckFrame() const
{
  if (const auto doubt = std::exchange(m_FrameChecked, true) ? std::nullopt : reader->DoubtFrame())
  {
    m_Work.Warn(*doubt);
  }
}

void
Source::CheckFrameFor(const std::string & output) const
{
  if (!m_Work.KeepsOutputs() && FormatOfName(path) != FormatOfName(output))
  {
    CheckFrame();
  }
}

void
Source::Close()
{
  reader.reset();
  m_Tensors = {};
  m_Header.native.reset();
}

Tissue
Source::FindTissue() const
{
  return Tissue(reader->Sample(), reader->Description().order);
}

Tissue
Source::Survey()
{
  Tissue tissue = FindTissue();
  if (m_Reading.asTheyAre)
  {
    limits = tissue.BackgroundOnly();
  }
  else
  {
    Apply(tissue.LimitsFor(m_Reading.floor), tissue);
  }
  return tissue;
}

void
Source::Apply(const Limits & shared, const Tissue & tissue)
{
  limits = shared;
  for (const Advice & doubt : tissue.Doubts(limits, static_cast<bool>(m_Mask)))
  {
    m_Work.Warn(doubt.About(path));
  }
}

TensorInput
Source::Read(Span slices) const
{
  return { m_Tensors(slices), m_Mask ? m_Mask(slices) : ConstVolumeView{}, limits };
}

void
Source::ReportLayout() const
{
  // A batch job is checked by its reports alone.
  if (m_Work.WritesReport() && m_Header.content == Content::Tensor)
  {
    CheckFrame();
  }
  const FileDescription & found = reader->Description();
  Record                  layout;
  layout.Set("file", path);
  layout.Set("order", NameOf(found.order));
  layout.Set("order_basis", NameOf(found.orderBasis));
  layout.Set("frame", found.FrameName());
  layout.Set("frame_basis", NameOf(found.frameBasis));
  if (!found.repairedFrom.empty())
  {
    layout.Set("turned_from", found.repairedFrom);
  }
  if (m_Work.inputs.empty())
  {
    m_Work.details.Set("", layout);
  }
  m_Work.inputs.push_back(layout);
  m_Work.Note(reader->Summary());
}

void
Source::Report(const ScreenCounts & counts) const
{
  ReportLayout();
  ReportScreening(m_Work, m_Reading, limits, counts);
}

void
ReportScreening(Work & work, const Reading & reading, const Limits & limits, const ScreenCounts & counts)
{
  const bool automatic = !reading.floor && !reading.asTheyAre;
  const auto counted = [](bool wanted, std::int64_t count, const std::string & what) {
    return wanted ? "; " + std::to_string(count) + " " + what : "";
  };
  work.Note((reading.asTheyAre ? "no floor" : "floor " + Rounded(limits.floor) + (automatic ? " (auto)" : "")) +
            counted(limits.floor > 0, counts.raised, "voxels raised to it") +
            counted(counts.weightless > 0, counts.weightless, "voxels not positive definite, given no weight") +
            counted(counts.wild > 0,
                    counts.wild,
                    "wild fits, larger than " + Rounded(limits.ceiling, 2) + ", given no weight") +
            counted(true, counts.nonFinite, "non-finite voxels taken as background"));
  work.details.Set("floor", limits.floor);
  work.details.Set("floor_basis", automatic ? "auto" : "given");
  work.details.Set("counts/raised", counts.raised);
  work.details.Set("counts/weightless", counts.weightless);
  work.details.Set("counts/wild", counts.wild);
  work.details.Set("counts/non_finite", counts.nonFinite);
}

} // namespace jdti::jobs
