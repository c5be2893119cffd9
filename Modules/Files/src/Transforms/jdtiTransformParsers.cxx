// ITK's text and MATLAB formats for transforms.
#include "Transforms/jdtiTransformRecords.h"

#include "Bytes/jdtiText.h"

#include <cmath>
#include <cstring>
#include <sstream>
#include <stdexcept>

namespace jdti::core
{
namespace
{

/** All that matters in these files is ASCII, so a byte-order mark and the zeros of UTF-16 can simply go. */
std::string
PlainText(std::string text)
{
  for (const std::string mark : { "\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF" })
  {
    text.erase(0, text.compare(0, mark.size(), mark) == 0 ? mark.size() : 0);
  }
  std::string plain;
  for (const char c : text)
  {
    if (c == '\n' && !plain.empty() && plain.back() == '\r')
    {
      plain.pop_back();
    }
    plain.append(c == '\0' ? 0 : 1, c);
  }
  std::replace(plain.begin(), plain.end(), '\r', '\n');
  return plain;
}

/** Stops at the first word that is not a number, and returns it. */
std::string
ReadNumbers(const std::string & line, std::vector<double> & numbers)
{
  for (const std::string & word : Words(line))
  {
    const std::optional<double> number = ToReal(word);
    if (!number || !std::isfinite(*number))
    {
      return word;
    }
    numbers.push_back(*number);
  }
  return {};
}

[[noreturn]] void
RefuseForeignText(std::string line)
{
  std::replace(line.begin(), line.end(), ',', ' ');
  std::vector<double> numbers;
  ReadNumbers(line, numbers);
  if (numbers.size() >= 3)
  {
    throw std::invalid_argument(
      "holds a bare matrix, as from FSL's flirt, MRtrix or NiftyReg, whose conventions are not ITK's; convert it to an "
      "ITK transform (for flirt: c3d_affine_tool -ref REF -src IN MATRIX -fsl2ras -oitk OUT.txt)");
  }
  throw std::invalid_argument(
    "is not an ITK transform; give a .mat, .txt, .tfm or .h5 file or a displacement field, as "
    "ANTs, ITK and 3D Slicer write them");
}

/** Reads the column vectors of a MATLAB file of version 4, of either byte order. */
class MatlabVectors
{
public:
  explicit MatlabVectors(const std::string & bytes)
    : m_Bytes(bytes)
  {}

  bool
  AtEnd() const
  {
    return m_Position == m_Bytes.size();
  }

  /** Returns the vector's name. */
  std::string
  Next(std::vector<double> & values)
  {
    // The count of columns is 1, which shows the byte order. ITK does not always state it rightly in the type.
    Require(20);
    std::uint32_t columns = 0;
    std::memcpy(&columns, &m_Bytes[m_Position + 8], sizeof(columns));
    m_Swapped = columns != 1;
    const auto precision = Take<std::uint32_t>() / 10 % 10;
    const auto rows = Take<std::uint32_t>();
    columns = Take<std::uint32_t>();
    const auto complex = Take<std::uint32_t>();
    const auto nameLength = Take<std::uint32_t>();
    if (precision > 1 || columns != 1 || complex != 0)
    {
      throw std::invalid_argument("is a MATLAB file, but does not hold an ITK transform");
    }
    Require(nameLength);
    const std::string name = m_Bytes.substr(m_Position, nameLength);
    m_Position += nameLength;
    for (std::uint32_t row = 0; row < rows; ++row)
    {
      values.push_back(precision == 0 ? Take<double>() : Take<float>());
    }
    return name.substr(0, name.find('\0'));
  }

private:
  void
  Require(std::size_t count) const
  {
    if (count > m_Bytes.size() - m_Position)
    {
      throw std::invalid_argument("is cut short; copy or write it again");
    }
  }

  template <typename T>
  T
  Take()
  {
    Require(sizeof(T));
    std::string bytes = m_Bytes.substr(m_Position, sizeof(T));
    m_Position += sizeof(T);
    if (m_Swapped)
    {
      std::reverse(bytes.begin(), bytes.end());
    }
    T value{};
    std::memcpy(&value, bytes.data(), sizeof(T));
    return value;
  }

  const std::string & m_Bytes;
  std::size_t         m_Position = 0;
  bool                m_Swapped = false;
};

} // namespace

std::vector<TransformRecord>
ParseTextTransforms(std::string text)
{
  std::vector<TransformRecord> records;
  std::istringstream           lines(PlainText(std::move(text)));
  int                          number = 0;
  for (std::string line; std::getline(lines, line);)
  {
    const std::string where = "line " + std::to_string(++number);
    line = line.substr(0, line.find('#'));
    const std::size_t colon = std::min(line.find(':'), line.size());
    const std::string value = line.substr(std::min(colon + 1, line.size()));
    std::string       key;
    if (!(std::istringstream(line.substr(0, colon)) >> key))
    {
      continue;
    }
    if (key == "Transform")
    {
      std::istringstream(value) >> records.emplace_back().type;
    }
    else if (records.empty())
    {
      RefuseForeignText(line);
    }
    else if (key != "Parameters" && key != "FixedParameters")
    {
      throw std::invalid_argument(where + " starts with " + Quoted(key) +
                                  ", where Transform:, Parameters: or FixedParameters: should be");
    }
    else if (const std::string word =
               ReadNumbers(value, key == "Parameters" ? records.back().parameters : records.back().fixed);
             !word.empty())
    {
      throw std::invalid_argument(where + " has " + Quoted(word) +
                                  ", which is not a finite number; decimals take a point, and spaces go between");
    }
  }
  return records;
}

bool
IsMatlab4(const std::string & bytes)
{
  // No text has the four zeros that say that the first matrix is real.
  return bytes.size() >= 16 && bytes.compare(12, 4, std::string(4, '\0')) == 0;
}

std::vector<TransformRecord>
ParseMatlabTransforms(const std::string & bytes)
{
  std::vector<TransformRecord> records;
  for (MatlabVectors vectors(bytes); !vectors.AtEnd();)
  {
    TransformRecord & record = records.emplace_back();
    record.type = vectors.Next(record.parameters);
    // SciPy, with which users edit these files, may put the two in either order.
    if (std::string second = vectors.Next(record.fixed); record.type == "fixed")
    {
      record.type = std::move(second);
      record.parameters.swap(record.fixed);
    }
  }
  return records;
}

} // namespace jdti::core
