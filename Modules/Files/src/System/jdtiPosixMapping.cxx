#ifndef _WIN32

#  include "System/jdtiMapping.h"
#  include "System/jdtiPosix.h"
#  include "jdtiProcess.h"

#  include <atomic>
#  include <csignal>
#  include <list>
#  include <mutex>

#  include <sys/mman.h>

namespace jdti::core
{
namespace
{

#  ifdef MAP_POPULATE
constexpr int Populate = MAP_POPULATE;
#  else
constexpr int Populate = 0;
#  endif

/** A signal handler may not take a mutex. It can take this, since no thread touches a mapping while it holds it. */
class SpinLock
{
public:
  void
  lock()
  {
    while (m_Held.exchange(true, std::memory_order_acquire))
    {}
  }

  void
  unlock()
  {
    m_Held.store(false, std::memory_order_release);
  }

private:
  std::atomic<bool> m_Held{ false };
};

struct Mapping
{
  const char * begin;
  const char * end;
  /** What to print if the file is cut short. */
  std::string error;
};

struct Mappings
{
  std::string        errorPrefix;
  struct sigaction   previous;
  SpinLock           lock;
  std::list<Mapping> all;
};

/** Null until the process is claimed, and never destroyed. */
Mappings * mappings = nullptr;

void
OnBusError(int signal, siginfo_t * info, void *)
{
  const auto *          address = static_cast<const char *>(info->si_addr);
  const std::lock_guard lock(mappings->lock);
  for (const Mapping & mapping : mappings->all)
  {
    if (mapping.begin <= address && address < mapping.end)
    {
      [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, mapping.error.data(), mapping.error.size());
      _exit(1);
    }
  }
  sigaction(signal, &mappings->previous, nullptr);
  raise(signal);
}

std::shared_ptr<char>
Own(void * mapped, Index bytes, const File & file)
{
  if (mapped == MAP_FAILED)
  {
    return nullptr;
  }
  auto * const       begin = static_cast<char *>(mapped);
  std::list<Mapping> added{ { begin, begin + bytes, mappings->errorPrefix + file.Name() + ": " + Truncated + "\n" } };
  const auto         entry = added.begin();
  {
    const std::lock_guard lock(mappings->lock);
    mappings->all.splice(mappings->all.end(), added);
  }
  return { begin, [=](char *) {
            {
              const std::lock_guard lock(mappings->lock);
              mappings->all.erase(entry);
            }
            munmap(begin, bytes);
          } };
}

} // namespace

void
ClaimProcess(const std::string & errorPrefix)
{
  if (mappings == nullptr)
  {
    mappings = new Mappings{ errorPrefix, {}, {}, {} };
    struct sigaction action = {};
    action.sa_sigaction = OnBusError;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGBUS, &action, &mappings->previous);
  }
}

bool
ProcessIsClaimed()
{
  return mappings != nullptr;
}

std::shared_ptr<const char>
MapStart(const File & file, Index bytes)
{
  if (!ProcessIsClaimed())
  {
    return nullptr;
  }
  return Own(mmap(nullptr, bytes, PROT_READ, MAP_PRIVATE, file.Descriptor(), 0), bytes, file);
}

ByteWindow
MapRuns(const File & file, const ByteRuns & runs)
{
  if (!ProcessIsClaimed())
  {
    return {};
  }
  // Each run keeps its place within a page, so whole pages can be left out from between them. That keeps the address
  // space, and not only the memory, to the size of the runs.
  const Index page = sysconf(_SC_PAGESIZE);
  const Index skipped = std::max<Index>((runs.period - runs.bytes) / page - 1, 0) * page;
  const Index period = runs.period - skipped;
  const Index length = runs.first % page + (runs.count - 1) * period + runs.bytes;
  const auto  owner = Own(mmap(nullptr, length, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0), length, file);
  if (!owner)
  {
    return {};
  }
  char * const start = owner.get() + runs.first % page;
  for (Index k = 0; k < runs.count; ++k)
  {
    const Index offset = runs.first + k * runs.period;
    const Index lead = offset % page;
    if (mmap(start + k * period - lead,
             lead + runs.bytes,
             PROT_READ,
             MAP_PRIVATE | MAP_FIXED | Populate,
             file.Descriptor(),
             offset - lead) == MAP_FAILED)
    {
      return {};
    }
  }
  return { { owner, start }, period };
}

} // namespace jdti::core

#endif
