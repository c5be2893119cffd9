#ifndef jdtiMemoryReuse_h
#define jdtiMemoryReuse_h

namespace jdti::core
{

/** While one of these lives, AllocateBytes hands out freed blocks of a few megabytes again. The system would clear
 * them anew for every tile. */
class MemoryReuse
{
public:
  MemoryReuse();
  MemoryReuse(const MemoryReuse &) = delete;
  MemoryReuse &
  operator=(const MemoryReuse &) = delete;
  ~MemoryReuse();
};

} // namespace jdti::core

#endif
