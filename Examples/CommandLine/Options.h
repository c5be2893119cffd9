#ifndef Options_h
#define Options_h

#include "Command.h"
#include "jdtiCenter.h"
#include "jdtiExecution.h"
#include "jdtiVolumeFile.h"

namespace jdti::cli
{

/** Equal for two spellings of one file's name, whether or not it exists yet. */
std::string
ResolvedPath(const std::string & path);

/** --threads, --quiet and --force. */
class RunOptions
{
public:
  void
  Declare(Usage & usage, bool writesFiles = true);

  /** With progress on standard error, where that is a terminal. */
  core::Execution
  Execution() const;
  core::WriteOptions
  Writing() const;
  /** A line on standard error, unless --quiet. */
  void
  Note(const std::string & line) const;

private:
  std::optional<std::int64_t> m_Threads;
  bool                        m_Quiet = false;
  bool                        m_Force = false;
};

/** --order and --frame. */
class LayoutOptions
{
public:
  void
  Declare(Usage & usage);

  core::ReadOptions
  Reading(const RunOptions & run) const;

private:
  std::string m_Order;
  std::string m_Frame;
};

/** --floor. */
class FloorOption
{
public:
  void
  Declare(Usage & usage);
  /** For a command with a default of its own. */
  void
  Declare(Usage & usage, const std::string & byDefault, const std::string & help);

  /** Nothing for auto. */
  std::optional<double>
  Value() const;

private:
  std::string m_Text = "auto";
};

} // namespace jdti::cli

#endif
