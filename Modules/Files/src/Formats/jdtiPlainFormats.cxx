// Text, CSV and PNG.
#include "Bytes/jdtiCodec.h"
#include "jdtiStudyFiles.h"
#include "jdtiWords.h"

#include <algorithm>
#include <cmath>

namespace jdti::core
{
namespace
{

void
AppendUtf8(std::string & text, char32_t code)
{
  const int more = code < 0x80 ? 0 : (code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3));
  text += static_cast<char>(more == 0 ? code : (0xFF80U >> more) | code >> (6 * more));
  for (int i = more - 1; i >= 0; --i)
  {
    text += static_cast<char>(0x80U | (code >> (6 * i) & 0x3FU));
  }
}

std::string
BigEndian(std::uint32_t value)
{
  return { static_cast<char>(value >> 24U),
           static_cast<char>(value >> 16U),
           static_cast<char>(value >> 8U),
           static_cast<char>(value) };
}

std::string
PngChunk(const std::string & body)
{
  return BigEndian(body.size() - 4) + body + BigEndian(Checksum(true, body.data(), static_cast<Index>(body.size())));
}

} // namespace

std::string
ToUtf8(const std::string & bytes, bool * guessed)
{
  const auto at = [&bytes](std::size_t i) -> char32_t {
    return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 1;
  };
  const bool  little = (at(0) == 0xFF && at(1) == 0xFE) || at(1) == 0;
  std::string text;
  if (little || (at(0) == 0xFE && at(1) == 0xFF) || at(0) == 0)
  {
    const auto unit = [&](std::size_t i) { return little ? at(i) | at(i + 1) << 8U : at(i) << 8U | at(i + 1); };
    for (std::size_t i = unit(0) == 0xFEFF ? 2 : 0; i + 1 < bytes.size(); i += 2)
    {
      const bool pair = unit(i) >> 10U == 0x36 && unit(i + 2) >> 10U == 0x37;
      AppendUtf8(text,
                 pair ? 0x10000 + ((unit(i) & 0x3FFU) << 10U | (unit(i + 2) & 0x3FFU))
                      : (unit(i) >> 11U == 0x1B ? U'?' : unit(i)));
      i += pair ? 2 : 0;
    }
    return text;
  }
  // Windows' code page 1252 has these in place of Latin-1's controls.
  constexpr std::u16string_view windows =
    u"\u20AC?\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152?\u017D?"
    u"?\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153?\u017E\u0178";
  for (std::size_t i = bytes.rfind("\xEF\xBB\xBF", 0) == 0 ? 3 : 0; i < bytes.size(); ++i)
  {
    const std::size_t more = at(i) < 0xC2 || at(i) > 0xF4 ? 0 : (at(i) < 0xE0 ? 1 : (at(i) < 0xF0 ? 2 : 3));
    if (more > 0 && at(i + 1) >> 6U == 2 && at(i + std::min<std::size_t>(more, 2)) >> 6U == 2 &&
        at(i + more) >> 6U == 2)
    {
      text.append(bytes, i, more + 1);
      i += more;
    }
    else
    {
      AppendUtf8(text, at(i) >> 5U == 4 ? windows[at(i) - 0x80] : at(i));
      if (guessed != nullptr && at(i) >= 0x80)
      {
        *guessed = true;
      }
    }
  }
  return text;
}

std::string
CsvField(const std::string & text)
{
  const std::size_t start = text.find_first_not_of(" \t\r\n");
  const bool        formula =
    start != std::string::npos && std::string_view("=+-@").find(text[start]) != std::string_view::npos;
  const std::string field = (formula ? "'" : "") + Replaced(ToUtf8(text), { { "\"", "\"\"" } });
  // Some spreadsheets split at a semicolon or a tab.
  return field.find_first_of("\",;\t\r\n") == std::string::npos ? field : '"' + field + '"';
}

std::string
CsvNumber(double value, int digits)
{
  return std::isnan(value) ? "" : Rounded(value, digits);
}

std::string
EncodePng(const std::vector<std::uint8_t> & pixels, Index width)
{
  const Index height = static_cast<Index>(pixels.size()) / 3 / width;
  std::string rows;
  for (Index y = 0; y < height; ++y)
  {
    rows.append(1, '\0').append(pixels.begin() + 3 * y * width, pixels.begin() + 3 * (y + 1) * width);
  }
  const auto  deflater = MakeBlockDeflater();
  const auto  size = static_cast<Index>(rows.size());
  std::string data = "IDAT\x78\x01";
  for (Index done = 0; done < size; done += BlockDeflater::LargestBlock)
  {
    data += deflater->Deflate(&rows[done], std::min(size - done, BlockDeflater::LargestBlock));
  }
  // An empty last block.
  data += std::string("\x03\x00", 2) + BigEndian(Checksum(false, rows.data(), size));
  return "\x89PNG\r\n\x1A\n" +
         PngChunk("IHDR" + BigEndian(width) + BigEndian(height) + std::string("\x08\x02\0\0\0", 5)) + PngChunk(data) +
         PngChunk("IEND");
}

} // namespace jdti::core
