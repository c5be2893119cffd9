#ifndef jdtiText_h
#define jdtiText_h

#include "jdtiWords.h"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The text of headers. Nothing here depends on the locale.
namespace jdti::core
{

std::string_view
Trimmed(std::string_view text);

bool
StartsWith(std::string_view text, std::string_view start);

/** Split at blanks, except inside quotes or parentheses. */
std::vector<std::string>
Words(std::string_view text);

/** Nothing unless the whole text is a number. */
std::optional<double>
ToReal(std::string_view text);

std::optional<Index>
ToInteger(std::string_view text);

/** The shortest text that reads back as the same number. */
std::string
ToText(double value);

/** A short, printable excerpt in quotes, for an error. */
std::string
Quoted(std::string_view text);

} // namespace jdti::core

#endif
