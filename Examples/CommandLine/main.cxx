#include "Command.h"

namespace jdti::cli
{

// Each is defined in Commands/.
std::unique_ptr<Command>
MakeSmooth();
std::unique_ptr<Command>
MakeDownsample();
std::unique_ptr<Command>
MakeDenoise();
std::unique_ptr<Command>
MakeResample();
std::unique_ptr<Command>
MakeMean();
std::unique_ptr<Command>
MakeConvert();
std::unique_ptr<Command>
MakeMetrics();
std::unique_ptr<Command>
MakeCompare();
std::unique_ptr<Command>
MakeInfo();
std::unique_ptr<Command>
MakePhantom();
std::unique_ptr<Command>
MakeGlyphs();
std::unique_ptr<Command>
MakeView();

} // namespace jdti::cli

int
main(int argc, char ** argv)
{
  using namespace jdti::cli;
  std::vector<std::unique_ptr<Command>> commands;
  for (const auto make : { MakeSmooth,
                           MakeDownsample,
                           MakeDenoise,
                           MakeResample,
                           MakeMean,
                           MakeConvert,
                           MakeMetrics,
                           MakeCompare,
                           MakeInfo,
                           MakePhantom,
                           MakeGlyphs,
                           MakeView })
  {
    commands.push_back(make());
  }
  return RunProgram(argc, argv, commands);
}
