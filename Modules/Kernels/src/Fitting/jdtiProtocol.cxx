// From a gradient table, as users have them, to the model that is fitted.
#include "Fitting/jdtiBasis.h"
#include "jdtiFrame.h"

namespace jdti::core
{
namespace
{

/** Under this share of the largest b-value, a volume needs no direction. */
constexpr double Unweighted = 0.02;
/** The b-values of one shell differ by less than this factor, and so do the squared lengths of rounded unit vectors. */
constexpr double WithinShell = 1.1;
/** Philips marks an isotropic image with the direction (100, 100, 100). */
constexpr double LongestDirection = 10;
/** In s/mm^2. Beyond it, the signal of tissue is no longer a tensor's. */
constexpr double HighB = 1600;
/** Of each term of the design, so much must be its own. */
constexpr double Independence = 0.015;

std::string
Counted(std::size_t count, const std::string & things)
{
  return std::to_string(count) + " " + things;
}

/** 0 for one that is missing. */
double
LengthOf(const Vector3 & direction)
{
  const double length = std::hypot(direction[0], direction[1], direction[2]);
  return length < LongestDirection ? length : 0;
}

/** Whether one b-value is stated, and vectors of several lengths. */
bool
LengthsGiveShells(const GradientTable & table, double largest)
{
  double least = largest, shortest = INFINITY, longest = 0;
  for (std::size_t n = 0; n < table.bValues.size(); ++n)
  {
    if (const double length = LengthOf(table.directions[n]); length > 0 && table.bValues[n] > Unweighted * largest)
    {
      least = std::min(least, table.bValues[n]);
      shortest = std::min(shortest, length);
      longest = std::max(longest, length);
    }
  }
  return largest < WithinShell * least && longest * longest > WithinShell * shortest * shortest;
}

/** The rows of the pseudo-inverse are the basis that is dual to the columns. Empty if those are dependent. */
std::vector<Protocol::Terms>
PseudoInverse(const std::vector<Protocol::Terms> & design)
{
  std::vector<Series> columns(7);
  for (const Protocol::Terms & row : design)
  {
    for (int k = 0; k < 7; ++k)
    {
      columns[k].push_back(row[k]);
    }
  }
  std::vector<Protocol::Terms> inverse(design.size());
  for (int k = 0; k < 7; ++k)
  {
    std::vector<Series> others = columns;
    others.erase(others.begin() + k);
    const std::vector<Series> basis = Widened(Widened({}, others, 1e-6), { columns[k] }, Independence);
    if (basis.size() < 7)
    {
      return {};
    }
    for (std::size_t n = 0; n < design.size(); ++n)
    {
      inverse[n][k] = basis[6][n] / DotProduct(basis[6], columns[k]);
    }
  }
  return inverse;
}

} // namespace

Protocol::Protocol(const GradientTable & table, Index volumeCount, std::optional<double> highestB)
{
  const std::vector<double> & stated = table.bValues;
  if (static_cast<Index>(stated.size()) != volumeCount || table.directions.size() != stated.size() || stated.empty())
  {
    throw std::invalid_argument("the scan has " + Counted(volumeCount, "volumes") + ", but its table has " +
                                Counted(stated.size(), "b-values and ") +
                                Counted(table.directions.size(), "directions") + "; give the table of this very scan");
  }
  if (const auto bad =
        std::find_if(stated.begin(), stated.end(), [](double value) { return !(value >= 0 && std::isfinite(value)); });
      bad != stated.end())
  {
    throw std::invalid_argument("the b-value of volume " + std::to_string(bad - stated.begin() + 1) +
                                " is negative or not finite; give the table of this very scan");
  }

  const double top = *std::max_element(stated.begin(), stated.end());
  const bool   byLength = LengthsGiveShells(table, top);
  // Some tables state one b-value throughout, and mark the unweighted volumes by their lack of a direction.
  const bool  statesUnweighted = *std::min_element(stated.begin(), stated.end()) * WithinShell < top;
  std::size_t isotropic = 0;
  for (int n = 0; n < volumeCount; ++n)
  {
    const Vector3 & g = table.directions[n];
    const double    length = LengthOf(g);
    const double    value = length > 0 ? stated[n] * (byLength ? length * length : 1) : 0;
    if (length == 0 && statesUnweighted && stated[n] > Unweighted * top)
    {
      ++isotropic;
    }
    else if (!highestB || value <= 1.05 * *highestB)
    {
      volumes.push_back(n);
      b.push_back(value);
      directions.push_back(length > 0 ? Vector3{ g[0] / length, g[1] / length, g[2] / length } : Vector3{});
      largestB = std::max(largestB, value);
    }
  }
  for (std::size_t n = 0; n < b.size() && largestB > 0; ++n)
  {
    const auto [x, y, z] = directions[n];
    const double weight = -(b[n] /= largestB);
    design.push_back({ weight * x * x,
                       2 * weight * x * y,
                       2 * weight * x * z,
                       weight * y * y,
                       2 * weight * y * z,
                       weight * z * z,
                       1 });
  }
  inverse = PseudoInverse(design);
  if (inverse.empty())
  {
    throw std::invalid_argument("the scan has too few volumes" + std::string(highestB ? " up to that b-value" : "") +
                                " for a tensor, which needs 7, with 6 directions and two b-values among them");
  }

  if (byLength)
  {
    notes.push_back({ "table",
                      "the b-values were scaled by the squared lengths of the directions",
                      "give unit vectors if that is not meant" });
  }
  if (isotropic > 0)
  {
    notes.push_back(
      { "table", Counted(isotropic, "weighted volumes have no direction"), "they were left out as isotropic images" });
  }
  if (largestB > HighB && largestB < 1e7)
  {
    std::vector<double> lower = Shells();
    lower.erase(std::find_if(lower.begin(), lower.end(), [this](double shell) { return shell * largestB > HighB; }),
                lower.end());
    const long suited = lower.empty() ? 0 : std::lround(lower.back() * largestB);
    notes.push_back(
      { "",
        "b-values up to " + std::to_string(std::lround(largestB)) + " lower the diffusivities of living tissue",
        suited < 500 ? "compare them only with those of the same protocol"
                     : "{max-b " + std::to_string(suited) + "} fits the lower shells alone" });
  }
}

std::vector<double>
Protocol::Shells() const
{
  std::vector<double> sorted = b, shells;
  std::sort(sorted.begin(), sorted.end());
  for (std::size_t n = 0; n < sorted.size(); ++n)
  {
    if (sorted[n] > Unweighted && (n + 1 == sorted.size() || sorted[n + 1] > WithinShell * sorted[n]))
    {
      shells.push_back(sorted[n]);
    }
  }
  return shells;
}

GradientTable
MakeGradientTable(const NumberRows & bValues, const NumberRows & directions)
{
  GradientTable table;
  for (const auto & row : bValues)
  {
    table.bValues.insert(table.bValues.end(), row.begin(), row.end());
  }
  const auto allOfLength = [&](std::size_t length) {
    return std::all_of(
      directions.begin(), directions.end(), [length](const auto & row) { return row.size() == length; });
  };
  const bool byRows = allOfLength(3);
  if (!byRows && !(directions.size() == 3 && allOfLength(directions[0].size())))
  {
    throw std::invalid_argument("the directions are neither three rows of equal length nor rows of three; give them "
                                "as in FSL's bvec file");
  }
  for (std::size_t n = 0; n < (byRows ? directions.size() : directions[0].size()); ++n)
  {
    const auto at = [&](std::size_t axis) { return byRows ? directions[n][axis] : directions[axis][n]; };
    table.directions.push_back({ at(0), at(1), at(2) });
  }
  return table;
}

GradientTable
MakeGradientTable(const std::vector<Vector3> & gradients, double bValue)
{
  double longest = 0;
  for (const Vector3 & g : gradients)
  {
    longest = std::max(longest, std::hypot(g[0], g[1], g[2]));
  }
  GradientTable table;
  for (const auto & [x, y, z] : gradients)
  {
    const double length = std::hypot(x, y, z);
    table.bValues.push_back(length > 0 ? bValue * (length / longest) * (length / longest) : 0);
    table.directions.push_back(length > 0 ? Vector3{ x / length, y / length, z / length } : Vector3{});
  }
  return table;
}

GradientTable
MakeGradientTable(const NumberRows & rows)
{
  GradientTable table;
  for (const auto & row : rows)
  {
    // Old versions of MRtrix began with the number of rows.
    if (row.size() == 1 && &row == rows.data() && row[0] == static_cast<double>(rows.size() - 1))
    {
      continue;
    }
    if (row.size() != 4)
    {
      throw std::invalid_argument("a row of MRtrix's table has x, y, z and b, and one here has " +
                                  Counted(row.size(), "numbers"));
    }
    table.directions.push_back({ row[0], row[1], row[2] });
    table.bValues.push_back(row[3]);
  }
  return table;
}

GradientTable
Turned(const Matrix3 & turn, GradientTable table)
{
  for (Vector3 & direction : table.directions)
  {
    direction = MatrixProduct(turn, direction);
  }
  return table;
}

} // namespace jdti::core
