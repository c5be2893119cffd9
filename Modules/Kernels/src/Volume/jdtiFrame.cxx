#include "jdtiFrame.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{
namespace
{

template <std::size_t N>
using LinearMap = std::array<std::array<double, N>, N>;

/** R D R^T, as a linear map of xx xy xz yy yz zz. */
LinearMap<6>
Congruence(const Matrix3 & r)
{
  constexpr int row[6] = { 0, 0, 0, 1, 1, 2 };
  constexpr int column[6] = { 0, 1, 2, 1, 2, 2 };
  LinearMap<6>  map{};
  for (int out = 0; out < 6; ++out)
  {
    for (int in = 0; in < 6; ++in)
    {
      const Vector3 & a = r[row[out]];
      const Vector3 & b = r[column[out]];
      map[out][in] = a[row[in]] * b[column[in]] + (row[in] == column[in] ? 0 : a[column[in]] * b[row[in]]);
    }
  }
  return map;
}

template <typename T, std::size_t N>
void
MapSlice(const VolumeView & view, Index z, const LinearMap<N> & map, double scale)
{
  const Index * offset = view.componentOffset.data();
  for (Index y = view.box[1].begin; y < view.box[1].end; ++y)
  {
    T * voxel = view.At<T>({ view.box[0].begin, y, z });
    for (Index x = 0; x < view.box[0].Size(); ++x, voxel += view.stride[0])
    {
      std::array<double, N> in{};
      for (std::size_t c = 0; c < N; ++c)
      {
        in[c] = voxel[offset[c]];
      }
      if (in == std::array<double, N>{})
      {
        continue;
      }
      for (std::size_t c = 0; c < N; ++c)
      {
        double sum = 0;
        for (std::size_t k = 0; k < N; ++k)
        {
          sum += map[c][k] * in[k];
        }
        voxel[offset[c]] = static_cast<T>(scale * sum);
      }
    }
  }
}

template <std::size_t N>
void
MapVolume(const VolumeView & view, const LinearMap<N> & map, double scale, const Execution & execution)
{
  const auto mapSlice = view.type == ScalarType::Float32 ? MapSlice<float, N> : MapSlice<double, N>;
  ParallelFor(
    view.box[2].Size(), execution, [&](Index z, unsigned) { mapSlice(view, view.box[2].begin + z, map, scale); });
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

Vector3
MatrixProduct(const Matrix3 & a, const Vector3 & v)
{
  Vector3 product{};
  for (int i = 0; i < 9; ++i)
  {
    product[i / 3] += a[i / 3][i % 3] * v[i % 3];
  }
  return product;
}

Matrix3
MatrixProduct(const Matrix3 & a, const Matrix3 & b)
{
  const Matrix3 columns = MatrixTranspose(b);
  return { MatrixProduct(columns, a[0]), MatrixProduct(columns, a[1]), MatrixProduct(columns, a[2]) };
}

Matrix3
MatrixTranspose(const Matrix3 & a)
{
  return { { { a[0][0], a[1][0], a[2][0] }, { a[0][1], a[1][1], a[2][1] }, { a[0][2], a[1][2], a[2][2] } } };
}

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
NearestWorldAxes(const Grid & grid)
{
  const Matrix3      axes = NearestOrthogonal(grid.axes);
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
    return MatrixProduct(MatrixProduct(toRAS, MatrixTranspose(NearestWorldAxes(grid))), LPSToRAS);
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
