#include "Bytes/jdtiDataBytes.h"

#include "Bytes/jdtiBackground.h"
#include "Bytes/jdtiDecoder.h"
#include "jdtiMachine.h"

#ifdef JDTI_HAS_LIBDEFLATE
#  include <libdeflate.h>
#endif

#include <cstring>

namespace jdti::core
{
namespace
{

[[noreturn]] void
ThrowTruncated(const File & file, Index wanted, const std::string & held)
{
  throw FileError(file.Name(),
                  "is truncated, or its header is wrong: the header claims " + std::to_string(wanted) +
                    " bytes of data, and the file holds " + held);
}

Index
AfterLines(const File & file, Index offset, Index lines)
{
  char block[4096];
  for (Index count = 1; lines > 0 && count > 0;)
  {
    count = file.ReadSome(offset, block, sizeof(block));
    for (Index i = 0; i < count && lines > 0; ++i, ++offset)
    {
      lines -= block[i] == '\n' ? 1 : 0;
    }
  }
  return offset;
}

/** One of the files of an image, with its share of the bytes. */
class Part
{
public:
  Part(const std::string & path, const std::string & dataPath, const Storage & storage, Index bytes)
    : file(File::Open(dataPath, dataPath == path ? path : path + ": its data file " + dataPath))
    , start(AfterLines(file, storage.offset, storage.lineSkip))
    , m_Storage(storage)
    , m_Bytes(bytes)
  {
    const bool compressed = IsCompressed(storage.encoding);
    if (!compressed)
    {
      start = storage.byteSkip < 0 ? std::max(start, file.Size() - bytes) : start + storage.byteSkip;
    }
    // Deflate packs no more than 1032 bytes into one, and a digit stands for no more than 8.
    const Index held = std::max<Index>(file.Size() - start, 0);
    const Index packing = compressed ? 1032 : (storage.encoding == Encoding::Text ? 8 : 1);
    if (held < (bytes + (compressed ? storage.byteSkip : 0)) / packing)
    {
      ThrowTruncated(file, bytes, std::to_string(held) + (packing > 1 ? " encoded bytes" : ""));
    }
  }

  /** Whether the bytes are known to be there without decoding them. */
  bool
  LooksWhole() const
  {
    if (m_Storage.encoding != Encoding::Gzip || file.Size() < 4)
    {
      return m_Storage.encoding == Encoding::Raw;
    }
    char tail[4];
    file.Read(file.Size() - 4, tail, 4);
    const Index stated = NumberAt<std::uint32_t>(tail, HostIsBigEndian);
    return stated == ((m_Storage.byteSkip + m_Bytes) & 0xFFFFFFFF);
  }

  /** Asks `place` where each block goes, and then tells `take` of it. */
  template <typename TPlace, typename TTake>
  void
  Decode(Index blockBytes, TPlace place, TTake take) const
  {
    const auto decoder = MakeDecoder(file, start, m_Storage.encoding, m_Storage.type);
    decoder->Skip(IsCompressed(m_Storage.encoding) ? m_Storage.byteSkip : 0);
    for (Index done = 0; done < m_Bytes; done += blockBytes)
    {
      const Index wanted = std::min(blockBytes, m_Bytes - done);
      const Index count = decoder->Read(place(done), wanted);
      if (count < wanted)
      {
        ThrowTruncated(file, m_Bytes, std::to_string(done + count));
      }
      take(done, count);
    }
    decoder->Verify();
  }

