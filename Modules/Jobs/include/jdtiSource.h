#ifndef jdtiSource_h
#define jdtiSource_h

#include "jdtiMask.h"
#include "jdtiWork.h"
#include "jdtiAssembly.h"

namespace jdti::jobs
{

using core::Slices;

/** Opens an image with the voxels of a grid in any order of the axes, and gives its slices with that grid's indices. */
std::pair<std::shared_ptr<core::VolumeReader>, Slices>
OpenOnGrid(Work &                    work,
           const std::string &       role,
           const std::string &       path,
           const core::ReadOptions & options,
           const std::string &       gridPath);

/** The same for a file that is open. */
Slices
SlicesOnGrid(const Work &                                work,
             const std::shared_ptr<core::VolumeReader> & reader,
             const std::string &                         path,
             const std::string &                         gridPath);

/** The same for a mask, with any warning; nothing for an empty name. */
Slices
OpenMask(Work & work, const std::string & path, const std::string & gridPath);

/** An input file with its mask, its tissue and its floor. */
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
  /** It checks the frame for the job's output. */
  Source(Work & work, const FilterJob & job);

  /** A further input, with the voxels of the first in any order of the axes. It is read with the first one's indices,
   * and shares its mask and limits. */
  Source(const std::string & role, const std::string & path, const Source & first);

  const core::VolumeHeader &
  Header() const
  {
    return m_Header;
  }

  /** Frees the file's values. The header and the mask stay, for further inputs. */
  void
  Close();

  /** Sets the limits from the tissue, and warns of any doubt. */
  core::Tissue
  Survey();

  /** The same with limits that it shares with others. */
  void
  Apply(const core::Limits & shared, const core::Tissue & tissue);

  core::Tissue
  FindTissue() const;

  /** For work that depends on the frame: warns if the anatomy contradicts it. */
  void
  CheckFrame() const;

  /** The same if the output is in another format, to whose frame the tensors may be turned. */
  void
  CheckFrameFor(const std::string & output) const;

  core::TensorInput
  Read(core::Span slices) const;

  /** Notes what the file was taken to be. For a report's file, it checks the frame too. */
  void
  ReportLayout() const;

  /** The same, and then the floor and the counts. */
  void
  Report(const core::ScreenCounts & counts) const;

  const std::string                   path;
  std::shared_ptr<core::VolumeReader> reader;
  /** Until the survey, those of the floor that was given. */
  core::Limits limits;

private:
  Work &             m_Work;
  Reading            m_Reading;
  core::VolumeHeader m_Header;
  mutable bool       m_FrameChecked = false;
  Slices             m_Tensors;
  Slices             m_Mask;
};

/** Notes "floor 7e-05 (auto); 12 voxels raised to it; 3 non-finite voxels taken as background". */
void
ReportScreening(Work & work, const Reading & reading, const core::Limits & limits, const core::ScreenCounts & counts);

} // namespace jdti::jobs

#endif
