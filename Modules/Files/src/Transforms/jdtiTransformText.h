#ifndef jdtiTransformText_h
#define jdtiTransformText_h

// What the text formats of transforms share. Errors are std::invalid_argument.

#include "jdtiAffineMap.h"

#include <string>
#include <vector>

namespace jdti::core
{

/** All that matters in these files is ASCII, so a byte-order mark and the zeros of UTF-16 simply go. Lines end in \n.
 */
std::string
PlainText(std::string text);

struct TextLine
{
  int         number = 0;
  std::string text;

  /** Every word must be a finite number. */
  std::vector<double>
  Numbers() const;
};

/** Of a plain text: those that hold more than blanks and a comment, without either. */
std::vector<TextLine>
LinesOf(const std::string & text);

/** Three or four rows of four numbers, or all in one row. */
AffineMap
MatrixOf(const std::vector<TextLine> & lines);

/** From three rows of four. */
inline AffineMap
MapOfRows(const double * n)
{
  return { { { { n[0], n[1], n[2] }, { n[4], n[5], n[6] }, { n[8], n[9], n[10] } } }, { n[3], n[7], n[11] } };
}

inline AffineMap
Scaling(const Vector3 & by)
{
  return { { { { by[0], 0, 0 }, { 0, by[1], 0 }, { 0, 0, by[2] } } }, {} };
}

} // namespace jdti::core

#endif
