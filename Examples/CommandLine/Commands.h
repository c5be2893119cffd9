#ifndef Commands_h
#define Commands_h

#include "Options.h"

namespace jdti::cli
{

// Each is defined in Commands/.
std::vector<Command>
FilteringCommands();
std::vector<Command>
MeasuringCommands();
std::vector<Command>
ConvertingCommands();

/** All that need no viewer. */
inline std::vector<Command>
FileCommands()
{
  std::vector<Command> all;
  for (const auto & group : { FilteringCommands(), MeasuringCommands(), ConvertingCommands() })
  {
    all.insert(all.end(), group.begin(), group.end());
  }
  return all;
}

inline Command
CommandNamed(const std::string & name)
{
  const std::vector<Command> all = FileCommands();
  return all.at(std::find_if(all.begin(), all.end(), [&](const Command & each) { return each.name == name; }) -
                all.begin());
}

} // namespace jdti::cli

#endif
