#include "Commands.h"
#include "GlyphCommands.h"

int
main(int argc, char ** argv)
{
  using namespace jdti::cli;
  return RunProgram(argc,
                    argv,
                    { Smooth(),
                      Downsample(),
                      Denoise(),
                      Resample(),
                      Mean(),
                      Convert(),
                      Assemble(),
                      Metrics(),
                      Compare(),
                      Info(),
                      Phantom(),
                      InViewer(Glyphs(nullptr)),
                      InViewer(View(nullptr)) });
}
