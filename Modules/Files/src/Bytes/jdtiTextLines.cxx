#include "Bytes/jdtiTextLines.h"

#include "Bytes/jdtiText.h"

#include <cmath>
#include <cstdlib>
#include <sstream>
#include <stdexcept>

namespace jdti::core
{
namespace
{

/** Some versions of FSL write numbers such as -0x1.8p+2. */
std::optional<double>
FromHexadecimal(std::string word)
{
  const std::size_t point = word.find('.');
  const std::size_t power = word.find('p');
  const auto        exponent = power != std::string::npos ? ToInteger(word.substr(power + 1)) : std::nullopt;
  if (!exponent || *exponent < -2000 || *exponent > 2000)
  {
    return std::nullopt;
  }
  // strtod would expect the locale's decimal mark, so it is given none.
  const auto decimals = static_cast<Index>(point < power ? power - point - 1 : 0);
  word = word.erase(power).erase(std::min(point, power), 1) + "p" + std::to_string(*exponent - 4 * decimals);
  char *       end = nullptr;
  const double value = std::strtod(word.c_str(), &end);
  return *end == '\0' && word.find_first_of(".,") == std::string::npos ? std::optional(value) : std::nullopt;
}

} // namespace

std::string
PlainText(std::string text)
{
  for (const std::string mark : { "\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF" })
  {
    text.erase(0, text.compare(0, mark.size(), mark) == 0 ? mark.size() : 0);
  }
  text.erase(std::remove(text.begin(), text.end(), '\0'), text.end());
  return Replaced(std::move(text), { { "\r\n", "\n" }, { "\r", "\n" } });
}

std::vector<double>
TextLine::Numbers() const
{
  std::vector<double> numbers;
  for (const std::string & word : Words(text))
  {
    const std::optional<double> value = word.find("0x") < 2 ? FromHexadecimal(word) : ToReal(word);
    if (!value || !std::isfinite(*value))
    {
      throw std::invalid_argument("line " + std::to_string(number) + " has " + Quoted(word) +
                                  ", which is not a finite number; decimals take a point, and spaces go between");
    }
    numbers.push_back(*value);
  }
  return numbers;
}

std::vector<TextLine>
LinesOf(const std::string & text)
{
  std::vector<TextLine> lines;
  std::istringstream    stream(text);
  int                   number = 1;
  for (std::string line; std::getline(stream, line); ++number)
  {
    if (const std::string_view kept = Trimmed(std::string_view(line).substr(0, line.find('#'))); !kept.empty())
    {
      lines.push_back({ number, std::string(kept) });
    }
  }
  return lines;
}

} // namespace jdti::core
