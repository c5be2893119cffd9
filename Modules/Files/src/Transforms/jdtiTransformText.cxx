#include "Transforms/jdtiTransformText.h"

#include "Bytes/jdtiText.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{

AffineMap
MatrixOf(const std::vector<TextLine> & lines)
{
  std::vector<double> all;
  for (TextLine line : lines)
  {
    // MRtrix takes commas between numbers. Where blanks part some numbers without one, they could be decimal commas.
    const std::vector<std::string> words = Words(line.text);
    const auto                     bare = [](const auto & a, const auto & b) { return a.back() != ',' && b[0] != ','; };
    if (std::adjacent_find(words.begin(), words.end(), bare) == words.end())
    {
      std::replace(line.text.begin(), line.text.end(), ',', ' ');
    }
    const std::vector<double> row = line.Numbers();
    if (lines.size() > 1 && row.size() != 4)
    {
      throw std::invalid_argument(
        row.size() == 12 ? "holds a series of matrices, one a row; give a file with only the row that is meant"
                         : "line " + std::to_string(line.number) + " has " + std::to_string(row.size()) +
                             " numbers; give a matrix with rows of 4");
    }
    all.insert(all.end(), row.begin(), row.end());
  }
  if (all.size() != 12 && all.size() != 16)
  {
    throw std::invalid_argument("holds " + std::to_string(all.size()) +
                                " numbers; give one matrix of 3 or 4 rows of 4");
  }
  if (all.size() == 16 && !(std::hypot(all[12], all[13], all[14]) + std::abs(all[15] - 1) < 1e-4))
  {
    throw std::invalid_argument("has a matrix whose last row is not 0 0 0 1; if it was saved by columns, transpose it");
  }
  const AffineMap map = MapOfRows(all.data());
  if (!map.IsInvertible())
  {
    throw std::invalid_argument("has a singular matrix; check the registration that wrote it");
  }
  return map;
}

} // namespace jdti::core
