#ifndef jdtiDataBytes_h
#define jdtiDataBytes_h

#include "Bytes/jdtiStorage.h"
#include "System/jdtiMapping.h"

namespace jdti::core
{

/** Random access to the decoded bytes of an image. A plain file is used where it lies. Any other is decoded once, into
 * memory if it fits under the limit, and otherwise into a scratch file. */
class DataBytes
{
public:
  /** Throws FileError if the files hold fewer bytes, before it takes memory for them. */
  DataBytes(const std::string & path, const Storage & storage, Index bytes, Index memoryLimit, unsigned threads);

  void
  Copy(Index offset, void * data, Index bytes) const;

  using Runs = ByteRuns;

  ByteWindow
  Map(const Runs & runs, Index alignment) const;

private:
  File  m_File;
  Index m_Start = 0;
  /** The whole file, if it is small. */
  std::shared_ptr<const char> m_Mapped;
  /** The bytes, if they were decoded into memory. */
  std::shared_ptr<void> m_Memory;
};

} // namespace jdti::core

#endif
