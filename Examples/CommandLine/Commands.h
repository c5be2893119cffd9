#ifndef Commands_h
#define Commands_h

#include "Options.h"

namespace jdti::cli
{

// Each is defined in Commands/.
Command
Fit();
Command
Smooth();
Command
Downsample();
Command
Denoise();
Command
Resample();
Command
Mean();
Command
Convert();
Command
Assemble();
Command
Metrics();
Command
Compare();
Command
Info();
Command
Regions();
Command
Quality();
Command
Phantom();

/** All that need no viewer. */
inline std::vector<Command>
FileCommands()
{
  return { Fit(),      Smooth(),  Downsample(), Denoise(), Resample(), Mean(),    Convert(),
           Assemble(), Metrics(), Regions(),    Compare(), Info(),     Quality(), Phantom() };
}

} // namespace jdti::cli

#endif
