#ifndef jdtiFrame_h
#define jdtiFrame_h

#include "jdtiConventions.h"
#include "jdtiExecution.h"
#include "jdtiGrid.h"
#include "jdtiVolumeView.h"

#include <optional>
#include <string>

namespace jdti::core
{

/** Turns RAS to LPS, and back. */
constexpr Matrix3 LPSToRAS{ { { -1, 0, 0 }, { 0, -1, 0 }, { 0, 0, 1 } } };

// These are inline, since a warp takes several for each voxel.

inline double
Dot(const Vector3 & a, const Vector3 & b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Matrix3
MatrixTranspose(const Matrix3 & a)
{
  return { { { a[0][0], a[1][0], a[2][0] }, { a[0][1], a[1][1], a[2][1] }, { a[0][2], a[1][2], a[2][2] } } };
}

inline Vector3
MatrixProduct(const Matrix3 & a, const Vector3 & v)
{
  return { Dot(a[0], v), Dot(a[1], v), Dot(a[2], v) };
}

inline Matrix3
MatrixProduct(const Matrix3 & a, const Matrix3 & b)
{
  const Matrix3 columns = MatrixTranspose(b);
  return { MatrixProduct(columns, a[0]), MatrixProduct(columns, a[1]), MatrixProduct(columns, a[2]) };
}

Matrix3
MatrixInverse(const Matrix3 & a);

double
MatrixDeterminant(const Matrix3 & a);

/** Whether no entry differs by more than the rounding of a header's 32-bit numbers explains. */
bool
SameFrame(const Matrix3 & a, const Matrix3 & b);

/** The orthogonal matrix nearest to the directions of some independent axes, which are its columns. */
Matrix3
NearestOrthogonal(const Matrix3 & axes);

/** For each of them, a column with 1 or -1 at the axis of the world that it is nearest to. */
Matrix3
NearestWorldAxes(const Matrix3 & axes);

/** The column that is not zero in a row of such a matrix. */
inline int
AxisIn(const Vector3 & row)
{
  return row[0] != 0 ? 0 : (row[1] != 0 ? 1 : 2);
}

/** The orthogonal R that takes components in a frame to RAS: D becomes R D R^T, and v becomes R v. */
Matrix3
FrameToRAS(Frame frame, const Grid & grid);

/** The first of RAS, LPS, voxel, FSL and AFNI that the matrix is on this grid. */
std::optional<Frame>
NamedFrame(const Matrix3 & toRAS, const Grid & grid);

/** What takes components from one frame to another, each given by its matrix to RAS. It is exactly the identity for the
 * same frame, so that the rounding of two headers turns nothing. */
Matrix3
TurnBetween(const Matrix3 & from, const Matrix3 & to);

/** Replaces each tensor by scale R D R^T, or each vector, in a view of 3 components, by scale R v. */
void
TurnComponents(const VolumeView & view, const Matrix3 & turn, double scale, const Execution & execution);

} // namespace jdti::core

#endif
