#include "Commands.h"
#include "GlyphCommands.h"

int
main(int argc, char ** argv)
{
  using namespace jdti::cli;
  std::vector<Command> commands = FileCommands();
  commands.insert(commands.end(), { InViewer(Glyphs(nullptr)), InViewer(View(nullptr)) });
  return RunProgram(argc, argv, commands);
}
