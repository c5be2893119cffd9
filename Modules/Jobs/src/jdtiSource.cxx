#include "jdtiSource.h"

#include <sstream>

namespace jdti::jobs
{

void
RequireGrid(const std::string & path, const core::Grid & own, const std::string & gridPath, const core::Grid & grid)
{
  if (!core::SameGrid(grid, own))
  {
    const auto size = [](const core::Grid & of) {
      return std::to_string(of.size[0]) + "x" + std::to_string(of.size[1]) + "x" + std::to_string(of.size[2]);
    };
    const std::string difference = own.size == grid.size ? "the same size, but another position, direction or spacing"
                                                         : size(own) + " voxels against " + size(grid);
    throw std::runtime_error(path + ": is on another grid than " + gridPath + " (" + difference +
                             "); resample it onto that grid");
  }
}

Source::Source(Work &                    work,
               const std::string &       role,
               const std::string &       file,
               const Reading &           reading,
               const core::ReadOptions & options)
  : path(file)
  , reader(std::make_shared<core::VolumeReader>(path, options))
  , floor(reading.floor)
  , m_Work(work)
  , m_Header(reader->Header())
  , m_Reading(reading)
{
  work.ReadsImage(role, path);
  if (!reading.mask.empty())
  {
    m_Mask = std::make_shared<core::VolumeReader>(reading.mask, work.ReadOptions({}, core::Content::Mask, 8));
    RequireGrid(reading.mask, m_Mask->Header().grid, path, Header().grid);
    work.ReadsImage("--mask", reading.mask);
  }
}

Source::Source(const std::string & role, const std::string & file, const Source & first)
  : Source(first.m_Work, role, file, { "", first.floor, first.m_Reading.order, first.m_Reading.frame })
{
  RequireGrid(path, Header().grid, first.path, first.Header().grid);
  m_Reading = first.m_Reading;
  m_Mask = first.m_Mask;
}

core::PositiveMedian
Source::Diffusivities(core::Index slicesAtOnce) const
{
  // Each thread reads for itself, a little at a time: mapping is then shared out too, and a copy stays in the cache.
  const core::Index3 & size = Header().grid.size;
  const core::Index    threads = std::min<core::Index>(m_Work.Silent().ThreadCount(), slicesAtOnce);
  const core::Index    thickness = std::clamp<core::Index>((1 << 17) / (size[0] * size[1]), 1, slicesAtOnce / threads);
  core::PositiveMedian median;
  core::AddMeanDiffusivities((size[2] + thickness - 1) / thickness,
                             [&](core::Index i) {
                               return Read({ i * thickness, std::min((i + 1) * thickness, size[2]) });
                             },
                             { static_cast<unsigned>(threads), {} },
                             median);
  return median;
}

void
Source::Survey(core::Index slicesAtOnce)
{
  if (!floor)
  {
    floor = core::AutomaticFloor(Diffusivities(slicesAtOnce));
  }
}

core::TensorInput
Source::Read(core::Span slices) const
{
  return { reader->Read(slices), m_Mask ? m_Mask->Read(slices) : core::ConstVolumeView{}, floor.value_or(0) };
}

void
Source::Report(const core::ScreenCounts & counts) const
{
  m_Work.Note(reader->Summary());
  m_Work.Note(DescribeScreening(floor.value_or(0), !m_Reading.floor, counts));
}

std::string
DescribeScreening(double floor, bool automatic, const core::ScreenCounts & counts)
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
  return line.str();
}

} // namespace jdti::jobs
