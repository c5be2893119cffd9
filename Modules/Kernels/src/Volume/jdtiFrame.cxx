#include "jdtiFrame.h"
#include "jdtiTensor.h"
#include "jdtiVoxelLoop.h"

#include <cmath>
#include <numeric>
#include <stdexcept>

namespace jdti::core
{
namespace
{

template <std::size_t N>
void
MapVolume(const VolumeView &                           view,
          const std::array<std::array<double, N>, N> & map,
          double                                       scale,
          const Execution &                            execution)
{
  ForEachVoxel(view, execution, [map, scale, offset = view.componentOffset.data()](auto * voxel, const Index3 &) {
    std::array<double, N> in{};
    std::transform(offset, offset + N, in.begin(), [voxel](Index at) { return voxel[at]; });
    for (std::size_t c = 0, count = in == decltype(in){} ? 0 : N; c < count; ++c)
    {
      voxel[offset[c]] = scale * std::inner_product(in.begin(), in.end(), map[c].begin(), 0.0);
    }
  });
}

double
Cofactor(const Matrix3 & a, int i, int j)
{
  return a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
         a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
}

double
LargestDifference(const Matrix3 & a, const Matrix3 & b)
{
  double largest = 0;
  for (int i = 0; i < 9; ++i)
  {
    largest = std::max(largest, std::abs(a[i / 3][i % 3] - b[i / 3][i % 3]));
  }
  return largest;
}

} // namespace

double
MatrixDeterminant(const Matrix3 & a)
{
  return a[0][0] * Cofactor(a, 0, 0) + a[0][1] * Cofactor(a, 0, 1) + a[0][2] * Cofactor(a, 0, 2);
}

Matrix3
MatrixInverse(const Matrix3 & a)
{
  const double determinant = MatrixDeterminant(a);
  Matrix3      inverse{};
  for (int i = 0; i < 9; ++i)
  {
    inverse[i % 3][i / 3] = Cofactor(a, i / 3, i % 3) / determinant;
  }
  return inverse;
}

bool
SameFrame(const Matrix3 & a, const Matrix3 & b)
{
  return LargestDifference(a, b) <= 1e-6;
}

Matrix3
NearestOrthogonal(const Matrix3 & axes)
{
  const Vector3 length = Grid{ {}, axes, {} }.Spacing();
  Matrix3       q{};
  for (int i = 0; i < 9; ++i)
  {
    q[i / 3][i % 3] = axes[i / 3][i % 3] / length[i % 3];
  }
  // Newton's iteration for the polar factor, which halves a large error and squares a small one.
  for (int step = 0; step < 100; ++step)
  {
    const Matrix3 dual = MatrixTranspose(MatrixInverse(q));
    if (LargestDifference(q, dual) < 1e-15)
    {
      break;
    }
    for (int i = 0; i < 9; ++i)
    {
      q[i / 3][i % 3] = (q[i / 3][i % 3] + dual[i / 3][i % 3]) / 2;
    }
  }
  return q;
}

Matrix3
NearestWorldAxes(const Matrix3 & given)
{
  const Matrix3      axes = NearestOrthogonal(given);
  std::array<int, 3> rows{ 0, 1, 2 };
  Matrix3            nearest{};
  double             best = 0;
  do
  {
    Matrix3 signs{};
    double  sum = 0;
    for (int axis = 0; axis < 3; ++axis)
    {
      signs[rows[axis]][axis] = axes[rows[axis]][axis] < 0 ? -1 : 1;
      sum += std::abs(axes[rows[axis]][axis]);
    }
    nearest = sum > best ? signs : nearest;
    best = std::max(best, sum);
  } while (std::next_permutation(rows.begin(), rows.end()));
  return nearest;
}

Matrix3
FrameToRAS(Frame frame, const Grid & grid)
{
  if (frame == Frame::RAS || frame == Frame::LPS)
  {
    return frame == Frame::RAS ? Identity3 : LPSToRAS;
  }
  Matrix3 toRAS = NearestOrthogonal(grid.axes);
  if (frame == Frame::AFNI)
  {
    return MatrixProduct(MatrixProduct(toRAS, MatrixTranspose(NearestWorldAxes(grid.axes))), LPSToRAS);
  }
  if (frame == Frame::FSL && MatrixDeterminant(toRAS) > 0)
  {
    for (Vector3 & row : toRAS)
    {
      row[0] = -row[0];
    }
  }
  return toRAS;
}

std::optional<Frame>
NamedFrame(const Matrix3 & toRAS, const Grid & grid)
{
  for (const Frame frame : { Frame::RAS, Frame::LPS, Frame::Voxel, Frame::FSL, Frame::AFNI })
  {
    if (SameFrame(toRAS, FrameToRAS(frame, grid)))
    {
      return frame;
    }
  }
  return std::nullopt;
}

Matrix3
TurnBetween(const Matrix3 & from, const Matrix3 & to)
{
  return SameFrame(from, to) ? Identity3 : MatrixProduct(MatrixInverse(to), from);
}

void
TurnComponents(const VolumeView & view, const Matrix3 & turn, double scale, const Execution & execution)
{
  if (view.type == ScalarType::UInt8 || (view.Components() != 3 && view.Components() != 6))
  {
    throw std::invalid_argument("only real numbers with 3 or 6 components can be turned");
  }
  if (view.Components() == 3)
  {
    MapVolume<3>(view, turn, scale, execution);
  }
  else
  {
    MapVolume<6>(view, Congruence(turn), scale, execution);
  }
}

} // namespace jdti::core
