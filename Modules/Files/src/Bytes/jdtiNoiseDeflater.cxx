#include "Bytes/jdtiCodec.h"
#include "Bytes/jdtiStorage.h"

#include <cstring>
#include <queue>
#include <vector>
#include <numeric>
#include <utility>

namespace jdti::core
{

namespace
{

// The alphabet of RFC 1951: 256 bytes, the end of a block, and 29 lengths of a repeat.
constexpr int EndOfBlock = 256;
constexpr int Symbols = 286;
constexpr int LongestRepeat = 258;
/** Four codes then fit in a word, beside the bits that are waiting. */
constexpr int LongestCode = 14;

using Counts = std::array<std::uint32_t, Symbols>;

struct Code
{
  std::uint32_t bits = 0;
  std::uint32_t length = 0;
};

/** Deflate packs numbers from their lowest bit, but codes from their highest. */
Code
Reversed(std::uint32_t bits, std::uint32_t length)
{
  Code code{ 0, length };
  for (std::uint32_t i = 0; i < length; ++i)
  {
    code.bits |= (bits >> i & 1U) << (length - 1 - i);
  }
  return code;
}

/** Huffman's canonical codes, for every symbol. Rare ones are counted higher until none is too long. */
std::array<Code, Symbols>
CodesFor(const Counts & counts)
{
  std::array<std::uint32_t, 2 * Symbols - 1> depth{};
  for (std::uint32_t least = 1 + std::accumulate(counts.begin(), counts.end(), 0U) / 8192;
       depth[0] == 0 || *std::max_element(depth.begin(), depth.end()) > LongestCode;
       least *= 2)
  {
    using Node = std::pair<std::uint32_t, int>;
    std::priority_queue<Node, std::vector<Node>, std::greater<>> nodes;
    std::array<int, 2 * Symbols - 1>                             parent{};
    for (int symbol = 0; symbol < Symbols; ++symbol)
    {
      nodes.emplace(std::max(counts[symbol], least), symbol);
    }
    for (int joined = Symbols; nodes.size() > 1; ++joined)
    {
      std::uint32_t sum = 0;
      for (int child = 0; child < 2; ++child, nodes.pop())
      {
        sum += nodes.top().first;
        parent[nodes.top().second] = joined;
      }
      nodes.emplace(sum, joined);
    }
    for (int node = 2 * Symbols - 3; node >= 0; --node)
    {
      depth[node] = depth[parent[node]] + 1;
    }
  }

  std::array<Code, Symbols> codes{};
  for (std::uint32_t length = 1, next = 0; length <= LongestCode; ++length, next *= 2)
  {
    for (int symbol = 0; symbol < Symbols; ++symbol)
    {
      codes[symbol] = depth[symbol] == length ? Reversed(next++, length) : codes[symbol];
    }
  }
  return codes;
}

/** Calls visit(symbol, extra bits) for the repeats that follow the first byte of a run of at least 4. */
template <typename TVisit>
void
ForEachRepeat(Index run, const TVisit & visit)
{
  for (Index left = run - 1, length = 0; left > 0; left -= length)
  {
    length = left <= LongestRepeat ? left : std::min<Index>(left - 3, LongestRepeat);
    const auto    beyond = static_cast<std::uint32_t>(length - 3);
    std::uint32_t extra = 0;
    for (; length < LongestRepeat && beyond >> extra >= 8; ++extra)
    {}
    visit(length == LongestRepeat ? Symbols - 1 : EndOfBlock + 1 + 4 * extra + (beyond >> extra),
          Code{ beyond & ((1U << extra) - 1), extra });
  }
}

class BitWriter
{
public:
  explicit BitWriter(char * start)
    : m_Next(start)
  {}

  /** Up to 56 bits between two flushes. */
  void
  Add(Code code)
  {
    m_Waiting |= std::uint64_t{ code.bits } << m_Count;
    m_Count += code.length;
  }

  /** Returns the end of the whole bytes. */
  char *
  Flush()
  {
    std::memcpy(m_Next, &m_Waiting, sizeof(m_Waiting));
    m_Next += m_Count / 8;
    m_Waiting >>= m_Count / 8 * 8;
    m_Count %= 8;
    return m_Next;
  }

  void
  Put(Code code)
  {
    Add(code);
    Flush();
  }

  void
  PutWords(const std::uint8_t * bytes, Index words, const std::array<Code, Symbols> & codes)
  {
    // A copy can stay in registers, whatever the stores might reach.
    BitWriter own = *this;
    for (const std::uint8_t * const end = bytes + 4 * words; bytes != end; bytes += 4)
    {
      const Code          a = codes[bytes[0]], b = codes[bytes[1]], c = codes[bytes[2]], d = codes[bytes[3]];
      const std::uint64_t high = c.bits | d.bits << c.length;
      own.m_Waiting |= (a.bits | b.bits << a.length | high << (a.length + b.length)) << own.m_Count;
      own.m_Count += a.length + b.length + c.length + d.length;
      own.Flush();
    }
    *this = own;
  }