  File  file;
  Index start;

private:
  const Storage & m_Storage;
  Index           m_Bytes;
};

/** Only unpacking a stream shows where its last bytes begin. */
Storage
WithKnownSkip(const std::string & path, Storage storage, Index share)
{
  if (storage.byteSkip < 0 && IsCompressed(storage.encoding))
  {
    const Part  part(path, storage.files[0], storage, share);
    const Index unpacked = MakeDecoder(part.file, part.start, storage.encoding)->Skip(PTRDIFF_MAX);
    storage.byteSkip = std::max<Index>(unpacked - share, 0);
  }
  return storage;
}

/** Has another thread take the page faults of new memory, ahead of the one that fills it. */
std::future<void>
FaultAhead(void * data, Index bytes, unsigned threads)
{
  return InBackground(threads > 1 && bytes > Index{ 8 } << 20, [=] { Prefault(data, bytes); });
}

#ifdef JDTI_HAS_LIBDEFLATE

std::shared_ptr<const char>
WholeFile(const File & file, Index bytes)
{
  if (auto mapped = MapStart(file, bytes))
  {
    return mapped;
  }
  const auto copy = AllocateBytes(bytes);
  file.Read(0, copy.get(), bytes);
  return { copy, static_cast<const char *>(copy.get()) };
}

/** libdeflate inflates a fifth faster than ISA-L, but only a whole member from memory to memory. Null on any failure,
 * which the streaming decoder can then get past or explain. */
std::shared_ptr<void>
InflateAtOnce(const Part & part, Index skip, Index bytes, unsigned threads)
{
  const Index                                    size = part.file.Size();
  const auto                                     input = WholeFile(part.file, size);
  const std::shared_ptr<libdeflate_decompressor> inflater(libdeflate_alloc_decompressor(),
                                                          libdeflate_free_decompressor);

  const Index padding = (64 - skip % 64) % 64;
  const auto  memory = AllocateBytes(padding + skip + bytes);
  const auto  faulting = FaultAhead(memory.get(), padding + skip + bytes, threads);
  char *      output = static_cast<char *>(memory.get()) + padding;
  if (!inflater || libdeflate_gzip_decompress(
                     inflater.get(), input.get() + part.start, size - part.start, output, skip + bytes, nullptr) !=
                     LIBDEFLATE_SUCCESS)
  {
    return nullptr;
  }
  return { memory, output + skip };
}

#endif

} // namespace

DataBytes::DataBytes(const std::string & path, const Storage & stated, Index bytes, Index memoryLimit, unsigned threads)
{
  const auto    parts = static_cast<Index>(stated.files.size());
  const Index   share = bytes / parts;
  const Storage storage = WithKnownSkip(path, stated, share);
  const auto    open = [&](Index i) { return Part(path, storage.files[i], storage, share); };
  if (parts == 1 && storage.encoding == Encoding::Raw)
  {
    Part part = open(0);
    m_File = std::move(part.file);
    m_Start = part.start;
    // Mapping and unmapping each slab of each pass is a tenth of the time for a file of the usual size.
    if (m_Start + bytes <= std::min(memoryLimit, Index{ 128 } << 20))
    {
      m_Mapped = MapStart(m_File, m_Start + bytes);
    }
    return;
  }

#ifdef JDTI_HAS_LIBDEFLATE
  if (parts == 1 && storage.encoding == Encoding::Gzip)
  {
    const Part part = open(0);
    if (part.LooksWhole() && part.start < part.file.Size() &&
        part.file.Size() + storage.byteSkip + bytes <= memoryLimit)
    {
      m_Memory = InflateAtOnce(part, storage.byteSkip, bytes, threads);
    }
    if (m_Memory)
    {
      return;
    }
  }
#endif

  constexpr Index               blockBytes = Index{ 1 } << 20;
  const std::unique_ptr<char[]> block(new char[blockBytes]);
  const auto                    inBlock = [&](Index) { return block.get(); };
  const auto                    ignore = [](Index, Index) {};
  for (Index i = 0; i < parts; ++i)
  {
    // A doubtful claim of much memory is tried out first.
    const Part part = open(i);
    if (bytes > 32 * blockBytes && !part.LooksWhole())
    {
      part.Decode(blockBytes, inBlock, ignore);
    }
  }

  if (bytes <= memoryLimit)
  {
    m_Memory = AllocateBytes(bytes);
    const auto faulting = FaultAhead(m_Memory.get(), bytes, threads);
    for (Index i = 0; i < parts; ++i)
    {
      open(i).Decode(
        share, [&](Index at) { return static_cast<char *>(m_Memory.get()) + i * share + at; }, ignore);
    }
    return;
  }
  const std::string folder = ScratchFolder();
  m_File = File::Scratch(folder, path + ": its unpacked copy in " + folder + " (TMPDIR)");
  m_File.Reserve(bytes);
  for (Index i = 0; i < parts; ++i)
  {
    open(i).Decode(
      blockBytes, inBlock, [&](Index at, Index count) { m_File.Write(i * share + at, block.get(), count); });
  }
}

void
DataBytes::Copy(Index offset, void * data, Index bytes) const
{
  if (m_Memory)
  {
    std::memcpy(data, static_cast<const char *>(m_Memory.get()) + offset, bytes);
  }
  else
  {
    m_File.Read(m_Start + offset, data, bytes);
  }
}

ByteWindow
DataBytes::Map(const Runs & runs, Index alignment) const
{
  if (m_Memory)
  {
    return { { m_Memory, static_cast<const char *>(m_Memory.get()) + runs.first }, runs.period };
  }
  if (m_Start % alignment != 0 || runs.bytes == 0)
  {
    return {};
  }
  if (m_Mapped)
  {
    return { { m_Mapped, m_Mapped.get() + m_Start + runs.first }, runs.period };
  }
  return MapRuns(m_File, { m_Start + runs.first, runs.bytes, runs.count, runs.period });
}

} // namespace jdti::core
