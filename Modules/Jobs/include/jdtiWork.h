#ifndef jdtiWork_h
#define jdtiWork_h

#include "jdtiAxisOrder.h"
#include "jdtiExecution.h"
#include "jdtiFile.h"
#include "jdtiJob.h"
#include "jdtiVolumeFile.h"

#include <list>

namespace jdti::jobs
{

/** What a job writes, slab by slab: a file, or the caller's memory. */
class Output
{
public:
  core::VolumeView
  Buffer(core::Span slices)
  {
    return writer ? writer->Buffer(slices) : core::SlabOf(memory, slices);
  }

  /** The order in which the kernels should see the axes of the inputs and of this. */
  core::AxisOrder
  Along(const core::Index3 & inputSize) const
  {
    return writer ? core::AxisOrder{} : core::AxisOrder::Suiting(inputSize, memory.stride);
  }

  void
  Write(const core::VolumeView & buffer);

  std::optional<core::VolumeWriter> writer;
  core::VolumeView                  memory;
  /** Gets this output's foreground. */
  Output * mask = nullptr;
  /** Where values are copied as they are, the mask leaves out those that are no larger than this. */
  double negligible = 0;
  /** A warning that stands until some foreground is written. */
  std::optional<core::Advice> empty;
};

/** One run of a job: its threads and memory, the files that it reads and writes, and what it has to say.
 *
 * A role is what errors call a file, such as "IN" or "--mask". No output may share a file with another role. */
class Work
{
public:
  explicit Work(const Job & job);

  /** With the job's progress. */
  core::Execution
  Execution() const
  {
    return { Silent().threads, m_Job.progress };
  }
  core::Execution
  Silent() const;

  /** The bytes that slabs may take. */
  core::Index
  SlabMemory() const;
  bool
  HasMemoryLimit() const
  {
    return m_Job.megabytes.has_value();
  }

  /** For one of `readers` files that are open at once. */
  core::ReadOptions
  ReadOptions(const Reading & reading = {}, core::Content content = core::Content::Tensor, int readers = 1) const;

  /** Whether the outputs stay in memory, so that slabs would save none. */
  bool
  KeepsOutputs() const
  {
    return !m_Job.kept.empty();
  }
  bool
  WritesReport() const
  {
    return m_ReportFile.has_value();
  }

  /** The grid and native header of any image. */
  core::VolumeHeader
  HeaderOf(const std::string & path) const;

  /** Opens an input, and keeps outputs off its files. */
  std::shared_ptr<core::VolumeReader>
  Open(const std::string & role, const std::string & path, core::ReadOptions options);

  /** Keeps outputs off an image, its data files included. */
  void
  ReadsImage(const std::string & role, const std::string & path);
  /** The same for any one file. */
  void
  Reads(const std::string & role, const std::string & path);
  /** Claims the files of an output. It may replace whole inputs of the role `inPlaceOf`. */
  void
  Writes(const std::string & role, const std::vector<std::string> & files, const std::string & inPlaceOf = "");

  /** The file takes its name in Finish(). */
  Output &
  Create(const std::string &        role,
         const std::string &        path,
         const core::VolumeHeader & header,
         const std::string &        inPlaceOf = "",
         core::WriteOptions         options = {});
  /** The main output, OUT, which may replace IN; and its mask, if that is asked for. */
  Output &
  CreateResult(const FilterJob & job, const core::VolumeHeader & header, double scale = 1);

  /** The same for a file that is no image. */
  const core::File &
  CreatePlain(const std::string & role, const std::string & path);

  void
  Note(std::string line)
  {
    report.notes.push_back(std::move(line));
  }
  /** Once, however often it is given. */
  void
  Warn(const core::Advice & doubt);

  /** Commits the outputs, and the report's file. */
  Report
  Finish();

  Report report;
  /** What the report's file holds beside the report. */
  Record              details;
  std::vector<Record> inputs;

private:
  struct Claim
  {
    std::string              role;
    std::vector<std::string> files;
    bool                     written = false;
    std::string              inPlaceOf;
  };

  /** Null for a file. */
  std::shared_ptr<const core::HeldVolume>
  Held(const std::string & path) const;

  void
  Add(const Claim & claim);

  const Job &                      m_Job;
  std::optional<core::PendingFile> m_ReportFile;
  std::list<core::PendingFile>     m_Files;
  int                              m_Listed = 0;
  std::vector<Claim>               m_Claims;
  std::list<Output>                m_Outputs;
};

inline void
Append(const core::File & file, const std::string & text)
{
  file.Write(file.Size(), text.data(), static_cast<core::Index>(text.size()));
}

/** Equal for two spellings of one file's name, whether or not it exists yet. */
std::string
ResolvedPath(const std::string & path);

} // namespace jdti::jobs

#endif
