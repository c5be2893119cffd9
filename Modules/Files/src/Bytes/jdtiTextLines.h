#ifndef jdtiTextLines_h
#define jdtiTextLines_h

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

  /** Throws std::invalid_argument unless every word is a finite number. */
  std::vector<double>
  Numbers() const;
};

/** Of a plain text: those that hold more than blanks and a comment, without either. */
std::vector<TextLine>
LinesOf(const std::string & text);

} // namespace jdti::core

#endif
