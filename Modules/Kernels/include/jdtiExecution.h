#ifndef jdtiExecution_h
#define jdtiExecution_h

#include "jdtiBox.h"

#include <functional>
#include <mutex>

namespace jdti::core
{

/** How a kernel runs. Nothing here changes its result. */
struct Execution
{
  /** 0 takes every core that the process may use. */
  unsigned threads = 0;
  /** Told the finished fraction, on the calling thread only. It stops the work by throwing. */
  std::function<void(double)> progress;

  unsigned
  ThreadCount() const;

  /** The same, for a step that takes the progress from one fraction to another. */
  Execution
  Part(double from, double to) const;

  /** For some of `count` equal steps. */
  Execution
  Part(Span steps, Index count) const
  {
    const auto all = static_cast<double>(count);
    return Part(static_cast<double>(steps.begin) / all, static_cast<double>(steps.end) / all);
  }
};

/** Runs task(i, worker) for each i in [0, count), with worker < ThreadCount(). The first exception stops the tasks not
 * yet begun, and is thrown again here. */
void
ParallelFor(Index count, const Execution & execution, const std::function<void(Index, unsigned)> & task);

/** The sum of task(piece), taken in any order. */
template <typename TTask>
auto
ParallelSum(const std::vector<Box> & pieces, const Execution & execution, const TTask & task)
{
  decltype(task(Box{})) total{};
  std::mutex            totalMutex;
  ParallelFor(static_cast<Index>(pieces.size()), execution, [&](Index i, unsigned) {
    const auto            part = task(pieces[i]);
    const std::lock_guard lock(totalMutex);
    total += part;
  });
  return total;
}

} // namespace jdti::core

#endif
