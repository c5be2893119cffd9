#ifndef jdtiMapping_h
#define jdtiMapping_h

#include "jdtiFile.h"

#include <memory>

// Files in memory without a copy. Touching a part that has been cut off the file raises a signal, so a process that is
// not ours (see ClaimProcess) gets nothing here, and its caller copies.
namespace jdti::core
{

/** Equal runs of bytes, evenly spaced. */
struct ByteRuns
{
  Index first;
  Index bytes;
  Index count;
  Index period;
};

struct ByteWindow
{
  /** The start of the first run; null where the runs cannot be had without a copy. */
  std::shared_ptr<const void> data;
  /** In memory, from one run to the next. */
  Index period = 0;
};

/** The first bytes of a file, which take memory as they are touched, or null. */
std::shared_ptr<const char>
MapStart(const File & file, Index bytes);

/** Runs that will all be read at once. */
ByteWindow
MapRuns(const File & file, const ByteRuns & runs);

} // namespace jdti::core

#endif
