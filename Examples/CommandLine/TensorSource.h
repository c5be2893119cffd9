#ifndef TensorSource_h
#define TensorSource_h

#include "Options.h"
#include "jdtiScreening.h"

namespace jdti::cli
{

/** --mask, --floor, --order and --frame. */
struct SourceOptions
{
  std::string   mask;
  FloorOption   floor;
  LayoutOptions layout;

  void
  Declare(Usage & usage);
};

/** Opens a file that must lie on the grid of another; the error names both. */
std::unique_ptr<core::VolumeReader>
OpenOnGrid(const std::string &       path,
           const core::ReadOptions & options,
           const core::Grid &        grid,
           const std::string &       gridPath);

/** An input file with its mask and its floor. */
class TensorSource
{
public:
  TensorSource(const std::string &       path,
               const SourceOptions &     options,
               const RunOptions &        run,
               const core::ReadOptions & reading);
  TensorSource(const std::string & path, const SourceOptions & options, const RunOptions & run)
    : TensorSource(path, options, run, options.layout.Reading(run))
  {}

  const core::VolumeHeader &
  Header() const
  {
    return m_Reader.Header();
  }

  std::string
  Summary() const
  {
    return m_Reader.Summary();
  }

  /** Finds the automatic floor, if that was asked for, reading so many slices at a time. */
  void
  FindFloor(core::Index slicesAtOnce);

  /** For a kind of voxel with a default floor of its own. */
  void
  SetDefaultFloor(double floor)
  {
    m_Floor = m_Floor.value_or(floor);
  }

  /** After FindFloor. */
  core::TensorInput
  Read(core::Span slices);

  /** Notes what the file was taken to be, the floor and the counts. */
  void
  Report(const core::ScreenCounts & counts) const;

private:
  const RunOptions &                  m_Run;
  std::optional<double>               m_Floor;
  bool                                m_Automatic;
  core::VolumeReader                  m_Reader;
  std::unique_ptr<core::VolumeReader> m_Mask;
};

/** "floor 7e-05 (auto); 12 voxels raised to it; 3 non-finite voxels taken as background" */
std::string
DescribeScreening(double floor, bool automatic, const core::ScreenCounts & counts);

} // namespace jdti::cli

#endif
