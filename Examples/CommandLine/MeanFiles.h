#ifndef MeanFiles_h
#define MeanFiles_h

#include "jdtiVolumeFile.h"

namespace jdti::cli
{

/** The files of --mean-in and --mean-out, kept on the grid and in the frame of the covariances. */
struct MeanFiles
{
  struct Names
  {
    std::string input;
    std::string output;
  };

  /** Throws a UsageError, before any file is opened. */
  static void
  CheckNames(const Names & means, const Names & covariances);

  MeanFiles(const Names &              names,
            const std::string &        covariancePath,
            const core::VolumeHeader & covariances,
            const core::Index3 &       factor,
            const core::ReadOptions &  reading,
            const core::WriteOptions & writing);

  std::unique_ptr<core::VolumeReader> reader;
  core::VolumeWriter                  writer;
};

} // namespace jdti::cli

#endif
