#include "Options.h"

#include <algorithm>
#include <filesystem>
#include <iostream>

#include <unistd.h>

namespace jdti::cli
{
namespace
{

// In the order of the enumerations.
const std::vector<std::string> OrderNames{ "upper", "lower", "diagonal" };
const std::vector<std::string> FrameNames{ "voxel", "fsl", "ras", "lps" };

template <typename TEnum>
std::optional<TEnum>
FromName(const std::vector<std::string> & names, const std::string & name)
{
  const auto found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? std::nullopt : std::optional(static_cast<TEnum>(found - names.begin()));
}

} // namespace

std::string
ResolvedPath(const std::string & path)
{
  // A path that cannot be followed gets its error when it is opened.
  std::error_code error;
  const auto      full = std::filesystem::weakly_canonical("." / std::filesystem::path(path), error);
  return error ? path : full.string();
}

void
RunOptions::Declare(Usage & usage, bool writesFiles)
{
  usage.Integer("--threads", "N", { 0, 1024 }, m_Threads, "Threads to use; 0 means 1 (default: every core)");
  if (writesFiles)
  {
    usage.Flag("--force", m_Force, "Replace an existing output");
  }
  usage.Flag("--quiet", m_Quiet, "Print no notes and no progress");
}

core::Execution
RunOptions::Execution() const
{
  core::Execution execution{ Writing().threads, {} };
  if (!m_Quiet && isatty(STDERR_FILENO) != 0)
  {
    // The cursor goes back to the start of the line, so that the next note, or the prompt, covers the figure.
    execution.progress = [](double fraction) {
      std::cerr << std::to_string(static_cast<int>(100 * fraction)) + "%  \r";
    };
  }
  return execution;
}

core::WriteOptions
RunOptions::Writing() const
{
  core::WriteOptions options;
  options.overwrite = m_Force;
  options.threads = m_Threads ? static_cast<unsigned>(std::max<std::int64_t>(*m_Threads, 1)) : 0;
  return options;
}

void
RunOptions::Note(const std::string & line) const
{
  if (!m_Quiet)
  {
    std::cerr << "jdti: " + line + "\n";
  }
}

void
LayoutOptions::Declare(Usage & usage)
{
  usage.Choice("--order",
               OrderNames,
               m_Order,
               "The input's component order, in place of detection:\nupper xx xy xz yy yz zz (FSL), lower xx xy yy xz "
               "yz zz (ANTs, DIPY),\ndiagonal xx yy zz xy xz yz (MRtrix)");
  usage.Choice("--frame", FrameNames, m_Frame, "The axes of the input's components, in place of detection");
}

core::ReadOptions
LayoutOptions::Reading(const RunOptions & run) const
{
  core::ReadOptions options;
  options.order = FromName<Order>(OrderNames, m_Order);
  options.frame = FromName<Frame>(FrameNames, m_Frame);
  options.threads = run.Writing().threads;
  return options;
}

void
FloorOption::Declare(Usage & usage)
{
  Declare(usage,
          "auto",
          "Raise eigenvalues under this, in the file's unit. auto (default) is a tenth of the median\nmean "
          "diffusivity; with 0, tensors that are not positive definite have no weight");
}

void
FloorOption::Declare(Usage & usage, const std::string & byDefault, const std::string & help)
{
  m_Text = byDefault;
  usage.Text("--floor", "auto|VALUE", m_Text, help);
}

std::optional<double>
FloorOption::Value() const
{
  return m_Text == "auto" ? std::nullopt : std::optional(ParseNumber("--floor", m_Text, NotNegative));
}

} // namespace jdti::cli
