// ITK's text and MATLAB formats for transforms.
#include "Transforms/jdtiTransformRecords.h"

#include "Bytes/jdtiStorage.h"
#include "Bytes/jdtiText.h"
#include "Bytes/jdtiTextLines.h"

#include <stdexcept>
#include <utility>

namespace jdti::core
{
namespace
{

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
    m_Swapped = NumberAt<std::uint32_t>(&m_Bytes[m_Position + 8], false) != 1;
    const auto precision = Take<std::uint32_t>() / 10 % 10;
    const auto rows = Take<std::uint32_t>();
    const auto columns = Take<std::uint32_t>();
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
    return NumberAt<T>(&m_Bytes[std::exchange(m_Position, m_Position + sizeof(T))], m_Swapped);
  }

  const std::string & m_Bytes;
  std::size_t         m_Position = 0;
  bool                m_Swapped = false;
};

/** What comes before a line's colon. */
std::string
KeyOf(const TextLine & line)
{
  return std::string(Trimmed(line.text.substr(0, line.text.find(':'))));
}

} // namespace

bool
IsITKText(const std::string & text)
{
  const std::vector<TextLine> lines = LinesOf(text);
  return !lines.empty() && KeyOf(lines[0]) == "Transform";
}

std::vector<TransformRecord>
ParseTextTransforms(const std::string & text)
{
  std::vector<TransformRecord> records;
  for (TextLine & line : LinesOf(text))
  {
    const std::string key = KeyOf(line);
    line.text.erase(0, line.text.find(':') + 1);
    if (key == "Transform")
    {
      records.emplace_back().type = Trimmed(line.text);
    }
    else if (!records.empty() && (key == "Parameters" || key == "FixedParameters"))
    {
      std::vector<double> &     numbers = key == "Parameters" ? records.back().parameters : records.back().fixed;
      const std::vector<double> more = line.Numbers();
      numbers.insert(numbers.end(), more.begin(), more.end());
    }
    else
    {
      throw std::invalid_argument("line " + std::to_string(line.number) + " starts with " + Quoted(key) +
                                  ", where Transform:, Parameters: or FixedParameters: should be");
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
