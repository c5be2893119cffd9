#ifndef jdtiWords_h
#define jdtiWords_h

#include "jdtiBox.h"

#include <charconv>
#include <string>

// Numbers and lists as text, whatever the locale.
namespace jdti::core
{

/** To so many significant digits. */
inline std::string
Rounded(double value, int digits = 6)
{
  char text[32];
  return { text, std::to_chars(text, text + sizeof(text), value, std::chars_format::general, digits).ptr };
}

/** Of strings, or of numbers, which are whole or else Rounded. */
template <typename TItems>
std::string
Joined(const TItems & items, const std::string & between, [[maybe_unused]] int digits = 6)
{
  std::string text;
  for (const auto & item : items)
  {
    text += &item == &*std::begin(items) ? "" : between;
    if constexpr (std::is_arithmetic_v<std::decay_t<decltype(item)>>)
    {
      text += Rounded(static_cast<double>(item), std::is_integral_v<std::decay_t<decltype(item)>> ? 17 : digits);
    }
    else
    {
      text += item;
    }
  }
  return text;
}

} // namespace jdti::core

#endif
