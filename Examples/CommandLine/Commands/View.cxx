#include "GlyphCommands.h"

namespace jdti::cli
{

std::unique_ptr<Command>
MakeView()
{
  return std::make_unique<ViewCommand>();
}

} // namespace jdti::cli
