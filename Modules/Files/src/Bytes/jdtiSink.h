#ifndef jdtiSink_h
#define jdtiSink_h

#include "jdtiExecution.h"
#include "jdtiFile.h"
#include "Bytes/jdtiStorage.h"

namespace jdti::core
{

/** What a file is made of: a header, then planes of equal size, which all grow together as slabs come. */
struct SinkLayout
{
  Encoding encoding = Encoding::Raw;
  Index    headerBytes = 0;
  /** Whether the header is inside the compressed stream, as in .nii.gz. */
  bool  headerEncoded = false;
  Index planes = 1;
  Index planeBytes = 0;
};

/** Puts slabs into a file. */
class Sink
{
public:
  virtual ~Sink() = default;

  /** The next `bytes` of each plane, which lie one after another in memory. */
  virtual void
  Append(const char * data, Index bytes) = 0;

  /** After the last slab; without a header that is outside the stream. */
  virtual Index
  EncodedBytes() const = 0;

  virtual void
  Finish(const std::string & header) = 0;
};

/** The file must outlive the sink. */
std::unique_ptr<Sink>
MakeSink(const File & file, const SinkLayout & layout, const Execution & execution);

std::unique_ptr<Sink>
MakeDeflateSink(const File & file, const SinkLayout & layout, const Execution & execution);

} // namespace jdti::core

#endif
