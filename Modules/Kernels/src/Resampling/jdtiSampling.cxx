#include "Resampling/jdtiSampling.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{
namespace
{

double
DotOf(const Vector3 & a, const Vector3 & b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

Matrix3
AdjugateOf(const Matrix3 & m)
{
  const auto & [a, b, c] = m;
  return { { { b[1] * c[2] - b[2] * c[1], c[1] * a[2] - c[2] * a[1], a[1] * b[2] - a[2] * b[1] },
             { b[2] * c[0] - b[0] * c[2], c[2] * a[0] - c[0] * a[2], a[2] * b[0] - a[0] * b[2] },
             { b[0] * c[1] - b[1] * c[0], c[0] * a[1] - c[1] * a[0], a[0] * b[1] - a[1] * b[0] } } };
}

/** Headers hold floats, so two copies of one grid differ a little. A map that takes every voxel to within a thousandth
 * of a voxel's centre is made to take it there exactly. */
AffineMap
Snapped(const AffineMap & map, const Index3 & size)
{
  AffineMap whole;
  for (int row = 0; row < 3; ++row)
  {
    whole.offset[row] = std::round(map.offset[row]);
    double gap = std::abs(whole.offset[row] - map.offset[row]);
    for (int axis = 0; axis < 3; ++axis)
    {
      whole.linear[row][axis] = std::round(map.linear[row][axis]);
      gap += std::abs(whole.linear[row][axis] - map.linear[row][axis]) * static_cast<double>(size[axis]);
    }
    if (!(gap < 1e-3))
    {
      return map;
    }
  }
  return whole;
}

} // namespace

Sampling::Sampling(const Resampling & resampling)
  : m_Resampling(resampling)
  , m_FromOutputWorld(AffineMap{ resampling.output.axes, {} }.Inverse())
{
  m_Chain.Append(OtherWorld * WorldMapOf(resampling.output));
  m_Chain.Append(resampling.transforms);
  m_Chain.Append(WorldMapOf(resampling.input).Inverse() * OtherWorld);
  const AffineMap affine = m_Chain.AffinePart();
  if (!affine.IsInvertible() || !AffineMap{ resampling.inputFrame, {} }.IsInvertible() ||
      !AffineMap{ resampling.outputFrame, {} }.IsInvertible())
  {
    throw std::invalid_argument("the matrix of a grid, frame or transform is singular or not finite");
  }
  m_IndexMap = Snapped(affine, resampling.output.size);

  for (int axis = 0; axis < 3; ++axis)
  {
    m_WidestRadius[axis] = 4 * static_cast<double>(resampling.input.size[axis]);
  }
  m_Radius = RadiusUnder(m_IndexMap.linear);
  m_Motion = MotionUnder(affine.linear);
  // A tear in a warp is not a reason to average half the image.
  const double widest = 4 * *std::max_element(m_Radius.begin(), m_Radius.end());
  for (double & radius : m_WidestRadius)
  {
    radius = std::min(radius, widest);
  }
}

Vector3
Sampling::RadiusUnder(const Matrix3 & indexJacobian) const
{
  Vector3 radius{ 1, 1, 1 };
  for (int axis = 0; axis < 3 && m_Resampling.antialias; ++axis)
  {
    // A rigid motion between equal voxels keeps plain linear weights, however its numbers were rounded.
    if (const double square = DotOf(indexJacobian[axis], indexJacobian[axis]); square > 1.001)
    {
      radius[axis] = std::min(std::sqrt(square), m_WidestRadius[axis]);
    }
  }
  return radius;
}

Matrix3
Sampling::MotionUnder(const Matrix3 & indexJacobian) const
{
  // The tissue moves by the inverse. The adjugate differs from it by a factor, and its determinant is never negative.
  const AffineMap jacobian =
    AffineMap{ m_Resampling.input.axes, {} } * AffineMap{ indexJacobian, {} } * m_FromOutputWorld;
  const auto & j = jacobian.linear;
  Matrix3      motion = AdjugateOf(j);
  const double square = DotOf(motion[0], motion[0]) + DotOf(motion[1], motion[1]) + DotOf(motion[2], motion[2]);
  const double determinant = j[0][0] * motion[0][0] + j[0][1] * motion[1][0] + j[0][2] * motion[2][0];
  // Where a warp flattens space, with a condition number over 1e4, it gives no direction to follow.
  if (!(determinant * determinant > 1e-8 * square * (DotOf(j[0], j[0]) + DotOf(j[1], j[1]) + DotOf(j[2], j[2]))))
  {
    return m_Motion;
  }
  const double scale = std::sqrt(3 / square);
  for (Vector3 & row : motion)
  {
    row = { row[0] * scale, row[1] * scale, row[2] * scale };
  }
  return motion;
}

Sample
Sampling::At(const Index3 & voxel, Matrix3 & jacobian) const
{
  const MappedPoint mapped = m_Chain.Map(PointOf(voxel));
  jacobian = mapped.jacobian;
  return { mapped.point, RadiusUnder(mapped.jacobian) };
}

std::optional<Matrix3>
Sampling::CommonTurn(ScalarType type) const
{
  AffineMap rotation;
  if (m_Resampling.reorientation != Reorientation::None)
  {
    rotation.linear = m_Motion;
    double strain = 0;
    for (int i = 0; i < 3; ++i)
    {
      for (int j = 0; j < 3; ++j)
      {
        strain = std::max(strain, std::abs(DotOf(m_Motion[i], m_Motion[j]) - Identity3[i][j]));
      }
    }
    if (!IsAffine() || strain > (type == ScalarType::Float32 ? 5e-7 : 1e-13))
    {
      return std::nullopt;
    }
  }
  return (AffineMap{ m_Resampling.outputFrame, {} }.Inverse() * rotation * AffineMap{ m_Resampling.inputFrame, {} })
    .linear;
}

Box
Sampling::Reach(const Box & outputs) const
{
  const Box image = WholeBox(m_Resampling.input.size);
  if (!IsAffine())
  {
    return image;
  }
  SampleBounds bounds;
  for (unsigned corner = 0; corner < 8; ++corner)
  {
    Index3 voxel{};
    for (unsigned axis = 0; axis < 3; ++axis)
    {
      voxel[axis] = (corner >> axis & 1U) != 0 ? outputs[axis].end - 1 : outputs[axis].begin;
    }
    bounds.Add(At(voxel));
  }
  const Box reach = bounds.Within(image, 1e-6);
  return VoxelCount(reach) > 0 && VoxelCount(outputs) > 0 ? reach : Box{};
}

Box
Resampling::Reach(const Box & outputs) const
{
  return Sampling(*this).Reach(outputs);
}

Grid
GridWithSpacing(const Grid & grid, const Vector3 & spacing)
{
  Grid   result = grid;
  double voxels = 1;
  for (int axis = 0; axis < 3; ++axis)
  {
    if (!(spacing[axis] > 0 && std::isfinite(spacing[axis])))
    {
      throw std::invalid_argument("a spacing must be finite and above 0");
    }
    // Spacings in headers are floats: 1.8 from 0.9 is a factor of 2.
    double factor = spacing[axis] / grid.Spacing()[axis];
    factor = std::abs(factor - std::round(factor)) < 1e-6 * factor ? std::round(factor) : factor;
    const auto   size = static_cast<double>(grid.size[axis]);
    const double count = std::ceil(size / factor * (1 - 1e-6));
    voxels *= count;
    if (!(voxels < 1e12))
    {
      throw std::invalid_argument("the spacing gives over 1e12 voxels; give it in millimetres");
    }
    result.size[axis] = static_cast<Index>(count);
    for (int row = 0; row < 3; ++row)
    {
      result.origin[row] += grid.axes[row][axis] * ((count > 1 ? factor : size) - 1) / 2;
      result.axes[row][axis] *= factor;
    }
  }
  return result;
}

} // namespace jdti::core
