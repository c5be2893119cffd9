#include "TensorSource.h"

#include <sstream>

namespace jdti::cli
{

void
SourceOptions::Declare(Usage & usage)
{
  usage.Text("--mask", "FILE", mask, "Foreground, on the input's grid");
  floor.Declare(usage);
  layout.Declare(usage);
}

std::unique_ptr<core::VolumeReader>
OpenOnGrid(const std::string &       path,
           const core::ReadOptions & options,
           const core::Grid &        grid,
           const std::string &       gridPath)
{
  auto               reader = std::make_unique<core::VolumeReader>(path, options);
  const core::Grid & own = reader->Header().grid;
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
  return reader;
}

TensorSource::TensorSource(const std::string &       path,
                           const SourceOptions &     options,
                           const RunOptions &        run,
                           const core::ReadOptions & reading)
  : m_Run(run)
  , m_Floor(options.floor.Value())
  , m_Automatic(!m_Floor)
  , m_Reader(path, reading)
{
  if (!options.mask.empty())
  {
    core::ReadOptions maskReading;
    maskReading.content = core::Content::Mask;
    maskReading.memoryLimit = reading.memoryLimit == 0 ? 0 : reading.memoryLimit / 8 + 1;
    maskReading.threads = reading.threads;
    m_Mask = OpenOnGrid(options.mask, maskReading, Header().grid, path);
  }
}

void
TensorSource::FindFloor(core::Index slicesAtOnce)
{
  if (m_Floor)
  {
    return;
  }
  // Each thread reads for itself, a little at a time: mapping is then shared out too, and a copy stays in the cache.
  const core::Index3 & size = Header().grid.size;
  const core::Index    threads = std::min<core::Index>(m_Run.Execution().ThreadCount(), slicesAtOnce);
  const core::Index    thickness = std::clamp<core::Index>((1 << 17) / (size[0] * size[1]), 1, slicesAtOnce / threads);
  core::PositiveMedian median;
  core::AddMeanDiffusivities((size[2] + thickness - 1) / thickness,
                             [&](core::Index i) {
                               return Read({ i * thickness, std::min((i + 1) * thickness, size[2]) });
                             },
                             { static_cast<unsigned>(threads), {} },
                             median);
  m_Floor = core::AutomaticFloor(median);
}

core::TensorInput
TensorSource::Read(core::Span slices)
{
  return { m_Reader.Read(slices), m_Mask ? m_Mask->Read(slices) : core::ConstVolumeView{}, m_Floor.value_or(0) };
}

void
TensorSource::Report(const core::ScreenCounts & counts) const
{
  // Only now, so that a failure is the one line on standard error.
  m_Run.Note(m_Reader.Summary());
  m_Run.Note(DescribeScreening(m_Floor.value_or(0), m_Automatic, counts));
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

} // namespace jdti::cli
