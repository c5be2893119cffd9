#include "Bytes/jdtiText.h"
#include "jdtiVolumeFile.h"

#include <fstream>

#include <sys/resource.h>
#include <unistd.h>

namespace jdti::core
{
namespace
{

/** The lowest limit in a file of that name, from a control group up to the root. */
Index
GroupLimit(const std::string & root, std::string group, const std::string & name)
{
  Index lowest = PTRDIFF_MAX;
  for (group += '/'; group.rfind('/') != std::string::npos;)
  {
    group.resize(group.rfind('/'));
    std::string text;
    std::ifstream(root + group + "/" + name) >> text;
    lowest = std::min(lowest, ToInteger(text).value_or(PTRDIFF_MAX));
  }
  return lowest;
}

} // namespace

Index
UsableMemory()
{
  Index bytes = Index{ sysconf(_SC_PHYS_PAGES) } * sysconf(_SC_PAGESIZE);
  for (const auto resource : { RLIMIT_AS, RLIMIT_DATA })
  {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur < static_cast<rlim_t>(bytes))
    {
      bytes = static_cast<Index>(limit.rlim_cur);
    }
  }
  // Containers and cluster jobs are limited by their control group, of either version.
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
  {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (StartsWith(line, "0::"))
    {
      bytes = std::min(bytes, GroupLimit("/sys/fs/cgroup", group, "memory.max"));
    }
    else if (line.find(":memory:") != std::string::npos)
    {
      bytes = std::min(bytes, GroupLimit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return bytes;
}

} // namespace jdti::core
