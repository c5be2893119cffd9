#ifndef jdtiFreeSurfer_h
#define jdtiFreeSurfer_h

#include "jdtiAffineMap.h"

#include <string>

namespace jdti::core
{

/** Whether a name ends in .mgz, .mgh or .mgh.gz. */
bool
IsMGHName(const std::string & path);

/** Throws FileError. */
Grid
ReadMGHGrid(const std::string & path);

/** What an .lta file holds. */
struct LinearTransformArray
{
  /** In RAS, from the destination to the source. */
  AffineMap map;
  /** Those of the destination and the source, if it states both. */
  std::vector<Grid> grids;
};

/** Nothing for a text of another kind, and std::invalid_argument for one that is not sound. */
std::optional<LinearTransformArray>
ParseLinearTransformArray(const std::string & text);

} // namespace jdti::core

#endif
