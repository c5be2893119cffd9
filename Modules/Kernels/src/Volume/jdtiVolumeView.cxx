#include "jdtiVolumeView.h"

#include "jdtiMachine.h"
#include "jdtiMemoryReuse.h"

#include <mutex>
#include <new>
#include <stdexcept>

namespace jdti::core
{
namespace
{

struct FreeBlock
{
  void
  operator()(void * data) const
  {
    ::operator delete(data, static_cast<std::align_val_t>(alignment));
  }

  Index alignment;
  Index bytes;
};

using KeptBlock = std::unique_ptr<void, FreeBlock>;

/** Each request takes a block out, whether or not it fits, so that there are never more than were in use at once. */
class SpareBlocks
{
public:
  static bool
  Suit(Index bytes)
  {
    return HugePage <= bytes && bytes <= 8 * HugePage;
  }

  KeptBlock
  Take(Index bytes)
  {
    const std::lock_guard lock(m_Mutex);
    const auto            fits = [&](const KeptBlock & block) { return block.get_deleter().bytes == bytes; };
    if (m_Blocks.empty())
    {
      return {};
    }
    const auto chosen = std::find_if(m_Blocks.begin(), m_Blocks.end() - 1, fits);
    KeptBlock  block = std::move(*chosen);
    m_Blocks.erase(chosen);
    return fits(block) ? std::move(block) : KeptBlock{};
  }

  void
  Give(KeptBlock block)
  {
    const std::lock_guard lock(m_Mutex);
    // A destructor calls this, and must not allocate.
    if (m_Users > 0 && m_Blocks.size() < m_Blocks.capacity())
    {
      m_Blocks.push_back(std::move(block));
    }
  }

  void
  Join()
  {
    const std::lock_guard lock(m_Mutex);
    m_Blocks.reserve(256);
    ++m_Users;
  }

  void
  Leave()
  {
    const std::lock_guard lock(m_Mutex);
    if (--m_Users == 0)
    {
      m_Blocks.clear();
    }
  }

private:
  std::mutex             m_Mutex;
  std::vector<KeptBlock> m_Blocks;
  int                    m_Users = 0;
};

SpareBlocks &
Spares()
{
  // Never destroyed, since a static object may still hold a block.
  static auto * const spares = new SpareBlocks;
  return *spares;
}

} // namespace

MemoryReuse::MemoryReuse()
{
  Spares().Join();
}

MemoryReuse::~MemoryReuse()
{
  Spares().Leave();
}

std::shared_ptr<void>
AllocateBytes(Index bytes)
{
  const Index     alignment = bytes >= HugePage / 2 ? HugePage : 64;
  const FreeBlock release{ alignment, (std::max<Index>(bytes, 1) + alignment - 1) / alignment * alignment };
  const bool      reusable = SpareBlocks::Suit(release.bytes);
  KeptBlock       block = reusable ? Spares().Take(release.bytes) : KeptBlock{};
  if (!block)
  {
    block = KeptBlock(::operator new(static_cast<std::size_t>(release.bytes), static_cast<std::align_val_t>(alignment)),
                      release);
    AdviseHugePages(block.get(), release.bytes);
  }
  if (!reusable)
  {
    return block;
  }
  return { block.release(), [release](void * data) { Spares().Give(KeptBlock(data, release)); } };
}

VolumeView
AllocateVolume(ScalarType type, const Box & box, int components, Packing packing)
{
  const auto memory = AllocateBytes(VoxelCount(box) * components * ByteCount(type));
  VolumeView view = PackedView(memory.get(), type, box, components, packing);
  view.owner = memory;
  return view;
}

void
CheckView(const ConstVolumeView & view, int components, const Box & box, const std::string & name)
{
  if (view.Components() != components || view.type == ScalarType::UInt8 || !Contains(view.box, box))
  {
    throw std::invalid_argument(name + " must have " + std::to_string(components) +
                                " floating-point components for each voxel that is needed");
  }
}

} // namespace jdti::core
