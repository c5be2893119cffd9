#include "jdtiExecution.h"

#include "jdtiMachine.h"
#include "jdtiMemoryReuse.h"

#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace jdti::core
{

unsigned
Execution::ThreadCount() const
{
  return threads > 0 ? threads : UsableCores();
}

Execution
Execution::Part(double from, double to) const
{
  if (!progress)
  {
    return *this;
  }
  return { threads, [whole = progress, from, to](double fraction) { whole(from + fraction * (to - from)); } };
}

void
ParallelFor(Index count, const Execution & execution, const std::function<void(Index, unsigned)> & task)
{
  const MemoryReuse  reuse;
  std::atomic<Index> next{ 0 };
  std::atomic<Index> finished{ 0 };
  std::exception_ptr failure;
  std::mutex         failureMutex;

  const auto work = [&](unsigned worker) {
    try
    {
      for (Index i = next++; i < count; i = next++)
      {
        task(i, worker);
        const Index done = ++finished;
        if (worker == 0 && execution.progress)
        {
          execution.progress(static_cast<double>(done) / static_cast<double>(count));
        }
      }
    }
    catch (...)
    {
      next = count;
      const std::lock_guard lock(failureMutex);
      if (!failure)
      {
        failure = std::current_exception();
      }
    }
  };

  const auto               workers = static_cast<unsigned>(std::min<Index>(execution.ThreadCount(), count));
  std::vector<std::thread> helpers;
  helpers.reserve(workers);
  try
  {
    for (unsigned worker = 1; worker < workers; ++worker)
    {
      MoveOffThisCore(helpers.emplace_back(work, worker));
    }
  }
  catch (const std::exception &)
  {
    // Out of threads or of memory. Those that did start share the work.
  }
  work(0);
  for (auto & helper : helpers)
  {
    helper.join();
  }
  if (failure)
  {
    std::rethrow_exception(failure);
  }
}

} // namespace jdti::core
