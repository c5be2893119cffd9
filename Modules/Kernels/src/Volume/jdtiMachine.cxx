#include "jdtiMachine.h"

#include "jdtiVolumeView.h"

#include <fstream>

#ifdef __linux__
#  include <pthread.h>
#  include <sched.h>
#  include <sys/mman.h>
#endif

namespace jdti::core
{
namespace
{

/** The numbers that a file begins with; 0 where it is absent or has "max". */
std::array<Index, 2>
NumbersIn(const std::string & path)
{
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  std::array<Index, 2> numbers{};
  file >> numbers[0] >> numbers[1];
  return numbers;
}

void
LimitMemory(ControlGroupLimits & limits, Index bytes)
{
  limits.memory = bytes > 0 ? std::min(limits.memory, bytes) : limits.memory;
}

void
LimitCores(ControlGroupLimits & limits, Index quota, Index period)
{
  limits.cores = quota > 0 && period > 0 ? std::min(limits.cores, (quota - 1) / period + 1) : limits.cores;
}

/** `controllers` is empty in version 2. */
void
ApplyGroup(ControlGroupLimits & limits,
           const std::string &  mount,
           const std::string &  controllers,
           const std::string &  group)
{
  const auto has = [&](const std::string & name) {
    return ("," + controllers + ",").find("," + name + ",") != std::string::npos;
  };
  if (controllers.empty())
  {
    const auto [quota, period] = NumbersIn(mount + group + "/cpu.max");
    LimitCores(limits, quota, period);
    LimitMemory(limits, NumbersIn(mount + group + "/memory.max")[0]);
  }
  if (has("cpu"))
  {
    const std::string prefix = mount + "/cpu" + group + "/cpu.cfs_";
    LimitCores(limits, NumbersIn(prefix + "quota_us")[0], NumbersIn(prefix + "period_us")[0]);
  }
  if (has("memory"))
  {
    LimitMemory(limits, NumbersIn(mount + "/memory" + group + "/memory.limit_in_bytes")[0]);
  }
}

Index
AllowedCores()
{
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0)
  {
    return CPU_COUNT(&allowed);
  }
#endif
  return std::max(std::thread::hardware_concurrency(), 1U);
}

} // namespace

ControlGroupLimits
ReadControlGroupLimits(const std::string & root)
{
  ControlGroupLimits limits;
  std::ifstream      groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
  {
    // number:controllers:path, where the path may have colons of its own.
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos)
    {
      continue;
    }
    // The limits of every group above hold too.
    for (std::string group = line.substr(second + 1) + (line.back() == '/' ? "" : "/");
         group.rfind('/') != std::string::npos;)
    {
      group.resize(group.rfind('/'));
      ApplyGroup(limits, root + "/sys/fs/cgroup", line.substr(first + 1, second - first - 1), group);
    }
  }
  return limits;
}

unsigned
UsableCores()
{
  static const auto cores = static_cast<unsigned>(std::min(AllowedCores(), ReadControlGroupLimits().cores));
  return cores;
}

// The rest are hints: a refusal changes nothing.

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

void
Prefault([[maybe_unused]] void * data, [[maybe_unused]] Index bytes)
{
#ifdef __linux__
  // MADV_POPULATE_WRITE, which the headers of an old C library lack.
  constexpr int populateWrite = 23;
  madvise(data, bytes, populateWrite);
#endif
}

void
AdviseHugePages([[maybe_unused]] void * data, [[maybe_unused]] Index bytes)
{
#ifdef MADV_HUGEPAGE
  auto room = static_cast<std::size_t>(bytes);
  if (std::align(HugePage, HugePage, data, room) != nullptr)
  {
    madvise(data, room - room % HugePage, MADV_HUGEPAGE);
  }
#endif
}

} // namespace jdti::core
