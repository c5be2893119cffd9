#ifndef Slabs_h
#define Slabs_h

#include "Command.h"
#include "jdtiExecution.h"
#include "jdtiNeighborhood.h"

#include <cstdint>
#include <optional>

namespace jdti::cli
{

/** --max-memory, and its shares. */
class MemoryBudget
{
public:
  void
  Declare(Usage & usage);

  bool
  Given() const
  {
    return m_Megabytes.has_value();
  }

  /** What the readers, together, may hold between slabs; 0 leaves it to them. */
  core::Index
  ForFiles() const
  {
    return (m_Megabytes.value_or(0) << 20) / 4;
  }

  core::Index
  ForSlabs() const;

private:
  std::optional<std::int64_t> m_Megabytes;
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
