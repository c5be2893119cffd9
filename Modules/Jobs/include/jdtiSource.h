#ifndef jdtiSource_h
#define jdtiSource_h

#include "jdtiScreening.h"
#include "jdtiWork.h"

namespace jdti::jobs
{

/** Throws unless a file lies on the grid of another; the error names both. */
void
RequireGrid(const std::string & path, const core::Grid & own, const std::string & gridPath, const core::Grid & grid);

/** An input file with its mask and its floor. */
class Source
{
public:
  Source(Work &                    work,
         const std::string &       role,
         const std::string &       path,
         const Reading &           reading,
         const core::ReadOptions & options);
  Source(Work & work, const std::string & role, const std::string & path, const Reading & reading)
    : Source(work, role, path, reading, work.ReadOptions(reading))
  {}
  Source(Work & work, const FilterJob & job)
    : Source(work, "IN", job.input, job.reading)
  {}
  /** A further input, which must lie on the grid of the first, and shares its mask. */
  Source(const std::string & role, const std::string & path, const Source & first);

  const core::VolumeHeader &
  Header() const
  {
    return m_Header;
  }

  /** Frees the file's values. The header and the mask stay, for further inputs. */
  void
  Close()
  {
    reader.reset();
    m_Header.native.reset();
  }

  /** Reads so many slices at a time. */
  core::PositiveMedian
  Diffusivities(core::Index slicesAtOnce) const;

  /** Finds the automatic floor, if that was asked for. */
  void
  Survey(core::Index slicesAtOnce);

  core::TensorInput
  Read(core::Span slices) const;

  /** Notes what the file was taken to be, the floor and the counts. */
  void
  Report(const core::ScreenCounts & counts) const;

  const std::string                   path;
  std::shared_ptr<core::VolumeReader> reader;
  /** Until the survey, that which was given. */
  std::optional<double> floor;

private:
  Work &                              m_Work;
  core::VolumeHeader                  m_Header;
  Reading                             m_Reading;
  std::shared_ptr<core::VolumeReader> m_Mask;
};

/** "floor 7e-05 (auto); 12 voxels raised to it; 3 non-finite voxels taken as background" */
std::string
DescribeScreening(double floor, bool automatic, const core::ScreenCounts & counts);

} // namespace jdti::jobs

#endif
