#ifndef GlyphCommands_h
#define GlyphCommands_h

#include "Options.h"
#include "jdtiGlyphJobs.h"

namespace jdti::cli
{

// jdti declares these commands, so that help and wrong calls need no VTK, and then hands its arguments to the viewer,
// which can run them. No other command pays for loading VTK.

Command View(jobs::Report (*run)(const jobs::ViewJob &));

Command Glyphs(jobs::Report (*run)(const jobs::GlyphFileJob &));

/** The same command, run by replacing this process with the viewer that lies beside it. */
Command
InViewer(Command command);

} // namespace jdti::cli

#endif
