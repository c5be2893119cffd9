#include "Bytes/jdtiText.h"
#include "jdtiFile.h"
#include "jdtiStudyFiles.h"
#include "jdtiWords.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <sstream>

namespace jdti::core
{
namespace
{

constexpr Index LargestNames = Index{ 1 } << 24;

/** A quoted field may hold the separator, and a doubled quote. */
std::vector<std::string>
Cells(const std::string & line, char separator)
{
  std::vector<std::string> cells(1);
  bool                     quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i)
  {
    if (line[i] == separator && !quoted)
    {
      cells.emplace_back();
    }
    else if (line[i] != '"' || (!quoted && !Trimmed(cells.back()).empty()) || (quoted && line[i + 1] == '"'))
    {
      cells.back() += line[i];
      i += quoted && line[i] == '"' ? 1 : 0;
    }
    else
    {
      quoted = !quoted;
    }
  }
  std::transform(
    cells.begin(), cells.end(), cells.begin(), [](const std::string & cell) { return std::string(Trimmed(cell)); });
  return cells;
}

/** Where a line has its label and its name. With no separator, blanks part them. */
struct Columns
{
  char        separator = 0;
  std::size_t label = 0, name = 1;

  static std::optional<Columns>
  OfHeadings(const std::string & line)
  {
    for (const char separator : { '\t', ',', ';' })
    {
      const std::vector<std::string> cells = Cells(Lowercase(line), separator);
      const auto                     find = [&cells](std::initializer_list<const char *> words, std::size_t taken) {
        for (const char * word : words)
        {
          if (const std::size_t at = std::find(cells.begin(), cells.end(), word) - cells.begin();
              at < cells.size() && at != taken)
          {
            return at;
          }
        }
        return cells.size();
      };
      const std::size_t label = find({ "index", "id", "value", "label" }, cells.size());
      if (const std::size_t name = find({ "name", "region", "label" }, label); std::max(label, name) < cells.size())
      {
        return Columns{ separator, label, name };
      }
    }
    return std::nullopt;
  }

  std::pair<std::string, std::string>
  Of(const std::string & line) const
  {
    const std::string plain(Trimmed(line));
    const std::size_t end = std::min(plain.find_first_of(" \t,;"), plain.size());
    const char        next = plain[std::min(plain.find_first_not_of(' ', end), plain.size())];
    if (separator != 0 || next == ',' || next == ';')
    {
      std::vector<std::string> cells = Cells(line, separator != 0 ? separator : next);
      cells.resize(std::max({ cells.size(), label + 1, name + 1 }));
      return { cells[label], cells[name] };
    }
    // ITK-SNAP quotes the name, after the colour. FreeSurfer puts the colour after it.
    if (const std::size_t first = plain.find('"'), last = plain.rfind('"'); first < last)
    {
      return { plain.substr(0, end), plain.substr(first + 1, last - first - 1) };
    }
    std::istringstream       rest(plain.substr(end, plain.find(" #") - end));
    std::vector<std::string> words(std::istream_iterator<std::string>(rest), {});
    const auto               numbers =
      std::find_if(words.rbegin(), words.rend(), [](const std::string & word) { return !ToReal(word); }) -
      words.rbegin();
    words.resize(words.size() -
                 (numbers < 3 ? 0 : std::min<std::size_t>({ 4, static_cast<std::size_t>(numbers), words.size() - 1 })));
    return { plain.substr(0, end), Joined(words, " ") };
  }
};

} // namespace

std::map<std::int64_t, std::string>
ReadLabelNames(const std::string & path, bool * guessed)
{
  const File file = File::Open(path, path);
  if (file.Size() > LargestNames)
  {
    throw FileError(path, "is too large for a table of names");
  }
  std::string text = ToUtf8(file.ReadText(), guessed);
  std::replace(text.begin(), text.end(), text.find('\n') == std::string::npos ? '\r' : '\n', '\n');

  std::map<std::int64_t, std::string> names;
  Columns                             columns;
  std::istringstream                  lines(text);
  int                                 number = 1;
  for (std::string line; std::getline(lines, line); ++number)
  {
    const std::size_t start = line.find_first_not_of(" \t\r,;\"");
    if (start == std::string::npos || line[start] == '#' || StartsWith(line.substr(start), "sep="))
    {
      continue;
    }
    if (const auto headed = Columns::OfHeadings(line); headed && (names.empty() || !ToReal(columns.Of(line).first)))
    {
      columns = *headed;
      continue;
    }
    const auto [index, name] = columns.Of(line);
    const double      label = ToReal(index).value_or(NAN);
    const std::string place = "line " + std::to_string(number);
    if (!(label == std::floor(label) && std::abs(label) < 0x1p53))
    {
      throw FileError(path,
                      place + " has " + Quoted(index) +
                        " in place of a label's number; give a table of FreeSurfer or ITK-SNAP, or one with the "
                        "columns index and name");
    }
    if (names.emplace(static_cast<std::int64_t>(label), name).first->second != name)
    {
      throw FileError(path, place + " gives the label " + index + " a second name; keep one");
    }
  }
  if (names.empty())
  {
    throw FileError(path,
                    "holds no label; give a table of FreeSurfer or ITK-SNAP, or one with the columns index and name");
  }
  return names;
}

} // namespace jdti::core
