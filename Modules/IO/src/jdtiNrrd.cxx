#include "jdtiFormats.h"
namespace jdti::core
{
NativeHeader
ParseNrrd(const File & file)
{
  throw FileError(file.Name(), "NRRD is not read yet");
}
NativeHeader
ParseMetaImage(const File & file)
{
  throw FileError(file.Name(), "MetaImage is not read yet");
}
std::string
RenderNrrd(const OutputPlan & plan, const WrittenData &)
{
  throw FileError(plan.headerPath, "NRRD is not written yet");
}
std::string
RenderMetaImage(const OutputPlan & plan, const WrittenData &)
{
  throw FileError(plan.headerPath, "MetaImage is not written yet");
}
} // namespace jdti::core
