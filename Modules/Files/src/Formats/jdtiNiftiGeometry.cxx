#include "jdtiFrame.h"
#include "Formats/jdtiNiftiHeader.h"

#include <cmath>

namespace jdti::core
{
namespace
{

double
MillimetresPerUnit(const NiftiHeader & header)
{
  const auto code = header.units & 7;
  return code == 1 ? 1e3 : (code == 3 ? 1e-3 : 1);
}

Grid
Scaled(Grid grid, double factor)
{
  for (int row = 0; row < 3; ++row)
  {
    grid.origin[row] *= factor;
    for (double & entry : grid.axes[row])
    {
      entry *= factor;
    }
  }
  return grid;
}

double
VoxelWidth(const NiftiHeader & header, int axis)
{
  const double width = std::abs(header.pixdim[axis + 1]);
  return width == 0 ? 1 : width;
}

Grid
QForm(const NiftiHeader & header)
{
  auto [b, c, d] = header.quaternion;
  const double squares = b * b + c * c + d * d;
  // Near a half turn, what is left for a is only the rounding of the other three.
  const double a = 1 - squares < (header.version == 1 ? 3.6e-7 : 1e-15) ? 0 : std::sqrt(1 - squares);
  const double s = 2 / (a * a + squares);
  Grid         grid;
  grid.origin = header.qoffset;
  grid.axes = { { { 1 - s * (c * c + d * d), s * (b * c - a * d), s * (b * d + a * c) },
                  { s * (b * c + a * d), 1 - s * (b * b + d * d), s * (c * d - a * b) },
                  { s * (b * d - a * c), s * (c * d + a * b), 1 - s * (b * b + c * c) } } };
  for (int i = 0; i < 9; ++i)
  {
    grid.axes[i / 3][i % 3] *= VoxelWidth(header, i % 3) * (i % 3 == 2 && header.pixdim[0] < 0 ? -1 : 1);
  }
  return grid;
}

void
SetQFormRotation(NiftiHeader & header, const Matrix3 & axes)
{
  Matrix3 r = NearestOrthogonal(axes);
  header.pixdim[0] = MatrixDeterminant(r) < 0 ? -1 : 1;
  for (Vector3 & row : r)
  {
    row[2] *= header.pixdim[0];
  }
  // Four times the products of pairs of a, b, c and d. The row of the largest is the most exact.
  const double products[4][4] = {
    { 1 + r[0][0] + r[1][1] + r[2][2], r[2][1] - r[1][2], r[0][2] - r[2][0], r[1][0] - r[0][1] },
    { r[2][1] - r[1][2], 1 + r[0][0] - r[1][1] - r[2][2], r[0][1] + r[1][0], r[0][2] + r[2][0] },
    { r[0][2] - r[2][0], r[0][1] + r[1][0], 1 - r[0][0] + r[1][1] - r[2][2], r[1][2] + r[2][1] },
    { r[1][0] - r[0][1], r[0][2] + r[2][0], r[1][2] + r[2][1], 1 - r[0][0] - r[1][1] + r[2][2] }
  };
  int largest = 0;
  for (int i = 1; i < 4; ++i)
  {
    largest = products[i][i] > products[largest][largest] ? i : largest;
  }
  const double * row = products[largest];
  const double   norm = (row[0] < 0 ? -2 : 2) * std::sqrt(row[largest]);
  header.quaternion = { row[1] / norm, row[2] / norm, row[3] / norm };
}

} // namespace

std::optional<double>
NiftiHeader::StatedUnit() const
{
  return (units & 7) != 0 ? std::optional(MillimetresPerUnit(*this)) : std::nullopt;
}

Grid
NiftiHeader::GetGrid() const
{
  Grid grid = qformCode > 0 ? QForm(*this) : Grid{};
  for (int row = 0; row < 3; ++row)
  {
    grid.size[row] = row < dim[0] ? dim[row + 1] : 1;
    if (sformCode > 0)
    {
      grid.axes[row] = { srow[4 * row], srow[4 * row + 1], srow[4 * row + 2] };
      grid.origin[row] = srow[4 * row + 3];
    }
    else if (qformCode <= 0)
    {
      grid.axes[row][row] = (row == 0 ? -1 : 1) * (row < dim[0] ? VoxelWidth(*this, row) : 1);
      grid.origin[row] = -grid.axes[row][row] * (static_cast<double>(grid.size[row]) - 1) / 2;
    }
  }
  return Scaled(grid, MillimetresPerUnit(*this));
}

void
NiftiHeader::SetGrid(const Grid & gridInMillimetres)
{
  const Grid old = Scaled(GetGrid(), 1 / MillimetresPerUnit(*this));
  const Grid grid = Scaled(gridInMillimetres, 1 / MillimetresPerUnit(*this));

  // The qform may lead to another space than the sform. Where the grid is only cut differently, it stays in its own.
  const Matrix3 toOldIndex = MatrixInverse(old.axes);
  const Grid    steps{ {}, MatrixProduct(toOldIndex, grid.axes), {} };
  const Grid    qform = QForm(*this);
  Vector3       shift{};
  bool          recut = qformCode > 0 && std::isfinite(MatrixDeterminant(qform.axes));
  for (int row = 0; row < 3; ++row)
  {
    shift[row] = grid.origin[row] - old.origin[row];
    recut = recut && steps.axes[row][row] > (1 - 1e-12) * steps.Spacing()[row];
  }
  shift = MatrixProduct(qform.axes, MatrixProduct(toOldIndex, shift));
  if (!recut)
  {
    SetQFormRotation(*this, grid.axes);
  }
  for (int row = 0; row < 3; ++row)
  {
    dim[row + 1] = grid.size[row];
    pixdim[row + 1] = recut ? VoxelWidth(*this, row) * steps.axes[row][row] : grid.Spacing()[row];
    qoffset[row] = recut ? qoffset[row] + shift[row] : grid.origin[row];
    std::copy(grid.axes[row].begin(), grid.axes[row].end(), &srow[4 * row]);
    srow[4 * row + 3] = grid.origin[row];
  }
  dim[0] = std::max<Integer>(dim[0], 3);
  if (sformCode <= 0 && (qformCode <= 0 || !recut))
  {
    // Only an sform holds any grid exactly. 2 is "aligned to another file".
    sformCode = qformCode > 0 ? qformCode : 2;
  }
  // These tell of the slices as they were acquired.
  sliceStart = sliceEnd = sliceCode = 0;
  sliceDuration = 0;
  dimInfo = recut ? dimInfo : 0;
}

} // namespace jdti::core
