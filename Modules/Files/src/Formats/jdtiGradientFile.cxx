#include "jdtiGradientFile.h"

#include "Bytes/jdtiText.h"
#include "Bytes/jdtiTextLines.h"
#include "Formats/jdtiNativeHeader.h"
#include "Formats/jdtiTextHeader.h"
#include "jdtiFile.h"
#include "jdtiFrame.h"

#include <cmath>
#include <map>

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
  return Words(Replaced(
    line,
    { { "\xE2\x88\x92", "-" }, { ",", " " }, { ";", " " }, { "\"", " " }, { "'", " " }, { "[", " " }, { "]", " " } }));
}

/** Some converters write NaN for the direction of an unweighted volume. */
std::optional<double>
NumberOf(const std::string & field)
{
  return Lowercase(field) == "nan" ? std::optional<double>(NAN) : ToReal(field);
}

std::vector<double>
NumbersOf(const std::string & path, const std::string & place, const std::vector<std::string> & fields)
{
  std::vector<double> numbers;
  for (const std::string & field : fields)
  {
    const std::optional<double> number = NumberOf(field);
    if (!number)
    {
      throw FileError(path, place + " has " + Quoted(field) + ", which is not a number; give a table of numbers");
    }
    numbers.push_back(*number);
  }
  return numbers;
}

/** Of a note such as "DWMRI_b-value:=1000" or "dw_scheme: 0,0,1,1000". */
std::pair<std::string, std::string>
KeyAndValue(const std::string & note)
{
  const std::size_t colon = std::min(note.find(':'), note.size());
  const std::size_t start = std::min(note.find_first_not_of(":=", colon), note.size());
  return { std::string(Trimmed(note.substr(0, colon))), note.substr(start, note.find('#', start) - start) };
}

/** A gradient, or the one whose outer product a B-matrix is. */
Vector3
GradientOf(const std::vector<double> & v)
{
  if (v.size() == 3)
  {
    return { v[0], v[1], v[2] };
  }
  const Matrix3   matrix{ { { v[0], v[1], v[2] }, { v[1], v[3], v[4] }, { v[2], v[4], v[5] } } };
  const Vector3 & row = matrix[v[0] >= std::max(v[3], v[5]) ? 0 : (v[3] >= v[5] ? 1 : 2)];
  const double    length = std::hypot(row[0], row[1], row[2]);
  const double    scale = length > 0 ? std::sqrt(std::max(v[0] + v[3] + v[5], 0.0)) / length : 0;
  return { scale * row[0], scale * row[1], scale * row[2] };
}

/** The b-value is that of the longest gradient. A volume with no key of its own repeats the one before. */
GradientTable
TableOfNrrd(const std::string & path, const NativeHeader & native)
{
  std::map<Index, Vector3> gradients;
  std::map<Index, double>  repeats;
  std::optional<double>    nominal;
  for (const std::string & note : native.notes)
  {
    const auto [key, value] = KeyAndValue(note);
    for (const auto & [prefix, count] : { std::pair<std::string, std::size_t>("DWMRI_gradient_", 3),
                                          { "DWMRI_B-matrix_", 6 },
                                          { "DWMRI_NEX_", 1 },
                                          { "DWMRI_b-value", 1 } })
    {
      if (!StartsWith(key, prefix))
      {
        continue;
      }
      const std::vector<double> numbers = NumbersOf(path, key, Fields(value));
      const Index               volume = key == "DWMRI_b-value" ? 0 : ToInteger(key.substr(prefix.size())).value_or(-1);
      if (numbers.size() != count || volume < 0 || volume >= native.storage.components)
      {
        throw FileError(path,
                        "its key " + Quoted(key) + " must have " + std::to_string(count) + " numbers, for one of its " +
                          std::to_string(native.storage.components) + " volumes");
      }
      if (count > 1)
      {
        gradients[volume] = GradientOf(numbers);
      }
      else
      {
        (key == prefix ? nominal.emplace() : repeats[volume]) = numbers[0];
      }
    }
  }
  if (gradients.empty())
  {
    return {};
  }
  if (!nominal)
  {
    throw FileError(path, "has gradients, but no DWMRI_b-value");
  }
  std::vector<Vector3> all;
  for (Index volume = 0; volume < native.storage.components; ++volume)
  {
    const auto next = gradients.upper_bound(volume);
    const auto own = next == gradients.begin() ? gradients.end() : std::prev(next);
    if (own == gradients.end() ||
        (own->first != volume && !(static_cast<double>(volume - own->first) < repeats[own->first])))
    {
      throw FileError(path, "has no DWMRI_gradient for its volume " + std::to_string(volume) + ", counted from 0");
    }
    all.push_back(own->second);
  }
  return MakeGradientTable(all, *nominal);
}

