#ifndef jdtiWords_h
#define jdtiWords_h

#include "jdtiBox.h"

#include <charconv>
#include <string>

// Numbers, lists and words as text, whatever the locale.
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

inline std::string
Lowercase(std::string_view text)
{
  std::string lower(text);
  for (char & c : lower)
  {
    c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return lower;
}

/** With the second of each pair in place of its first, pair after pair. */
inline std::string
Replaced(std::string text, std::initializer_list<std::pair<std::string_view, std::string_view>> pairs)
{
  for (const auto & [old, by] : pairs)
  {
    std::string result;
    std::size_t done = 0;
    for (std::size_t at = 0; (at = text.find(old, done)) != std::string::npos; done = at + old.size())
    {
      result.append(text, done, at - done).append(by);
    }
    text = result.append(text, done);
  }
  return text;
}

/** As the content or an attribute of HTML or XML. */
inline std::string
Escaped(const std::string & text)
{
  return Replaced(text, { { "&", "&amp;" }, { "<", "&lt;" }, { ">", "&gt;" }, { "\"", "&quot;" } });
}

} // namespace jdti::core

#endif
