#include "jdtiWork.h"

#include "jdtiInstructionSet.h"
#include "jdtiWords.h"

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

/** Whether a pattern such as sub*.nii could have given the two names, in this order. */
bool
NamedAlike(const std::string & a, const std::string & b)
{
  const auto [headA, headB] = std::mismatch(a.begin(), a.end(), b.begin(), b.end());
  const auto [tailA, tailB] =
    std::mismatch(a.rbegin(), std::reverse_iterator(headA), b.rbegin(), std::reverse_iterator(headB));
  const std::string ownA(headA, tailA.base());
  const std::string ownB(headB, tailB.base());
  const bool        numbers = (ownA + ownB).find_first_not_of("0123456789") == std::string::npos;
  const bool        sharedStem = headA != a.begin() && headA[-1] != '/' && tailA != a.rbegin();
  return a != b && (numbers || (a < b && sharedStem && !ownA.empty() && !ownB.empty()));
}

/** A scanner's sidecar has the name that a report is likeliest to be given. */
bool
IsOthersJson(const std::string & path)
{
  std::error_code error;
  if (!std::filesystem::is_regular_file(std::filesystem::u8path(path), error))
  {
    return false;
  }
  const std::string text = core::File::Open(path, path).ReadText(1 << 24);
  const auto        has = [&text](const char * key) { return text.find(key) != std::string::npos; };
  const bool        json = text.find_first_of("{[") < 8 || (core::HasEnding(path, ".json") && !text.empty());
  return json && !(has("\"instruction_set\"") && has("\"warnings\""));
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

void
Output::Write(const core::VolumeView & buffer)
{
  if (empty && core::HasForeground(buffer))
  {
    empty.reset();
  }
  if (mask != nullptr)
  {
    const core::VolumeView foreground = mask->Buffer(buffer.box[2]);
    core::MarkForeground(buffer, negligible, foreground);
    mask->Write(foreground);
  }
  if (writer)
  {
    writer->Write(buffer);
  }
}

Work::Work(const Job & job)
  : m_Job(job)
{
  if (!job.report.empty())
  {
    if (IsOthersJson(job.report))
    {
      throw core::FileError(
        job.report, "is a JSON file but no report of jdti's, and is never replaced by one; give --report another name");
    }
    Writes("--report", { job.report });
    m_ReportFile.emplace(job.report, job.overwrite);
  }
}

void
Work::Warn(const core::Advice & doubt)
{
  if (std::none_of(
        report.warnings.begin(), report.warnings.end(), [&](const auto & old) { return old.cause == doubt.cause; }))
  {
    report.warnings.push_back(doubt);
  }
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
  options.automaticFrame = reading.automaticFrame;
  options.memoryLimit = (m_Job.megabytes.value_or(0) << 20) / 4 / readers;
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

std::shared_ptr<const core::HeldVolume>
Work::Held(const std::string & path) const
{
  const auto found = m_Job.held.find(path);
  return found == m_Job.held.end() ? nullptr : found->second;
}

core::VolumeHeader
Work::HeaderOf(const std::string & path) const
{
  return Held(path) ? Held(path)->header : core::ReadHeader(path);
}

std::shared_ptr<core::VolumeReader>
Work::Open(const std::string & role, const std::string & path, core::ReadOptions options)
{
  options.held = Held(path);
  auto reader = std::make_shared<core::VolumeReader>(path, options);
  ReadsImage(role, path);
  return reader;
}

void
Work::ReadsImage(const std::string & role, const std::string & path)
{
  if (const auto held = Held(path); !held)
  {
    Add({ role, core::FilesOfImage(path), false, "" });
  }
  else if (!held->files.empty())
  {
    Add({ "a part of " + role, held->files, false, "" });
  }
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
             const std::string &        inPlaceOf,
             core::WriteOptions         options)
{
  if (const auto kept = m_Job.kept.find(path); kept != m_Job.kept.end())
  {
    const core::VolumeView stored = kept->second(header);
    const bool             ordered = header.content == core::Content::Tensor && stored.Components() == 6;
    m_Outputs.emplace_back().memory = ordered ? SelectComponents(stored, core::ComponentPlaces(header.order)) : stored;
    return m_Outputs.back();
  }
  options.overwrite = m_Job.overwrite;
  options.threads = Silent().threads;
  Writes(role, core::FilesToWrite(path, header, options), inPlaceOf);
  // A slip in a size or a spacing should show before the disk is full.
  const core::Index3 & size = header.grid.size;
  if (const Index gigabytes = core::VoxelCount(core::WholeBox(size)) / 1000 * header.BytesPerVoxel() / 1000000;
      gigabytes >= 8 && m_Job.announce)
  {
    m_Job.announce(path + ": will have " + core::Joined(size, "x") + " voxels, which are " + std::to_string(gigabytes) +
                   " GB before any compression");
  }
  details.Set("outputs/" + std::to_string(m_Listed++), path);
  m_Outputs.emplace_back().writer.emplace(path, header, options);
  return m_Outputs.back();
}

Output &
Work::CreateResult(const FilterJob & job, const core::VolumeHeader & header, double scale)
{
  if (!job.overwrite && core::FileExists(job.output) && NamedAlike(job.input, job.output))
  {
    throw core::FileError(job.output,
                          "already exists, and is named like a second input; the second name is the output, so take "
                          "one input at a time, in a loop");
  }
  Output & result = Create("OUT", job.output, header, "IN", { false, 0, job.convention, scale });
  result.empty = core::EmptyResult(!job.reading.mask.empty(), /*resampled=*/false).About(job.output);
  if (!job.maskOutput.empty())
  {
    result.mask = &Create("--mask-out", job.maskOutput, header.Holding(core::Content::Mask));
  }
  return result;
}

const core::File &
Work::CreatePlain(const std::string & role, const std::string & path)
{
  Writes(role, { path });
  details.Set("outputs/" + std::to_string(m_Listed++), path);
  return m_Files.emplace_back(path, m_Job.overwrite).Contents();
}

Report
Work::Finish()
{
  for (const Output & output : m_Outputs)
  {
    if (output.empty)
    {
      Warn(*output.empty);
    }
    if (const auto caveat = output.writer ? output.writer->Caveat() : std::nullopt)
    {
      Note(caveat->Worded(core::FrontEnd::CommandLine));
    }
  }
  Record & all = report.whole;
  all.Set("version", JDTI_VERSION);
  all.Set("", m_Job.call);
  all.Set("instruction_set", core::NameOf(core::ActiveInstructionSet()));
  all.Set("", details);
  all.Set("inputs", inputs);
  all.Set("", report.found);
  all.Set("notes", report.notes);
  std::vector<Record> warnings(report.warnings.size());
  for (std::size_t i = 0; i < warnings.size(); ++i)
  {
    warnings[i].Set("topic", report.warnings[i].topic);
    warnings[i].Set("message", report.warnings[i].Worded(core::FrontEnd::CommandLine));
  }
  all.Set("warnings", warnings);
  if (m_ReportFile)
  {
    Append(m_ReportFile->Contents(), all.Json());
  }
  for (core::PendingFile & file : m_Files)
  {
    file.Commit();
  }
  // The main output is the last volume, so that whoever waits for it finds the others there.
  for (auto output = m_Outputs.rbegin(); output != m_Outputs.rend(); ++output)
  {
    if (output->writer)
    {
      output->writer->Commit();
    }
  }
  if (m_ReportFile)
  {
    m_ReportFile->Commit();
  }
  return report;
}

} // namespace jdti::jobs
