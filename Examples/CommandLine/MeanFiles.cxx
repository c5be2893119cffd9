#include "MeanFiles.h"

#include "TensorSource.h"
#include "jdtiFile.h"
#include "jdtiFrame.h"

namespace jdti::cli
{
namespace
{

/** Equal for files of one format. */
std::string
FormatOf(const std::string & path)
{
  if (core::HasEnding(path, ".nrrd") || core::HasEnding(path, ".nhdr"))
  {
    return "NRRD";
  }
  return core::HasEnding(path, ".mha") || core::HasEnding(path, ".mhd") ? "MetaImage" : "NIfTI";
}

/** A writer may turn components to suit another format, and would turn means and covariances differently. */
void
CheckSameFormat(const std::string & input, const std::string & output)
{
  if (FormatOf(input) != FormatOf(output))
  {
    throw UsageError(output + ": must be " + FormatOf(input) + " like " + input +
                     ", so that means and covariances stay in one frame");
  }
}

std::unique_ptr<core::VolumeReader>
OpenMeans(const std::string &        path,
          core::ReadOptions          reading,
          const core::VolumeHeader & covariances,
          const std::string &        covariancePath)
{
  reading.content = core::Content::Vector;
  reading.order.reset();
  auto means = OpenOnGrid(path, reading, covariances.grid, covariancePath);
  if (means->Description().frameBasis == core::Basis::Stated &&
      !core::SameFrame(means->Header().componentsToRAS, covariances.componentsToRAS))
  {
    throw std::runtime_error(path + ": states another frame than that of " + covariancePath +
                             "; convert the covariances to it or, if the two do share one, name it with --frame");
  }
  return means;
}

core::VolumeHeader
OutputHeader(const std::string &   path,
             core::VolumeHeader    header,
             const core::Matrix3 & covariancesToRAS,
             const core::Index3 &  factor)
{
  header.grid = core::DownsampledGrid(header.grid, factor);
  if (FormatOf(path) == "NRRD" && !core::SameFrame(header.componentsToRAS, covariancesToRAS))
  {
    // NRRD output states its frame, which is that of the covariances. Given the old header, the writer would turn the
    // vectors to the frame that was only assumed for it.
    header.native.reset();
    header.componentsToRAS = covariancesToRAS;
  }
  return header;
}

} // namespace

void
MeanFiles::CheckNames(const Names & means, const Names & covariances)
{
  if (ResolvedPath(covariances.output) == ResolvedPath(means.output))
  {
    throw UsageError(means.output + ": is named for both the covariances and the means; give --mean-out another name");
  }
  CheckSameFormat(covariances.input, covariances.output);
  CheckSameFormat(means.input, means.output);
}

MeanFiles::MeanFiles(const Names &              names,
                     const std::string &        covariancePath,
                     const core::VolumeHeader & covariances,
                     const core::Index3 &       factor,
                     const core::ReadOptions &  reading,
                     const core::WriteOptions & writing)
  : reader(OpenMeans(names.input, reading, covariances, covariancePath))
  , writer(names.output, OutputHeader(names.output, reader->Header(), covariances.componentsToRAS, factor), writing)
{}

} // namespace jdti::cli
