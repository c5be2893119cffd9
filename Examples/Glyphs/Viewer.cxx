// jdti-viewer: the half of `jdti view` and `jdti glyphs` that needs VTK.
#include "GlyphCommands.h"

int
main(int argc, char ** argv)
{
  using namespace jdti;
  return cli::RunProgram(argc, argv, { cli::View(jobs::Run), cli::Glyphs(jobs::Run) });
}
