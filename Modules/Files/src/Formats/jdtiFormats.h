#ifndef jdtiFormats_h
#define jdtiFormats_h

#include "Bytes/jdtiDecoder.h"
#include "Formats/jdtiOutputPlan.h"

// Each format's header, to and from bytes. The parsers throw FileError.
namespace jdti::core
{

/** Leaves the storage's files and encoding to the caller. */
NativeHeader
ParseNifti(const std::string & path, Decoder & bytes);

NativeHeader
ParseNrrd(const File & file);

NativeHeader
ParseMetaImage(const File & file);

NativeHeader
ParseMRtrix(const File & file, Encoding encoding);

NativeHeader
ParseVTK(const File & file);

/** What is known only when the data have been written. It never changes the length of a header. */
struct WrittenData
{
  OrderEvidence evidence;
  Index         compressedBytes = 0;
};

std::string
RenderNifti(const OutputPlan & plan, const WrittenData & written);

std::string
RenderNrrd(const OutputPlan & plan, const WrittenData & written);

std::string
RenderMetaImage(const OutputPlan & plan, const WrittenData & written);

std::string
RenderMRtrix(const OutputPlan & plan, const WrittenData & written);

} // namespace jdti::core

#endif
