#include "jdtiGradientFile.h"

#include "Bytes/jdtiText.h"
#include "Bytes/jdtiTextLines.h"
#include "jdtiFile.h"

#include <cmath>

namespace jdti::core
{
namespace
{

constexpr Index LargestTable = Index{ 1 } << 22;

bool
IsDigit(char c)
{
  return c >= '0' && c <= '9';
}

/** Whether a comma stands between digits in a line that has other separators too. */
bool
HasDecimalComma(const std::string & line)
{
  bool inside = false;
  bool parted = line.find(';') != std::string::npos;
  for (std::size_t i = 1; i + 1 < line.size(); ++i)
  {
    if (IsDigit(line[i - 1]))
    {
      const std::size_t next = std::min(line.find_first_not_of(" \t", i), line.size() - 1);
      inside |= line[i] == ',' && IsDigit(line[i + 1]);
      parted |= next > i && line[next] != ',';
    }
  }
  return inside && parted;
}

std::vector<std::string>
Fields(const std::string & line)
{
  // A table copied from a document has typographic minus signs.
  const std::string minus = "\xE2\x88\x92";
  std::string       plain;
  for (std::size_t at = 0; at < line.size(); ++at)
  {
    const bool typographic = line.compare(at, minus.size(), minus) == 0;
    plain += typographic ? '-' : (std::string_view(",;\"'[]").find(line[at]) != std::string_view::npos ? ' ' : line[at]);
    at += typographic ? minus.size() - 1 : 0;
  }
  return Words(plain);
}

/** Some converters write NaN for the direction of an unweighted volume. */
std::optional<double>
NumberOf(const std::string & field)
{
  return Lowercase(field) == "nan" ? std::optional<double>(NAN) : ToReal(field);
}

} // namespace

NumberRows
ReadNumberRows(const std::string & path)
{
  const File file = File::Open(path, path);
  if (file.Size() > LargestTable)
  {
    throw FileError(path, "is too large for a gradient table; give a text file of b-values or of directions");
  }
  std::string text(static_cast<std::size_t>(file.Size()), '\0');
  file.Read(0, text.data(), file.Size());

  NumberRows rows;
  for (const TextLine & line : LinesOf(PlainText(text)))
  {
    const std::string              place = "line " + std::to_string(line.number);
    const std::vector<std::string> fields = Fields(line.text);
    if (fields.empty() || (rows.empty() && std::none_of(fields.begin(), fields.end(), NumberOf)))
    {
      continue;
    }
    if (HasDecimalComma(line.text))
    {
      throw FileError(path, place + " seems to have decimal commas; write decimals with a point");
    }
    std::vector<double> & row = rows.emplace_back();
    for (const std::string & field : fields)
    {
      const std::optional<double> number = NumberOf(field);
      if (!number)
      {
        throw FileError(path, place + " has " + Quoted(field) + ", which is not a number; give a table of numbers");
      }
      row.push_back(*number);
    }
  }
  if (rows.empty())
  {
    throw FileError(path, "holds no numbers; give a text file of b-values or of directions");
  }
  return rows;
}

} // namespace jdti::core
