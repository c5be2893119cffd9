#include "Bytes/jdtiText.h"

#include <charconv>
#include <cmath>
#include <cstdlib>

namespace jdti::core
{
namespace
{

constexpr std::string_view Blanks = " \t\r\n";

template <typename T>
std::optional<T>
ToNumber(std::string_view text)
{
  text = Trimmed(text);
  text.remove_prefix(StartsWith(text, "+") ? 1 : 0);
  T          value{};
  const auto end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  return result.ec == std::errc{} && result.ptr == end ? std::optional(value) : std::nullopt;
}

#ifndef __cpp_lib_to_chars
/** For libc++, whose from_chars has no reals before version 20. strtod would expect the locale's decimal mark, so it
 * is given a whole number and an exponent. */
template <>
std::optional<double>
ToNumber<double>(std::string_view text)
{
  text = Trimmed(text);
  text.remove_prefix(StartsWith(text, "+") ? 1 : 0);
  const double      sign = StartsWith(text, "-") ? -1 : 1;
  const std::string word = Lowercase(text.substr(sign < 0 ? 1 : 0));
  if (word == "inf" || word == "infinity")
  {
    return sign * HUGE_VAL;
  }
  if (word == "nan" || (StartsWith(word, "nan(") && word.back() == ')'))
  {
    return std::nan("");
  }
  const std::size_t e = word.find('e');
  const auto        exponent = e == std::string::npos ? 0 : ToNumber<int>(word.substr(e + 1));
  std::string       digits = word.substr(0, e);
  const std::size_t point = std::min(digits.find('.'), digits.size());
  digits.erase(point, 1);
  if (!exponent || digits.empty() || digits.find_first_not_of("0123456789") != std::string::npos)
  {
    return std::nullopt;
  }
  const Index  power = *exponent - static_cast<Index>(digits.size() - point);
  const double value = std::strtod((digits + "e" + std::to_string(power)).c_str(), nullptr);
  const bool   outOfRange = std::isinf(value) || (value == 0 && digits.find_first_not_of('0') != std::string::npos);
  return outOfRange ? std::nullopt : std::optional(sign * value);
}
#endif

} // namespace

std::string_view
Trimmed(std::string_view text)
{
  text.remove_prefix(std::min(text.find_first_not_of(Blanks), text.size()));
  return text.substr(0, text.find_last_not_of(Blanks) + 1);
}

bool
StartsWith(std::string_view text, std::string_view start)
{
  return text.substr(0, start.size()) == start;
}

std::vector<std::string>
Words(std::string_view text)
{
  std::vector<std::string> words;
  for (text = Trimmed(text); !text.empty();)
  {
    std::size_t end = text.find_first_of(Blanks);
    if (text[0] == '(' || text[0] == '"')
    {
      const char closing = text[0] == '(' ? ')' : '"';
      for (end = 1; end < text.size() && text[end] != closing;)
      {
        end += text[end] == '\\' ? 2 : 1;
      }
      ++end;
    }
    end = std::min(end, text.size());
    words.emplace_back(text.substr(0, end));
    text = Trimmed(text.substr(end));
  }
  return words;
}

std::optional<double>
ToReal(std::string_view text)
{
  return ToNumber<double>(text);
}

std::optional<Index>
ToInteger(std::string_view text)
{
  return ToNumber<Index>(text);
}

std::string
ToText(double value)
{
  char text[32];
  return { text, std::to_chars(text, text + sizeof(text), value == 0 ? 0.0 : value).ptr };
}

std::string
Quoted(std::string_view text)
{
  constexpr std::size_t longest = 60;
  std::string           shown(text.substr(0, longest));
  std::replace_if(
    shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + shown + (text.size() > longest ? "...'" : "'");
}

} // namespace jdti::core
