#ifndef jdtiScanFile_h
#define jdtiScanFile_h

#include "jdtiFilterJobs.h"
#include "jdtiGradientFile.h"
#include "jdtiSource.h"

namespace jdti::jobs
{

/** A diffusion-weighted scan with its table. */
struct ScanFile : core::TableRead
{
  /** Its slices have the indices of the image `gridPath`. */
  ScanFile(Work &              work,
           const std::string & role,
           const std::string & path,
           const TableNames &  names,
           const std::string & gridPath)
    : name(path)
  {
    if (names.bValues.empty() != names.directions.empty() || (!names.rows.empty() && !names.bValues.empty()))
    {
      throw WrongCall("--bval and --bvec go together; give both, or --grad, or none");
    }
    // A fault of the table should not wait for the scan to be unpacked.
    TableRead::operator=(
      core::ReadGradientTable(path, work.HeaderOf(path), { names.bValues, names.directions, names.rows }));
    for (const std::string & file : files)
    {
      work.Reads("the gradient table", file);
      name += (&file == files.data() ? " with " : " and ") + file;
    }
    std::tie(reader, signals) =
      OpenOnGrid(work, role, path, work.ReadOptions({}, core::Content::Channels, 2), gridPath);
  }

  /** For errors. */
  std::string                         name;
  std::shared_ptr<core::VolumeReader> reader;
  Slices                              signals;
};

/** The work of the job, on what is already open. There may be no scan. */
void
Denoise(Work &                  work,
        const DenoiseJob &      job,
        Source &                source,
        std::optional<ScanFile> scan,
        Output &                result,
        const core::Execution & execution);

} // namespace jdti::jobs

#endif