  void
  FillByte()
  {
    Put({ 0, (8 - m_Count) % 8 });
  }

private:
  char *        m_Next;
  std::uint64_t m_Waiting = 0;
  std::uint32_t m_Count = 0;
};

/** A block with codes of its own, whose lengths take four bits each, and two distances of one bit. */
void
PutHeader(BitWriter & writer, const std::array<Code, Symbols> & codes)
{
  for (const Code field : { Code{ 0, 1 }, { 2, 2 }, { Symbols - 257, 5 }, { 1, 5 }, { 15, 4 }, { 0, 9 } })
  {
    writer.Put(field);
  }
  for (int length = 0; length < 16; ++length)
  {
    writer.Put({ 4, 3 });
  }
  for (int symbol = 0; symbol < Symbols + 2; ++symbol)
  {
    writer.Put(Reversed(symbol < Symbols ? codes[symbol].length : 1, 4));
  }
}

class NoiseDeflater : public BlockDeflater
{
public:
  std::string_view
  Deflate(const char * data, Index bytes) override
  {
    m_Bytes = reinterpret_cast<const std::uint8_t *>(data);
    if (HostIsBigEndian || bytes % 4 != 0 || bytes < 4096 || (FindStretches(bytes / 4), RepeatsItself()))
    {
      return m_General->Deflate(data, bytes);
    }

    const auto codes = CodesFor(Count());
    BitWriter  writer(m_Output);
    PutHeader(writer, codes);
    for (const Stretch & stretch : m_Stretches)
    {
      writer.PutWords(m_Bytes + 4 * stretch.first, stretch.words, codes);
      if (stretch.zeros > 0)
      {
        writer.Put(codes[0]);
        ForEachRepeat(4 * stretch.zeros, [&](std::uint32_t symbol, Code extra) {
          writer.Add(codes[symbol]);
          // The last bit is the distance, which is one byte.
          writer.Put({ extra.bits, extra.length + 1 });
        });
      }
    }
    // An empty stored block brings the end to a whole byte.
    writer.Put(codes[EndOfBlock]);
    writer.Put({ 0, 3 });
    writer.FillByte();
    writer.Add({ 0xFFFF0000, 32 });
    return { m_Output, static_cast<std::size_t>(writer.Flush() - m_Output) };
  }

private:
  /** Words of four bytes, and then a run of words that are zero. */
  struct Stretch
  {
    Index first;
    Index words;
    Index zeros;
  };

  std::uint32_t
  Word(Index i) const
  {
    std::uint32_t word = 0;
    std::memcpy(&word, m_Bytes + 4 * i, 4);
    return word;
  }

  void
  FindStretches(Index words)
  {
    constexpr std::uint8_t zeros[32] = {};
    m_Stretches.clear();
    for (Index i = 0; i < words;)
    {
      const Index first = i;
      // One or two zeros are cheaper as bytes than as a run.
      for (; i < words && (Word(i) != 0 || (i + 2 < words && (Word(i + 1) | Word(i + 2)) != 0)); ++i)
      {}
      const Index end = i;
      for (; i + 8 <= words && std::memcmp(m_Bytes + 4 * i, zeros, 32) == 0; i += 8)
      {}
      for (; i < words && Word(i) == 0; ++i)
      {}
      m_Stretches.push_back({ first, end - first, i - end });
    }
  }

  /** Whether many of some words from the middle come twice, as they do in masks, whole matrices and made-up data. */
  bool
  RepeatsItself() const
  {
    constexpr Index                 wanted = 2048;
    std::array<std::uint32_t, 4096> seen{};
    Index                           count = 0;
    Index                           repeats = 0;
    for (std::size_t s = 0; s < m_Stretches.size() && count < wanted; ++s)
    {
      const Stretch & stretch = m_Stretches[(s + m_Stretches.size() / 2) % m_Stretches.size()];
      for (Index i = stretch.first; i < stretch.first + stretch.words && count < wanted; ++i, ++count)
      {
        repeats += Word(i) != 0 && std::exchange(seen[Word(i) * 0x9E3779B1U >> 20U], Word(i)) == Word(i) ? 1 : 0;
      }
    }
    return count == 0 || 16 * repeats > count;
  }

  /** A share of the words is enough. The step is prime, so as to meet every component. */
  Counts
  Count() const
  {
    constexpr std::uint32_t step = 11;
    Counts                  counts{};
    for (const Stretch & stretch : m_Stretches)
    {
      for (Index i = (stretch.first + step - 1) / step * step; i < stretch.first + stretch.words; i += step)
      {
        std::for_each_n(m_Bytes + 4 * i, 4, [&](std::uint8_t byte) { counts[byte] += step; });
      }
      ForEachRepeat(4 * stretch.zeros, [&](std::uint32_t symbol, Code) { ++counts[symbol]; });
    }
    return counts;
  }

  std::unique_ptr<BlockDeflater> m_General = MakeBlockDeflater();
  const std::uint8_t *           m_Bytes = nullptr;
  std::vector<Stretch>           m_Stretches;
  char                           m_Output[LargestBlock * LongestCode / 8 + 1024];
};

} // namespace

std::unique_ptr<BlockDeflater>
MakeNoiseDeflater()
{
  return std::make_unique<NoiseDeflater>();
}

} // namespace jdti::core
