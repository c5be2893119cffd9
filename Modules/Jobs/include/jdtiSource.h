#ifndef jdtiSource_h
#define jdtiSource_h

#include "jdtiMask.h"
#include "jdtiWork.h"
#include "jdtiAssembly.h"

namespace jdti::jobs
{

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

  /** A further input, which must lie on the grid of the first, and shares its mask and floor. */
  Source(const std::string & role, const std::string & path, const Source & first);

  const core::VolumeHeader &
  Header() const
  {
    return m_Header;
  }

  /** Frees the file's values. The header and the mask stay, for further inputs. */
  void
  Close();

  /** Finds the automatic floor unless one is set, and warns of any doubt. `plain` is for covariances. */
  core::Tissue
  Survey(bool plain = false);

  core::Tissue
  FindTissue(bool plain = false) const;

  /** For work that depends on the frame: warns if the anatomy contradicts it. */
  void
  CheckFrame() const;

  /** The same if the output is in another format, to whose frame the tensors may be turned. */
  void
  CheckFrameFor(const std::string & output) const;

  core::TensorInput
  Read(core::Span slices) const;

  /** Notes what the file was taken to be. */
  void
  ReportLayout() const;

  /** The same, and then the floor and the counts. */
  void
  Report(const core::ScreenCounts & counts) const;

  const std::string                   path;
  std::shared_ptr<core::VolumeReader> reader;
  /** Until the survey, that which was given. */
  std::optional<double> floor;

private:
  void
  Open(const std::string & role, core::ReadOptions options);

  Work &                                           m_Work;
  Reading                                          m_Reading;
  core::VolumeHeader                               m_Header;
  mutable bool                                     m_FrameChecked = false;
  std::function<core::ConstVolumeView(core::Span)> m_Mask;
};

/** Notes "floor 7e-05 (auto); 12 voxels raised to it; 3 non-finite voxels taken as background". */
void
ReportScreening(Work & work, double floor, bool automatic, const core::ScreenCounts & counts);

} // namespace jdti::jobs

#endif
