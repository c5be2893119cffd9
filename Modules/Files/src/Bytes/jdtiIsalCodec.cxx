#ifdef JDTI_HAS_ISAL

#  include "Bytes/jdtiCodec.h"

#  include <isa-l/crc.h>
#  include <isa-l/igzip_lib.h>

#  include <stdexcept>

namespace jdti::core
{
namespace
{

class IsalInflater : public StreamInflater
{
public:
  explicit IsalInflater(bool gzip)
  {
    isal_inflate_init(&m_State);
    m_State.crc_flag = gzip ? ISAL_GZIP : ISAL_ZLIB;
  }

  Status
  Inflate(CodecBuffer & input, CodecBuffer & output) override
  {
    m_State.next_in = reinterpret_cast<std::uint8_t *>(input.next);
    m_State.avail_in = input.left;
    m_State.next_out = reinterpret_cast<std::uint8_t *>(output.next);
    m_State.avail_out = output.left;
    const int status = isal_inflate(&m_State);
    input = { reinterpret_cast<char *>(m_State.next_in), m_State.avail_in };
    output = { reinterpret_cast<char *>(m_State.next_out), m_State.avail_out };
    if (status != ISAL_DECOMP_OK)
    {
      return status == ISAL_INCORRECT_CHECKSUM ? Status::WrongChecksum : Status::Corrupt;
    }
    return m_State.block_state == ISAL_BLOCK_FINISH ? Status::Finished : Status::Unfinished;
  }

private:
  inflate_state m_State{};
};

class IsalDeflater : public BlockDeflater
{
public:
  std::string_view
  Deflate(const char * data, Index bytes) override
  {
    isal_deflate_stateless_init(&m_Stream);
    m_Stream.level = 1;
    m_Stream.level_buf = m_Workspace;
    m_Stream.level_buf_size = sizeof(m_Workspace);
    m_Stream.flush = FULL_FLUSH;
    m_Stream.next_in = reinterpret_cast<std::uint8_t *>(const_cast<char *>(data));
    m_Stream.avail_in = static_cast<std::uint32_t>(bytes);
    m_Stream.next_out = m_Output;
    m_Stream.avail_out = sizeof(m_Output);
    if (isal_deflate_stateless(&m_Stream) != COMP_OK)
    {
      throw std::runtime_error("ISA-L failed to compress a block");
    }
    return { reinterpret_cast<const char *>(m_Output), m_Stream.total_out };
  }

private:
  isal_zstream m_Stream;
  alignas(64) std::uint8_t m_Workspace[ISAL_DEF_LVL1_DEFAULT];
  std::uint8_t m_Output[LargestBlock + LargestBlock / 8];
};

} // namespace

std::unique_ptr<StreamInflater>
MakeStreamInflater(bool gzip)
{
  return std::make_unique<IsalInflater>(gzip);
}

std::unique_ptr<BlockDeflater>
MakeBlockDeflater()
{
  return std::make_unique<IsalDeflater>();
}

std::uint32_t
Checksum(bool gzip, const char * data, Index bytes)
{
  const auto * start = reinterpret_cast<const unsigned char *>(data);
  return gzip ? crc32_gzip_refl(0, start, bytes) : isal_adler32(1, start, bytes);
}

} // namespace jdti::core

#endif
