#ifndef jdtiTransformText_h
#define jdtiTransformText_h

// What the text formats of transforms share. Errors are std::invalid_argument.

#include "Bytes/jdtiTextLines.h"
#include "jdtiAffineMap.h"

namespace jdti::core
{

/** Three or four rows of four numbers, or all in one row. */
AffineMap
MatrixOf(const std::vector<TextLine> & lines);

/** From three rows of four. */
inline AffineMap
MapOfRows(const double * n)
{
  return { { { { n[0], n[1], n[2] }, { n[4], n[5], n[6] }, { n[8], n[9], n[10] } } }, { n[3], n[7], n[11] } };
}

} // namespace jdti::core

#endif
