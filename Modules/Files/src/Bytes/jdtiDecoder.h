#ifndef jdtiDecoder_h
#define jdtiDecoder_h

#include "jdtiFile.h"
#include "Bytes/jdtiStorage.h"

namespace jdti::core
{

/** The decoded bytes of a file, from start to end. */
class Decoder
{
public:
  virtual ~Decoder() = default;

  /** Fewer bytes only at the end of the stream. */
  virtual Index
  Read(char * data, Index bytes) = 0;

  /** At the end of the numbers: throws unless a checksum is there and right, or if text holds further numbers. */
  virtual void
  Verify()
  {}

  /** Returns how many bytes there were to skip. */
  Index
  Skip(Index bytes);
};

/** The file must outlive the decoder. `type` is what text is decoded to. */
std::unique_ptr<Decoder>
MakeDecoder(const File & file, Index offset, Encoding encoding, StoredType type = StoredType::Float64);

bool
IsGzip(const File & file, Index offset = 0);

} // namespace jdti::core

#endif
