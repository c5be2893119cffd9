#ifndef jdtiStoredArray_h
#define jdtiStoredArray_h

#include "Bytes/jdtiDataBytes.h"
#include "jdtiExecution.h"

#include <mutex>

namespace jdti::core
{

/** The numbers of a file, with every component in the place where it is stored. They come as the type asked for, scaled
 * and in the host's byte order; UInt8 asks only whether they are zero. */
class StoredArray
{
public:
  StoredArray(const std::string & path,
              const Storage &     storage,
              const Index3 &      size,
              Index               memoryLimit,
              unsigned            threads);

  /** An empty view where the numbers are not stored as they are wanted. */
  ConstVolumeView
  Map(Span slices, ScalarType type) const;

  /** Memory of its own, which is used again once the view is gone. `amend` is given every voxel once, in views of no
   * particular place, on any thread, and where it can be while they are still in the cache. */
  VolumeView
  Copy(Span slices, ScalarType type, const std::function<void(const VolumeView &)> & amend = {});

  ConstVolumeView
  Read(Span slices, ScalarType type)
  {
    ConstVolumeView mapped = Map(slices, type);
    return mapped ? mapped : ConstVolumeView(Copy(slices, type));
  }

  /** One thread for a slice or a small slab, such as threads read for themselves. */
  Execution
  ExecutionFor(Span slices) const;

private:
  bool
  StoredAs(ScalarType type) const;
  /** In numbers, not bytes. */
  DataBytes::Runs
  RunsOf(Span slices) const;
  template <typename TVoid>
  BasicVolumeView<TVoid>
  ViewOf(const std::shared_ptr<TVoid> & data, ScalarType type, Span slices, Index period) const;
  std::shared_ptr<void>
  Recycled(Index bytes);

  Storage    m_Storage;
  Index3     m_Size;
  Index      m_Width;
  Execution  m_Execution;
  DataBytes  m_Bytes;
  std::mutex m_BufferMutex;
  /** Memory and its size; one for each view that was held at once. */
  std::vector<std::pair<std::shared_ptr<void>, Index>> m_Buffers;
};

} // namespace jdti::core

#endif