GradientTable
TableOfMRtrix(const std::string & path, const NativeHeader & native)
{
  NumberRows rows;
  for (const std::string & note : native.notes)
  {
    if (const auto [key, value] = KeyAndValue(note); key == "dw_scheme")
    {
      rows.push_back(NumbersOf(path, key, Fields(value)));
    }
  }
  return NamingFile(path, [&] { return MakeGradientTable(rows); });
}

TableFiles
FilesBeside(const std::string & scan)
{
  std::string stem = HasEnding(scan, ".gz") ? scan.substr(0, scan.size() - 3) : scan;
  stem = stem.substr(0, stem.rfind('.'));
  for (const auto & [start, end] : { std::pair(stem + ".", ""), { stem + ".", "s" } })
  {
    if (FileExists(start + "bval" + end) && FileExists(start + "bvec" + end))
    {
      return { start + "bval" + end, start + "bvec" + end, "" };
    }
  }
  if (FileExists(stem + ".b"))
  {
    return { "", "", stem + ".b" };
  }
  // FSL and the Human Connectome Project have a folder for each scan, which they name data.
  const TableFiles files{ PathBeside(scan, "bvals"), PathBeside(scan, "bvecs"), "" };
  if (FileNameOf(stem) != "data" || !FileExists(files.bValues) || !FileExists(files.directions))
  {
    throw Refusal({ "table",
                    scan + ": has no gradient table in its header, and no .bval and .bvec of its name beside it",
                    "give {bval} and {bvec}, or {grad}" });
  }
  return files;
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

  NumberRows rows;
  for (const TextLine & line : LinesOf(PlainText(file.ReadText())))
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
    rows.push_back(NumbersOf(path, place, fields));
  }
  if (rows.empty())
  {
    throw FileError(path, "holds no numbers; give a text file of b-values or of directions");
  }
  return rows;
}

TableRead
ReadGradientTable(const std::string & scan, const VolumeHeader & header, TableFiles files)
{
  if (const NativeHeader * native = header.native.get(); files.bValues.empty() && files.rows.empty())
  {
    const bool          nrrd = native != nullptr && native->format == Format::Nrrd;
    const GradientTable own = native == nullptr ? GradientTable{} : (nrrd ? TableOfNrrd : TableOfMRtrix)(scan, *native);
    if (!own.bValues.empty())
    {
      return { own, nrrd ? native->measurementFrameToRAS.value_or(native->spaceToRAS) : Identity3, {} };
    }
    files = FilesBeside(scan);
  }
  if (!files.rows.empty())
  {
    return { NamingFile(files.rows, [&] { return MakeGradientTable(ReadNumberRows(files.rows)); }),
             Identity3,
             { files.rows } };
  }
  const NumberRows bValues = ReadNumberRows(files.bValues), directions = ReadNumberRows(files.directions);
  return { NamingFile(files.directions, [&] { return MakeGradientTable(bValues, directions); }),
           FrameToRAS(Frame::FSL, header.grid),
           { files.bValues, files.directions } };
}

VolumeHeader
HeaderOfFit(const VolumeHeader & scan)
{
  VolumeHeader header = scan.Holding(Content::Tensor, 6);
  header.order = Order::Upper;
  header.frame = Frame::FSL;
  header.componentsToRAS = FrameToRAS(Frame::FSL, scan.grid);
  const auto native = scan.native ? std::make_shared<NativeHeader>(*scan.native) : std::make_shared<NativeHeader>();
  // The keys are the scan's, such as its table and its direction of phase encoding.
  native->notes.clear();
  native->content = Content::Channels;
  header.native = scan.native ? native : nullptr;
  return header;
}

std::pair<std::string, std::string>
TextOf(const GradientTable & table)
{
  std::array<std::string, 4> rows;
  for (std::size_t n = 0; n < table.bValues.size(); ++n)
  {
    for (std::size_t i = 0; i < 4; ++i)
    {
      const double value = i < 3 ? table.directions[n][i] : table.bValues[n];
      rows[i] += ToText(std::isnan(value) ? 0 : std::round(value * 1e8) / 1e8 + 0.0) +
                 (n + 1 < table.bValues.size() ? " " : "\n");
    }
  }
  return { rows[3], rows[0] + rows[1] + rows[2] };
}

} // namespace jdti::core
