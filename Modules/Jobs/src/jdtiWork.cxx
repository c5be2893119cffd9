#include "jdtiWork.h"

#include "jdtiFile.h"

#include <filesystem>

namespace jdti::jobs
{
namespace
{

bool
OneFile(const std::string & a, const std::string & b)
{
  return ResolvedPath(a) == ResolvedPath(b);
}

} // namespace

using core::Index;

std::string
ResolvedPath(const std::string & path)
{
  // A path that cannot be followed gets its error when it is opened.
  std::error_code error;
  const auto      full = std::filesystem::weakly_canonical("." / std::filesystem::u8path(path), error);
  return error ? path : full.u8string();
}

core::Execution
Work::Silent() const
{
  return { m_Job.threads ? static_cast<unsigned>(std::max<std::int64_t>(*m_Job.threads, 1)) : 0, {} };
}

Index
Work::SlabMemory() const
{
  // A quarter is for the readers, and the rest for the kernels' tiles, compression and the program itself.
  return m_Job.megabytes ? (*m_Job.megabytes << 20) / 2 : core::UsableMemory() / 4;
}

core::ReadOptions
Work::ReadOptions(const Reading & reading, core::Content content, int readers) const
{
  core::ReadOptions options;
  options.content = content;
  options.order = reading.order;
  options.frame = reading.frame;
  options.memoryLimit = (m_Job.megabytes.value_or(0) << 20) / 4 / readers;
  options.threads = Silent().threads;
  return options;
}

core::WriteOptions
Work::WriteOptions() const
{
  core::WriteOptions options;
  options.overwrite = m_Job.overwrite;
  options.threads = Silent().threads;
  return options;
}

void
Work::Add(const Claim & claim)
{
  for (const Claim & other : m_Claims)
  {
    if (!claim.written && !other.written && other.role == claim.role && other.files == claim.files)
    {
      return;
    }
    const Claim & output = claim.written ? claim : other;
    const Claim & input = claim.written ? other : claim;
    if (!output.written ||
        (!input.written && output.inPlaceOf == input.role && OneFile(claim.files[0], other.files[0])))
    {
      continue;
    }
    for (const std::string & file : output.files)
    {
      if (std::any_of(input.files.begin(), input.files.end(), [&](const auto & own) { return OneFile(file, own); }))
      {
        throw WrongCall(file + ": would hold both " + other.role + " and " + claim.role +
                        "; give each a file of its own, under another name");
      }
    }
  }
  m_Claims.push_back(claim);
}

void
Work::ReadsImage(const std::string & role, const std::string & path)
{
  Add({ role, core::FilesOfImage(path), false, "" });
}

void
Work::Reads(const std::string & role, const std::string & path)
{
  Add({ role, { path }, false, "" });
}

void
Work::Writes(const std::string & role, const std::vector<std::string> & files, const std::string & inPlaceOf)
{
  Add({ role, files, true, inPlaceOf });
  for (const std::string & file : files)
  {
    if (!m_Job.overwrite && core::FileExists(file))
    {
      throw core::Refusal({ "exists", file + ": already exists", "give {force} to replace it" });
    }
  }
}

Output &
Work::Create(const std::string &        role,
             const std::string &        path,
             const core::VolumeHeader & header,
             const std::string &        inPlaceOf)
{
  Writes(role, core::FilesToWrite(path, header, WriteOptions()), inPlaceOf);
  return m_Outputs.emplace_back(path, header, WriteOptions());
}

Output &
Work::CreateResult(const FilterJob & job, const core::VolumeHeader & header, std::optional<core::WriteOptions> options)
{
  options = options.value_or(WriteOptions());
  Writes("OUT", core::FilesToWrite(job.output, header, *options), "IN");
  return m_Outputs.emplace_back(job.output, header, *options);
}

Report
Work::Finish()
{
  // The main output comes last, so that whoever waits for it finds the others there.
  std::for_each(m_Outputs.rbegin(), m_Outputs.rend(), [](Output & output) { output.writer.Commit(); });
  return report;
}

} // namespace jdti::jobs
