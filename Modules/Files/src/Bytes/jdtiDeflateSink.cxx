#include "Bytes/jdtiCodec.h"
#include "Bytes/jdtiSink.h"

#include <atomic>

namespace jdti::core
{
namespace
{

constexpr Index DeflatedBlockBytes = BlockDeflater::LargestBlock;

/** Of two polynomials modulo that of gzip's CRC, with x^0 in the highest bit. */
std::uint32_t
CrcProduct(std::uint32_t a, std::uint32_t b)
{
  std::uint32_t product = 0;
  for (; a != 0; a <<= 1U, b = b >> 1U ^ ((b & 1U) != 0 ? 0xEDB88320U : 0U))
  {
    product ^= (a >> 31U) != 0 ? b : 0U;
  }
  return product;
}

/** The CRC of two strings joined is that of the second, plus that of the first times x^(8 length of the second). */
std::uint32_t
JoinedCrc(std::uint32_t first, std::uint32_t second, Index secondBytes)
{
  for (std::uint32_t power = 1U << 23U; secondBytes > 0; secondBytes /= 2, power = CrcProduct(power, power))
  {
    first = secondBytes % 2 != 0 ? CrcProduct(first, power) : first;
  }
  return first ^ second;
}

std::string
LittleEndian(std::uint64_t value, int bytes)
{
  std::string text;
  for (int i = 0; i < bytes; ++i, value >>= 8U)
  {
    text += static_cast<char>(value & 0xFFU);
  }
  return text;
}

/** Deflate's blocks of uncompressed bytes, whose length does not depend on what they hold. */
std::string
StoredBlocks(const std::string & bytes)
{
  std::string blocks;
  for (std::size_t at = 0; at < bytes.size(); at += 0xFFFF)
  {
    const std::string block = bytes.substr(at, 0xFFFF);
    blocks += '\0' + LittleEndian(block.size(), 2) + LittleEndian(~block.size(), 2) + block;
  }
  return blocks;
}

/** Pieces wait in a scratch file beside the output until all that come before them are known. */
class DeflateSink : public Sink
{
public:
  DeflateSink(const File & file, const SinkLayout & layout, Execution execution)
    : m_File(file)
    , m_Layout(layout)
    , m_Execution(std::move(execution))
    , m_Scratch(File::Scratch(FolderOf(file.Name()), file.Name()))
    , m_Planes(layout.planes)
    , m_Deflaters(m_Execution.ThreadCount())
  {}

  void
  Append(const char * data, Index bytes) override
  {
    const Index blocks = (bytes + DeflatedBlockBytes - 1) / DeflatedBlockBytes;
    const auto  first = static_cast<Index>(m_Planes[0].size());
    for (auto & pieces : m_Planes)
    {
      pieces.resize(first + blocks);
    }
    ParallelFor(m_Layout.planes * blocks, m_Execution, [&](Index task, unsigned worker) {
      const Index at = task % blocks * DeflatedBlockBytes;
      m_Planes[task / blocks][first + task % blocks] =
        Deflate(data + task / blocks * bytes + at, std::min(DeflatedBlockBytes, bytes - at), worker);
    });
  }

  Index
  EncodedBytes() const override
  {
    return static_cast<Index>(Opening().size() + Closing(0).size()) + m_ScratchBytes;
  }

  void
  Finish(const std::string & header) override
  {
    const bool        inside = m_Layout.headerEncoded;
    const std::string front = inside ? Opening() + StoredBlocks(header) : header + Opening();
    auto              offset = static_cast<Index>(front.size());
    m_File.Reserve(offset + m_ScratchBytes + static_cast<Index>(Closing(0).size()));
    m_File.Write(0, front.data(), offset);

    std::uint32_t checksum = Checksum(Gzip(), header.data(), inside ? m_Layout.headerBytes : 0);
    for (const auto & pieces : m_Planes)
    {
      for (const Piece & piece : pieces)
      {
        m_File.CopyFrom(m_Scratch, piece.inScratch, offset);
        offset += piece.inScratch.Size();
        checksum = Joined(checksum, piece);
      }
    }
    const std::string closing = Closing(checksum);
    m_File.Write(offset, closing.data(), static_cast<Index>(closing.size()));
  }

private:
  struct Piece
  {
    Span          inScratch;
    Index         bytes = 0;
    std::uint32_t checksum = 0;
  };

  bool
  Gzip() const
  {
    return m_Layout.encoding == Encoding::Gzip;
  }

  Piece
  Deflate(const char * data, Index bytes, unsigned worker)
  {
    if (!m_Deflaters[worker])
    {
      m_Deflaters[worker] = MakeNoiseDeflater();
    }
    const std::string_view deflated = m_Deflaters[worker]->Deflate(data, bytes);
    const auto             size = static_cast<Index>(deflated.size());
    const Index            offset = m_ScratchBytes.fetch_add(size);
    m_Scratch.Write(offset, deflated.data(), size);
    return { { offset, offset + size }, bytes, Checksum(Gzip(), data, bytes) };
  }

  std::uint32_t
  Joined(std::uint32_t checksum, const Piece & next) const
  {
    if (Gzip())
    {
      return JoinedCrc(checksum, next.checksum, next.bytes);
    }
    // Adler-32 is one plus the sum of the bytes, under the sum of those running sums.
    constexpr std::uint64_t modulus = 65521;
    const std::uint64_t     sum = (checksum & 0xFFFFU) + modulus - 1;
    const std::uint64_t     low = (sum + (next.checksum & 0xFFFFU)) % modulus;
    const std::uint64_t     high = ((checksum >> 16U) + (next.checksum >> 16U) + sum * next.bytes) % modulus;
    return static_cast<std::uint32_t>(high << 16U | low);
  }

  std::string
  Opening() const
  {
    return Gzip() ? std::string("\x1f\x8b\x08\0\0\0\0\0\0\x03", 10) : "\x78\x01";
  }

  /** An empty last block, and the trailer. */
  std::string
  Closing(std::uint32_t checksum) const
  {
    const Index length = (m_Layout.headerEncoded ? m_Layout.headerBytes : 0) + m_Layout.planes * m_Layout.planeBytes;
    const std::string check = LittleEndian(checksum, 4);
    return std::string("\x03\0", 2) +
           (Gzip() ? check + LittleEndian(length, 4) : std::string(check.rbegin(), check.rend()));
  }

  const File &                                m_File;
  SinkLayout                                  m_Layout;
  Execution                                   m_Execution;
  File                                        m_Scratch;
  std::atomic<Index>                          m_ScratchBytes{ 0 };
  std::vector<std::vector<Piece>>             m_Planes;
  std::vector<std::unique_ptr<BlockDeflater>> m_Deflaters;
};

} // namespace

std::unique_ptr<Sink>
MakeDeflateSink(const File & file, const SinkLayout & layout, const Execution & execution)
{
  return std::make_unique<DeflateSink>(file, layout, execution);
}

} // namespace jdti::core
