#include "Formats/jdtiTextHeader.h"

#include "Bytes/jdtiText.h"

#include <cmath>
#include <set>

namespace jdti::core
{
namespace
{

constexpr std::size_t LargestHeader = std::size_t{ 16 } << 20;
constexpr Index       MostDataFiles = 100000;

/** As printf would fill one %d, with a width. The pattern is the user's, so it never goes to printf. */
std::optional<std::string>
Numbered(const std::string & pattern, Index number)
{
  const std::size_t percent = pattern.find('%');
  const std::size_t letter = pattern.find_first_not_of("0123456789", percent + 1);
  if (percent == std::string::npos || letter == std::string::npos || letter > percent + 3 ||
      (pattern[letter] != 'd' && pattern[letter] != 'i' && pattern[letter] != 'u'))
  {
    return std::nullopt;
  }
  const Index       width = ToInteger(pattern.substr(percent + 1, letter - percent - 1)).value_or(0);
  const std::string digits = std::to_string(number);
  const std::string padding(std::max<Index>(width - static_cast<Index>(digits.size()), 0),
                            pattern[percent + 1] == '0' ? '0' : ' ');
  return pattern.substr(0, percent) + padding + digits + pattern.substr(letter + 1);
}

/** Empty unless the words are a pattern, a first number, a last and a step. */
std::vector<std::string>
NumberedNames(const std::vector<std::string> & words)
{
  std::array<Index, 3> range{};
  for (std::size_t i = 0; i < 3; ++i)
  {
    const std::optional<Index> number = words.size() >= 4 ? ToInteger(words[i + 1]) : std::nullopt;
    if (!number || *number < INT32_MIN || *number > INT32_MAX)
    {
      return {};
    }
    range[i] = *number;
  }
  const auto [first, last, step] = range;
  const Index              count = step != 0 && words[0].size() < 256 ? (last - first) / step + 1 : 0;
  std::vector<std::string> names;
  for (Index i = 0; i < count && count <= MostDataFiles && Numbered(words[0], 0); ++i)
  {
    names.push_back(*Numbered(words[0], first + i * step));
  }
  return names;
}

} // namespace

HeaderLines::HeaderLines(const File & file, Index offset, Encoding encoding)
  : m_File(file)
  , m_Start(offset)
  , m_Bytes(MakeDecoder(file, offset, encoding))
{}

std::optional<std::string>
HeaderLines::Next()
{
  std::size_t end = m_Text.find('\n', m_Next);
  for (Index count = 1; end == std::string::npos && count > 0;)
  {
    constexpr Index   block = 8192;
    const std::size_t had = m_Text.size();
    if (had > LargestHeader)
    {
      throw FileError(m_File.Name(), "its header does not end within 16 MB");
    }
    m_Text.resize(had + block);
    count = m_Bytes->Read(&m_Text[had], block);
    m_Text.resize(had + count);
    end = m_Text.find('\n', had);
  }
  if (m_Next == m_Text.size())
  {
    return std::nullopt;
  }
  const std::size_t start = m_Next == 0 && StartsWith(m_Text, "\xEF\xBB\xBF") ? 3 : m_Next;
  end = std::min(end, m_Text.size());
  m_Next = std::min(end + 1, m_Text.size());
  std::string line = m_Text.substr(start, end - start);
  line.resize(line.find_last_not_of("\r\x1a") + 1);
  if (start <= 3 && m_Start == 0 && line.find('\r') != std::string::npos)
  {
    throw FileError(m_File.Name(),
                    "its header's lines end in a carriage return alone; save it with Unix or Windows line ends");
  }
  return line;
}

FieldTable::FieldTable(std::string path, const std::vector<Field> & fields)
  : m_Path(std::move(path))
  , m_Fields(fields)
{
  for (const Field & field : fields)
  {
    m_Names.push_back(Canonical(field.name));
  }
}

std::string
FieldTable::Canonical(std::string_view name)
{
  std::string canonical = Lowercase(Trimmed(name));
  canonical.erase(std::remove(canonical.begin(), canonical.end(), ' '), canonical.end());
  return canonical;
}

const Field *
FieldTable::Find(std::initializer_list<std::string_view> names) const
{
  for (const std::string_view name : names)
  {
    const Field * found = nullptr;
    for (std::size_t i = 0; i < m_Names.size(); ++i)
    {
      if (m_Names[i] != name)
      {
        continue;
      }
      if (found != nullptr && found->value != m_Fields[i].value)
      {
        throw FileError(m_Path, "its header gives " + Quoted(found->name) + " twice, with two values; remove one");
      }
      found = &m_Fields[i];
    }
    if (found != nullptr)
    {
      return found;
    }
  }
  return nullptr;
}

void
FieldTable::RejectRepeats() const
{
  for (const std::string & name : std::set(m_Names.begin(), m_Names.end()))
  {
    Find({ name });
  }
}

const Field &
FieldTable::Require(std::string_view name) const
{
  const Field * field = Find({ Canonical(name) });
  if (field == nullptr)
  {
    throw FileError(m_Path, "its header is truncated, or lacks the field " + Quoted(name));
  }
  return *field;
}

void
FieldTable::Reject(const Field & field, const std::string & expected) const
{
  throw FileError(m_Path,
                  "its header has " + Quoted(field.value) + " for " + Quoted(field.name) + "; expected " + expected);
}

std::vector<std::string>
FieldTable::WordsOf(const Field * field, std::size_t count) const
{
  if (field == nullptr)
  {
    return {};
  }
  std::vector<std::string> words = Words(field->value);
  if (words.size() != count)
  {
    Reject(*field, std::to_string(count) + (count == 1 ? " value" : " values"));
  }
  return words;
}

std::vector<double>
FieldTable::Reals(const Field * field, std::size_t count) const
{
  std::vector<double> numbers;
  for (const std::string & word : WordsOf(field, count))
  {
    const std::optional<double> number = ToReal(word);
    if (!number)
    {
      Reject(*field, "numbers, with a point for decimals");
    }
    numbers.push_back(*number);
  }
  return numbers;
}

std::vector<Index>
FieldTable::Integers(const Field & field, std::size_t count, Span allowed) const
{
  std::vector<Index> numbers;
  for (const std::string & word : WordsOf(&field, count))
  {
    const std::optional<Index> number = ToInteger(word);
    if (!number || !allowed.Contains(*number))
    {
      Reject(field, "whole numbers from " + std::to_string(allowed.begin) + " to " + std::to_string(allowed.end - 1));
    }
    numbers.push_back(*number);
  }
  return numbers;
}

StoredType
FieldTable::TypeOf(const Field & field, const std::string & name, const char * StoredTypeNames::*column) const
{
  for (std::size_t i = 0; i < StoredTypes.size(); ++i)
  {
    if (("," + Lowercase(StoredTypes[i].*column)).find("," + Lowercase(name) + ",") != std::string::npos)
    {
      return static_cast<StoredType>(i);
    }
  }
  Reject(field, "a type of integer or real number");
}

std::vector<std::string>
FieldTable::DataFiles(const Field & field, HeaderLines & rest, Index values) const
{
  const std::vector<std::string> words = Words(field.value);
  std::vector<std::string>       names = NumberedNames(words);
  if (!words.empty() && words.size() <= 2 && words[0] == "LIST")
  {
    for (auto line = rest.Next(); line && static_cast<Index>(names.size()) <= MostDataFiles; line = rest.Next())
    {
      if (!Trimmed(*line).empty())
      {
        names.emplace_back(Trimmed(*line));
      }
    }
  }
  else if (names.empty() && !words.empty())
  {
    names = { field.value };
  }
  const auto count = static_cast<Index>(names.size());
  if (count == 0 || count > MostDataFiles || values % count != 0)
  {
    Reject(field, "one file, or up to 100000 of equal size");
  }
  for (std::string & name : names)
  {
    if (std::any_of(name.begin(), name.end(), [](unsigned char c) { return c < ' '; }))
    {
      Reject(field, "the name of a file");
    }
    name = PathBeside(m_Path, name);
  }
  return names;
}

void
UseTextEncoding(Storage & storage)
{
  storage.encoding = Encoding::Text;
  storage.type = storage.type == StoredType::Float64 ? StoredType::Float64 : StoredType::Float32;
  storage.swapped = false;
}

void
CompleteAxes(Grid & grid, int known)
{
  Matrix3 & a = grid.axes;
  if (known == 1)
  {
    const double length = std::hypot(a[0][0], a[1][0]);
    a[0][1] = length > 0 ? -a[1][0] / length : 0;
    a[1][1] = length > 0 ? a[0][0] / length : 1;
    a[2][1] = 0;
  }
  if (known < 3)
  {
    const Vector3 spacing = grid.Spacing();
    for (int row = 0; row < 3; ++row)
    {
      const int i = (row + 1) % 3;
      const int j = (row + 2) % 3;
      a[row][2] = (a[i][0] * a[j][1] - a[j][0] * a[i][1]) / (spacing[0] * spacing[1]);
    }
  }
}

std::string
WrittenName(StoredType type, const char * StoredTypeNames::*column)
{
  const std::string names = NamesOf(type).*column;
  return names.substr(0, names.find(','));
}

std::string
PathBeside(const std::string & header, const std::string & name)
{
  return IsAbsolutePath(name) ? name : header.substr(0, header.size() - FileNameOf(header).size()) + name;
}

double
MillimetresIn(std::string_view unit)
{
  const std::string name = Lowercase(unit);
  const auto        is = [&](std::string_view symbol, std::string_view word) {
    return name == symbol || StartsWith(name, word);
  };
  if (is("um", "micro") || name == "\xC2\xB5m" || name == "\xCE\xBCm")
  {
    return 1e-3;
  }
  return is("m", "meter") || is("m", "metre") ? 1e3 : (is("cm", "centi") ? 10 : 1);
}

std::string
DataFileName(const std::string & dataPath)
{
  const std::string name = FileNameOf(dataPath);
  return StartsWith(name, "LIST") || StartsWith(name, " ") ? "./" + name : name;
}

std::string
Aligned(std::string header, std::string_view start)
{
  const std::size_t end = header.find('\n', header.find("\n" + std::string(start)) + 1);
  return header.insert(end, (8 - header.size() % 8) % 8, ' ');
}

} // namespace jdti::core
