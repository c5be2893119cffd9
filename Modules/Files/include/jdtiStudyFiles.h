#ifndef jdtiStudyFiles_h
#define jdtiStudyFiles_h

#include "jdtiBox.h"

#include <map>
#include <string>
#include <vector>

namespace jdti::core
{

/** The names of labels, in UTF-8, from a table of FreeSurfer, Slicer or ITK-SNAP, a BIDS .tsv, or the same saved as
 * CSV. Sets `guessed` if the text is not Unicode. Errors are FileError. */
std::map<std::int64_t, std::string>
ReadLabelNames(const std::string & path, bool * guessed = nullptr);

/** From UTF-16 or UTF-8, with or without a byte-order mark. Bytes that are neither are taken for Windows' Latin,
 * and set `guessed`. */
std::string
ToUtf8(const std::string & bytes, bool * guessed = nullptr);

/** Text as a field of CSV. What a spreadsheet would take for a formula gets an apostrophe in front. */
std::string
CsvField(const std::string & text);

/** Empty for NaN. */
std::string
CsvNumber(double value, int digits = 7);

/** From rows of red, green and blue, top first. */
std::string
EncodePng(const std::vector<std::uint8_t> & pixels, Index width);

} // namespace jdti::core

#endif
