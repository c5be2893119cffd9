#include "Bytes/jdtiDecoder.h"

#include "Bytes/jdtiCodec.h"
#include "Bytes/jdtiText.h"

#include <charconv>
#include <cstring>

namespace jdti::core
{
namespace
{

constexpr Index BlockBytes = Index{ 1 } << 18;

class RawDecoder : public Decoder
{
public:
  RawDecoder(const File & file, Index offset)
    : m_File(file)
    , m_Offset(offset)
  {}

  Index
  Read(char * data, Index bytes) override
  {
    const Index count = m_File.ReadSome(m_Offset, data, bytes);
    m_Offset += count;
    return count;
  }

private:
  const File & m_File;
  Index        m_Offset;
};

/** Gzip, of one member or many, or zlib. */
class Inflater : public Decoder
{
public:
  Inflater(const File & file, Index offset)
    : m_File(file)
    , m_Offset(offset)
    , m_Block(new char[BlockBytes])
    , m_Member(MakeStreamInflater(IsGzip(file, offset)))
  {}

  Index
  Read(char * data, Index bytes) override
  {
    Index done = 0;
    while (done < bytes && (!MemberEnded() || NextMember()))
    {
      done += Inflate(data + done, bytes - done);
    }
    return done;
  }

  void
  Verify() override
  {
    char rest[1 << 14];
    while (!MemberEnded())
    {
      Inflate(rest, sizeof(rest));
    }
  }

private:
  using Status = StreamInflater::Status;

  bool
  MemberEnded() const
  {
    return m_Status == Status::Finished;
  }

  bool
  NextMember()
  {
    // Reading afresh keeps the member's header in one block.
    m_Offset -= m_Input.left;
    m_Input = {};
    if (!IsGzip(m_File, m_Offset))
    {
      return false;
    }
    m_Member = MakeStreamInflater(true);
    return true;
  }

  Index
  Inflate(char * data, Index bytes)
  {
    bool starved = false;
    if (m_Input.left == 0)
    {
      m_Input = { m_Block.get(), static_cast<std::uint32_t>(m_File.ReadSome(m_Offset, m_Block.get(), BlockBytes)) };
      m_Offset += m_Input.left;
      starved = m_Input.left == 0;
    }
    const auto  room = static_cast<std::uint32_t>(std::min(bytes, Index{ 1 } << 30));
    CodecBuffer output{ data, room };
    m_Status = m_Member->Inflate(m_Input, output);
    if (m_Status == Status::WrongChecksum || m_Status == Status::Corrupt)
    {
      throw FileError(m_File.Name(),
                      std::string(m_Status == Status::WrongChecksum ? "the compressed data fail their checksum"
                                                                    : "the compressed data are corrupt") +
                        "; copy or make the file again");
    }
    if (starved && output.left == room && !MemberEnded())
    {
      throw FileError(m_File.Name(), "is truncated: its compressed data end early; copy or make the file again");
    }
    return room - output.left;
  }

  const File &                    m_File;
  Index                           m_Offset;
  std::unique_ptr<char[]>         m_Block;
  CodecBuffer                     m_Input;
  std::unique_ptr<StreamInflater> m_Member;
  Status                          m_Status = Status::Unfinished;
};

/** Numbers in decimal, or bytes in hexadecimal. Decimals are asked for in whole numbers. */
class TextDecoder : public Decoder
{
public:
  TextDecoder(const File & file, Index offset, bool hex, StoredType type)
    : m_File(file)
    , m_Source(file, offset)
    , m_Hex(hex)
    , m_Width(hex ? 1 : NamesOf(type).bytes)
  {}

  Index
  Read(char * data, Index bytes) override
  {
    Index done = 0;
    for (; done + m_Width <= bytes && NextWord(); done += m_Width)
    {
      if (!(m_Hex ? StoreByte(data + done) : StoreNumber(data + done)))
      {
        throw FileError(m_File.Name(), "has " + Quoted(m_Word) + " among its numbers");
      }
    }
    return done;
  }

  void
  Verify() override
  {
    if (!m_Hex && NextWord() && ToReal(m_Word))
    {
      throw FileError(
        m_File.Name(),
        "holds more numbers than its header says; if they have decimal commas, write it again with points");
    }
  }

private:
  bool
  NextWord()
  {
    m_Word.clear();
    while (m_Word.size() < (m_Hex ? 2U : 400U))
    {
      if (m_Next == m_Block.size())
      {
        m_Block.resize(BlockBytes);
        m_Block.resize(m_Source.Read(m_Block.data(), BlockBytes));
        m_Next = 0;
      }
      if (m_Block.empty())
      {
        break;
      }
      const char c = m_Block[m_Next++];
      if (std::string_view(" \t\r\n\v\f,").find(c) == std::string_view::npos)
      {
        m_Word += c;
      }
      else if (!m_Word.empty() && !m_Hex)
      {
        break;
      }
    }
    return !m_Word.empty();
  }

  bool
  StoreByte(char * data) const
  {
    unsigned char byte = 0;
    const char *  end = std::from_chars(m_Word.data(), m_Word.data() + m_Word.size(), byte, 16).ptr;
    *data = static_cast<char>(byte);
    return end - m_Word.data() == 2;
  }

  bool
  StoreNumber(char * data) const
  {
    const std::optional<double> parsed = ToReal(m_Word);
    const double                wide = parsed.value_or(0);
    const auto                  narrow = static_cast<float>(wide);
    std::memcpy(data, m_Width == 4 ? static_cast<const void *>(&narrow) : &wide, m_Width);
    return parsed.has_value();
  }

  const File & m_File;
  RawDecoder   m_Source;
  bool         m_Hex;
  Index        m_Width;
  std::string  m_Block;
  std::size_t  m_Next = 0;
  std::string  m_Word;
};

} // namespace

Index
Decoder::Skip(Index bytes)
{
  std::vector<char> block(std::min(bytes, BlockBytes));
  Index             done = 0;
  for (Index count = 1; done < bytes && count > 0; done += count)
  {
    count = Read(block.data(), std::min(bytes - done, BlockBytes));
  }
  return done;
}

std::unique_ptr<Decoder>
MakeDecoder(const File & file, Index offset, Encoding encoding, StoredType type)
{
  if (encoding == Encoding::Raw)
  {
    return std::make_unique<RawDecoder>(file, offset);
  }
  if (IsCompressed(encoding))
  {
    return std::make_unique<Inflater>(file, offset);
  }
  return std::make_unique<TextDecoder>(file, offset, encoding == Encoding::Hex, type);
}

bool
IsGzip(const File & file, Index offset)
{
  unsigned char magic[3] = {};
  file.ReadSome(offset, magic, sizeof(magic));
  return magic[0] == 0x1f && magic[1] == 0x8b && magic[2] == 8;
}

} // namespace jdti::core
