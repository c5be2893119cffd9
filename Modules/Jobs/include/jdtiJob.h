#ifndef jdtiJob_h
#define jdtiJob_h

#include "jdtiAdvice.h"
#include "jdtiConventions.h"
#include "jdtiFileConvention.h"
#include "jdtiRecord.h"
#include "jdtiVolumeView.h"

#include <functional>
#include <optional>
#include <map>
#include <memory>

namespace jdti::core
{
struct HeldVolume;
struct VolumeHeader;
} // namespace jdti::core

namespace jdti::jobs
{

// A job is one operation from files to files: a struct of settings, and a function Run() that takes it. A failure is an
// exception, and leaves no output.

/** Settings that cannot be used, whatever the files hold. */
class WrongCall : public std::invalid_argument
{
public:
  using std::invalid_argument::invalid_argument;
};

/** What every job has. Empty names and empty values stand for the default throughout. */
struct Job
{
  std::optional<std::int64_t> threads;
  /** Slabs are made thin enough to stay near this. */
  std::optional<std::int64_t> megabytes;
  bool                        overwrite = false;
  /** Told the finished fraction, on the calling thread. It stops the job by throwing. */
  std::function<void(double)> progress;
  /** Told a note that cannot wait for the report, such as the size of a very large output. */
  std::function<void(const std::string &)> announce;
  /** A JSON file for the report, and the call as it should stand there. */
  std::string report;
  Record      call;
  /** Volumes that are read in place of the files of these names. */
  std::map<std::string, std::shared_ptr<const core::HeldVolume>> held;
  /** Outputs of these names stay in the memory that each function gives: the whole volume, in the header's order. */
  std::map<std::string, std::function<core::VolumeView(const core::VolumeHeader &)>> kept;
};

/** How tensor files are read. */
struct Reading
{
  std::string mask;
  /** Nothing is the automatic floor. */
  std::optional<double> floor;
  std::optional<Order>  order;
  std::optional<Frame>  frame;
  /** Takes the frame that the anatomy supports. */
  bool automaticFrame = false;
  /** With no floor given: apply none, and find only the background. */
  bool asTheyAre = false;
};

/** A job from one volume to another. */
struct FilterJob : Job
{
  std::string input;
  std::string output;
  /** For the output's foreground. */
  std::string maskOutput;
  Reading     reading;
  /** The layout of the output, in place of the input's. */
  std::optional<FileConvention> convention;
};

struct Report
{
  /** For people: the result itself, where that is no file, and then what was found on the way. */
  std::string               text;
  std::vector<std::string>  notes;
  std::vector<core::Advice> warnings;
  /** For programs: the result itself, and the whole of what a report's file holds. */
  Record found;
  Record whole;
};

} // namespace jdti::jobs

#endif
