#ifndef JDTI_HAS_ISAL

#  include "Bytes/jdtiCodec.h"

#  ifdef JDTI_HAS_ITK_ZLIB
#    include "itk_zlib.h"
#  else
#    include <zlib.h>
#  endif

#  include <stdexcept>

namespace jdti::core
{
namespace
{

void
CheckStarted(int status)
{
  if (status == Z_MEM_ERROR)
  {
    throw std::bad_alloc();
  }
  if (status != Z_OK)
  {
    throw std::runtime_error("the zlib that was loaded is not of the version that was built against");
  }
}

void
Point(z_stream & stream, const CodecBuffer & input, const CodecBuffer & output)
{
  stream.next_in = reinterpret_cast<Bytef *>(input.next);
  stream.avail_in = input.left;
  stream.next_out = reinterpret_cast<Bytef *>(output.next);
  stream.avail_out = output.left;
}

class ZlibInflater : public StreamInflater
{
public:
  explicit ZlibInflater(bool gzip) { CheckStarted(inflateInit2(&m_Stream, MAX_WBITS + (gzip ? 16 : 0))); }
  ~ZlibInflater() override { inflateEnd(&m_Stream); }

  Status
  Inflate(CodecBuffer & input, CodecBuffer & output) override
  {
    Point(m_Stream, input, output);
    const int status = inflate(&m_Stream, Z_NO_FLUSH);
    input = { reinterpret_cast<char *>(m_Stream.next_in), m_Stream.avail_in };
    output = { reinterpret_cast<char *>(m_Stream.next_out), m_Stream.avail_out };
    switch (status)
    {
      case Z_OK:
      case Z_BUF_ERROR:
        return Status::Unfinished;
      case Z_STREAM_END:
        return Status::Finished;
      case Z_MEM_ERROR:
        throw std::bad_alloc();
      default:
        // Only its message tells the two apart.
        const std::string_view message = m_Stream.msg != nullptr ? m_Stream.msg : "";
        return message == "incorrect data check" || message == "incorrect length check" ? Status::WrongChecksum
                                                                                        : Status::Corrupt;
    }
  }

private:
  z_stream m_Stream{};
};

class ZlibDeflater : public BlockDeflater
{
public:
  ZlibDeflater() { CheckStarted(deflateInit2(&m_Stream, Z_BEST_SPEED, Z_DEFLATED, -MAX_WBITS, 8, Z_DEFAULT_STRATEGY)); }
  ~ZlibDeflater() override { deflateEnd(&m_Stream); }

  std::string_view
  Deflate(const char * data, Index bytes) override
  {
    deflateReset(&m_Stream);
    Point(m_Stream, { const_cast<char *>(data), static_cast<std::uint32_t>(bytes) }, { m_Output, sizeof(m_Output) });
    if (deflate(&m_Stream, Z_FULL_FLUSH) != Z_OK || m_Stream.avail_out == 0)
    {
      throw std::runtime_error("zlib failed to compress a block");
    }
    return { m_Output, sizeof(m_Output) - m_Stream.avail_out };
  }

private:
  z_stream m_Stream{};
  char     m_Output[LargestBlock + LargestBlock / 4];
};

} // namespace

std::unique_ptr<StreamInflater>
MakeStreamInflater(bool gzip)
{
  return std::make_unique<ZlibInflater>(gzip);
}

std::unique_ptr<BlockDeflater>
MakeBlockDeflater()
{
  return std::make_unique<ZlibDeflater>();
}

std::uint32_t
Checksum(bool gzip, const char * data, Index bytes)
{
  const auto * start = reinterpret_cast<const Bytef *>(data);
  const auto   count = static_cast<uInt>(bytes);
  return static_cast<std::uint32_t>(gzip ? crc32(0, start, count) : adler32(1, start, count));
}

} // namespace jdti::core

#endif
