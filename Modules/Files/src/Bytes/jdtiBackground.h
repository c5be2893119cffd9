#ifndef jdtiBackground_h
#define jdtiBackground_h

#include <future>

namespace jdti::core
{

/** Runs a task in a new thread if one is wanted and can start, and otherwise when its result is asked for. Given both
 * policies, std::async would try the second with a task that it had already moved from. */
template <typename TTask>
std::future<void>
InBackground(bool wanted, const TTask & task)
{
  try
  {
    return std::async(wanted ? std::launch::async : std::launch::deferred, task);
  }
  catch (const std::system_error &)
  {
    return std::async(std::launch::deferred, task);
  }
}

} // namespace jdti::core

#endif
