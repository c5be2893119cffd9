#include "jdtiSource.h"

#include <sstream>
#include <utility>

namespace jdti::jobs
{
namespace
{

using namespace core;

/** Gives slices of a mask, with the indices of the image. */
std::function<ConstVolumeView(Span)>
OpenMask(Work & work, const std::string & path, const std::string & image)
{
  const Grid   grid = work.GridOf(image);
  const auto   reader = work.Open("--mask", path, work.ReadOptions({}, Content::Mask, 8));
  const Grid & own = reader->Header().grid;
  auto         match = MatchAxes(own, grid);
  if (!match && !work.Held(path) && !work.Held(image) && !StatedUnit(path))
  {
    // ITK drops the unit of a NRRD, and keeps its numbers.
    const double unit = StatedUnit(image).value_or(1);
    Grid         scaled = own;
    for (int row = 0; row < 3; ++row)
    {
      scaled.origin[row] *= unit;
      std::for_each(scaled.axes[row].begin(), scaled.axes[row].end(), [unit](double & entry) { entry *= unit; });
    }
    match = MatchAxes(scaled, grid);
  }
  if (!match)
  {
    RequireGrid(path, own, image, grid);
  }
  if (const auto & doubt = reader->Description().doubt)
  {
    work.Warn(doubt->About(path));
  }
  if (match->IsIdentity())
  {
    return [reader](Span slices) { return reader->Read(slices); };
  }
  return [whole = match->Apply(reader->Read({ 0, own.size[2] }))](Span slices) { return SlabOf(whole, slices); };
}

} // namespace

Source::Source(Work &              work,
               const std::string & role,
               const std::string & file,
               const Reading &     reading,
               const ReadOptions & options)
  : path(file)
  , floor(reading.floor)
  , m_Work(work)
  , m_Reading(reading)
{
  if (!reading.mask.empty())
  {
    m_Mask = OpenMask(work, reading.mask, path);
  }
  Open(role, options);
}

Source::Source(Work & work, const FilterJob & job)
  : Source(work, "IN", job.input, job.reading)
{
  CheckFrameFor(job.output);
}

Source::Source(const std::string & role, const std::string & file, const Source & first)
  : path(file)
  , floor(first.floor)
  , m_Work(first.m_Work)
  , m_Reading(first.m_Reading)
  , m_Mask(first.m_Mask)
{
  RequireGrid(path, m_Work.GridOf(path), first.path, first.Header().grid);
  Open(role, m_Work.ReadOptions(m_Reading));
}

void
Source::Open(const std::string & role, ReadOptions options)
{
  options.mask = m_Mask;
  reader = m_Work.Open(role, path, options);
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
  if (FormatOfName(path) != FormatOfName(output))
  {
    CheckFrame();
  }
}

void
Source::Close()
{
  reader.reset();
  m_Header.native.reset();
}

Tissue
Source::FindTissue(bool plain) const
{
  return Tissue(reader->Sample(), reader->Description().order, plain);
}

Tissue
Source::Survey(bool plain)
{
  Tissue tissue = FindTissue(plain);
  floor = floor ? *floor : tissue.Floor();
  for (const Advice & doubt : tissue.Doubts(*floor, static_cast<bool>(m_Mask)))
  {
    m_Work.Warn(doubt.About(path));
  }
  return tissue;
}

TensorInput
Source::Read(Span slices) const
{
  return { reader->Read(slices), m_Mask ? m_Mask(slices) : ConstVolumeView{}, floor.value_or(0) };
}

void
Source::ReportLayout() const
{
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
  ReportScreening(m_Work, floor.value_or(0), !m_Reading.floor, counts);
}

void
ReportScreening(Work & work, double floor, bool automatic, const ScreenCounts & counts)
{
  std::ostringstream line;
  line << "floor " << floor << (automatic ? " (auto)" : "") << "; ";
  if (floor > 0)
  {
    line << counts.raised << " voxels raised to it; ";
  }
  else
  {
    line << counts.weightless << " voxels not positive definite, given no weight; ";
  }
  line << counts.nonFinite << " non-finite voxels taken as background";
  work.Note(line.str());
  work.details.Set("floor", floor);
  work.details.Set("floor_basis", automatic ? "auto" : "given");
  work.details.Set("counts/raised", counts.raised);
  work.details.Set("counts/weightless", counts.weightless);
  work.details.Set("counts/non_finite", counts.nonFinite);
}

} // namespace jdti::jobs
