#include "GlyphCommands.h"

namespace jdti::cli
{

std::unique_ptr<Command>
MakeGlyphs()
{
  return std::make_unique<GlyphsCommand>();
}

} // namespace jdti::cli
