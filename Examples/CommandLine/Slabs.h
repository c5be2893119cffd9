#ifndef Slabs_h
#define Slabs_h

#include "jdtiExecution.h"
#include "jdtiNeighborhood.h"

#include <cstdint>
#include <optional>

namespace jdti::cli
{

/** The shares of --max-memory. */
class MemoryBudget
{
public:
  explicit MemoryBudget(std::optional<std::int64_t> megabytes)
    : m_Bytes(megabytes.value_or(0) << 20)
  {}

  bool
  Given() const
  {
    return m_Bytes > 0;
  }

  /** What the readers, together, may hold between slabs; 0 leaves it to them. */
  core::Index
  ForFiles() const
  {
    return m_Bytes / 4;
  }

  core::Index
  ForSlabs() const;

private:
  core::Index m_Bytes;
};

/** Cuts the output into slabs of whole slices. Small slabs keep the memory low and let writing overlap the work, so
 * even a volume that fits is cut. */
class SlabPlan
{
public:
  SlabPlan(const core::Neighborhood & neighborhood, core::Index bytesPerVoxel, const MemoryBudget & budget);

  /** The input slices that one slab holds. */
  core::Index
  InputSlices() const
  {
    return m_InputSlices;
  }

  void
  ForEach(const core::Execution &                                                 execution,
          const std::function<void(const core::Box &, const core::Execution &)> & work) const;

private:
  core::Index3 m_OutputSize;
  core::Index  m_Slabs;
  core::Index  m_InputSlices;
};

} // namespace jdti::cli

#endif
