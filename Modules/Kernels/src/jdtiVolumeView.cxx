#include "jdtiVolumeView.h"

#include <new>

#ifdef __linux__
#  include <sys/mman.h>
#endif

namespace jdti::core
{
namespace
{
constexpr Index HugePage = Index{ 2 } << 20;
}

void
AdviseHugePages([[maybe_unused]] void * data, [[maybe_unused]] Index bytes)
{
#ifdef MADV_HUGEPAGE
  auto room = static_cast<std::size_t>(bytes);
  if (std::align(HugePage, HugePage, data, room) != nullptr)
  {
    // Only a hint: a refusal changes nothing.
    madvise(data, room - room % HugePage, MADV_HUGEPAGE);
  }
#endif
}

std::shared_ptr<void>
AllocateBytes(Index bytes)
{
  const Index alignment = bytes >= HugePage / 2 ? HugePage : 64;
  const Index padded = (std::max<Index>(bytes, 1) + alignment - 1) / alignment * alignment;
  const auto  aligned = static_cast<std::align_val_t>(alignment);
  void * data = ::operator new(static_cast<std::size_t>(padded), aligned);
  AdviseHugePages(data, padded);
  return { data, [aligned](void * block) { ::operator delete(block, aligned); } };
}

VolumeView
AllocateVolume(ScalarType type, const Box & box, int components, Packing packing)
{
  const auto memory = AllocateBytes(VoxelCount(box) * components * ByteCount(type));
  VolumeView view = PackedView(memory.get(), type, box, components, packing);
  view.owner = memory;
  return view;
}

} // namespace jdti::core
