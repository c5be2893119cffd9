#ifndef jdtiMachine_h
#define jdtiMachine_h

#include "jdtiBox.h"

#include <cstdint>
#include <string>
#include <thread>

// What Linux can tell the kernels, or do to speed them. No result depends on it, and other systems do without.
namespace jdti::core
{

constexpr Index HugePage = Index{ 2 } << 20;

/** What a container or cluster job is allowed. */
struct ControlGroupLimits
{
  Index memory = PTRDIFF_MAX;
  /** The quota of processor time, rounded up to whole cores. */
  Index cores = PTRDIFF_MAX;
};

/** Of either version of control groups. `root` is put before /proc and /sys. */
ControlGroupLimits
ReadControlGroupLimits(const std::string & root = "");

/** The cores that the process may use. They are counted once, because storage for each worker is sized from them. */
unsigned
UsableCores();

/** In a virtual machine, Linux often queues a new thread behind its maker for 10 ms while another core idles. This
 * moves it, and then leaves it free to go anywhere. */
void
MoveOffThisCore(std::thread & thread);

/** Takes the page faults of new memory now. */
void
Prefault(void * data, Index bytes);

} // namespace jdti::core

#endif
