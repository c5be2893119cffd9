#include "jdtiExecution.h"

#include "jdtiMemoryReuse.h"

#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#ifdef __linux__
#  include <pthread.h>
#  include <sched.h>
#endif

namespace jdti::core
{
namespace
{

/** In a virtual machine, Linux often queues a new thread behind its maker for 10 ms while another core idles. This
 * moves it, and then leaves it free to go anywhere. A refusal changes nothing. */
void
MoveOffThisCore([[maybe_unused]] std::thread & thread)
{
#ifdef __linux__
  cpu_set_t allowed;
  if (const int core = sched_getcpu(); core >= 0 && sched_getaffinity(0, sizeof(allowed), &allowed) == 0)
  {
    cpu_set_t others = allowed;
    CPU_CLR(core, &others);
    pthread_setaffinity_np(thread.native_handle(), sizeof(others), &others);
    pthread_setaffinity_np(thread.native_handle(), sizeof(allowed), &allowed);
  }
#endif
}

} // namespace

unsigned
Execution::ThreadCount() const
{
  if (threads > 0)
  {
    return threads;
  }
#ifdef __linux__
  // A cluster job is often allowed far fewer cores than the machine has.
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0)
  {
    return static_cast<unsigned>(CPU_COUNT(&allowed));
  }
#endif
  return std::max(std::thread::hardware_concurrency(), 1U);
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
  catch (const std::system_error &)
  {
    // The threads that did start share the work.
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
