#ifndef jdtiCodec_h
#define jdtiCodec_h

#include "jdtiBox.h"

#include <cstdint>
#include <memory>
#include <string_view>

// Deflate, by ISA-L where the build has it, which is several times faster, and otherwise by zlib.
namespace jdti::core
{

/** Bytes that a codec consumes or fills from the front. */
struct CodecBuffer
{
  char *        next = nullptr;
  std::uint32_t left = 0;
};

/** Inflates one gzip member or zlib stream. */
class StreamInflater
{
public:
  enum class Status
  {
    Unfinished,
    Finished,
    WrongChecksum,
    Corrupt
  };

  virtual ~StreamInflater() = default;

  /** The first input must hold the whole header. */
  virtual Status
  Inflate(CodecBuffer & input, CodecBuffer & output) = 0;
};

std::unique_ptr<StreamInflater>
MakeStreamInflater(bool gzip);

/** Turns a block into deflate that ends on a whole byte and refers to nothing before it, so that such pieces can be
 * joined in any order into one ordinary stream. */
class BlockDeflater
{
public:
  static constexpr Index LargestBlock = Index{ 1 } << 18;

  virtual ~BlockDeflater() = default;

  /** The result lasts until the next call. */
  virtual std::string_view
  Deflate(const char * data, Index bytes) = 0;
};

std::unique_ptr<BlockDeflater>
MakeBlockDeflater();

/** Measured numbers repeat nothing but their background of zeros, so a search for repeats only takes time. This codes
 * the bytes and the runs of zeros of such blocks, several times faster and as small, and leaves others to the library.
 */
std::unique_ptr<BlockDeflater>
MakeNoiseDeflater();

/** Gzip's CRC-32, or zlib's Adler-32. */
std::uint32_t
Checksum(bool gzip, const char * data, Index bytes);

} // namespace jdti::core

#endif
