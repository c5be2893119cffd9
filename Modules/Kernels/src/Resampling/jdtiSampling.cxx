#include "Resampling/jdtiSampling.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{
namespace
{

/** Headers hold floats, so two copies of one grid differ a little. A map that takes every voxel to within a thousandth
 * of a voxel's centre is made to take it there exactly. */
std::optional<AffineMap>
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
      return std::nullopt;
    }
  }
  return whole;
}

void
SetJacobian(const Samples & samples, Index i, const Matrix3 & jacobian)
{
  for (int c = 0; c < 9; ++c)
  {
    samples.jacobian[c][i] = jacobian[c / 3][c % 3];
  }
}

void
PlaceByChain(const TransformChain & chain, const Box & tile, const Samples & samples)
{
  Index i = 0;
  ForEachIndex(tile, [&](const Index3 & voxel) {
    const MappedPoint mapped = chain.Map(PointOf(voxel));
    for (int axis = 0; axis < 3; ++axis)
    {
      samples.index[axis][i] = mapped.point[axis];
    }
    SetJacobian(samples, i++, mapped.jacobian);
  });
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
  if (const auto rows = static_cast<Index>(resampling.outline.size());
      rows != 0 && rows != resampling.input.size[1] * resampling.input.size[2])
  {
    throw std::invalid_argument("the outline is not that of the whole input");
  }
  m_IndexMap = Snapped(affine, resampling.output.size).value_or(affine);
  m_Nodes = NodesOnOutput();

  const bool    widens = resampling.antialias && resampling.interpolation != Interpolation::Nearest;
  double        memory[Samples::Channels * MaximumLanes] = {};
  const Samples one({ memory, MaximumLanes });
  SetJacobian(one, 0, m_IndexMap.linear);
  WidenSamples({ resampling.interpolation, { 1e300, 1e300, 1e300 } }, one, 1);
  m_Widening.interpolation = resampling.interpolation;
  // Weights that are asked to stay narrow are never changed.
  if (widens || resampling.interpolation == Interpolation::Nearest)
  {
    m_Widening.usualVolume = one.radius[0][0] * one.radius[1][0] * one.radius[2][0];
  }
  // A tear in a warp is not a reason to average half the image.
  const double widest = 4 * std::max({ one.radius[0][0], one.radius[1][0], one.radius[2][0] });
  for (int axis = 0; axis < 3; ++axis)
  {
    m_Widening.widest[axis] = widens ? std::min(4 * static_cast<double>(resampling.input.size[axis]), widest) : 1;
    m_Radius[axis] = std::min(one.radius[axis][0], m_Widening.widest[axis]);
  }

  SetJacobian(one, 0, affine.linear);
  MotionsUnder(one.jacobian, 1);
  for (int c = 0; c < 9; ++c)
  {
    m_Motion[c / 3][c % 3] = one.jacobian[c][0];
  }
}

std::optional<NodeVectors>
Sampling::NodesOnOutput() const
{
  const auto * field =
    m_Chain.m_Steps.size() == 1 ? dynamic_cast<const VectorField *>(m_Chain.m_Steps[0].warp.get()) : nullptr;
  const Index3 &                 size = m_Resampling.output.size;
  const std::optional<AffineMap> toNode =
    field != nullptr ? Snapped(field->ToIndex() * m_Chain.m_First, size) : std::nullopt;
  if (!toNode)
  {
    return std::nullopt;
  }

  // The field may be stored with its axes flipped or in another order, and may be larger than the output.
  const NodeVectors stored = field->Nodes();
  NodeVectors       nodes = stored;
  Index             start = 0;
  nodes.vectors.stride = {};
  for (int row = 0; row < 3; ++row)
  {
    const Vector3 & along = toNode->linear[row];
    const int       axis = AxisIn(along);
    if (Dot(along, along) != 1 || nodes.vectors.stride[axis] != 0 || !(std::abs(toNode->offset[row]) < 1e9))
    {
      return std::nullopt;
    }
    const auto  first = static_cast<Index>(toNode->offset[row]);
    const Index count = stored.vectors.box[row].end;
    const bool  flipped = along[axis] < 0;
    nodes.vectors.box[axis] = Span{ 0, count }.Shifted(flipped ? first + 1 - count : -first);
    nodes.vectors.stride[axis] = flipped ? -stored.vectors.stride[row] : stored.vectors.stride[row];
    start += flipped ? (count - 1) * stored.vectors.stride[row] : 0;
  }
  nodes.vectors.data = static_cast<const char *>(stored.vectors.data) + start * ByteCount(stored.vectors.type);
  const AffineMap & then = m_Chain.m_Steps[0].then;
  nodes.ofVector = AffineMap{ then.linear, {} } * stored.ofVector;
  nodes.ofNode = then * stored.ofNode * *toNode;
  return Contains(nodes.vectors.box, WholeBox(size)) ? std::optional(nodes) : std::nullopt;
}

SampleBounds
Sampling::Place(const Box & tile, const Samples & samples, std::vector<double> & scratch) const
{
  const Index count = VoxelCount(tile);
  if (IsAffine())
  {
    PlaceByMatrix(m_IndexMap, tile, samples);
    for (int axis = 0; axis < 3; ++axis)
    {
      std::fill_n(samples.radius[axis], count, m_Radius[axis]);
    }
    std::fill_n(samples.support, count, RadiusOf(m_Resampling.interpolation));
  }
  else
  {
    if (m_Nodes)
    {
      PlaceByNodes(*m_Nodes, m_IndexMap.linear, tile, samples, scratch);
    }
    else
    {
      PlaceByChain(m_Chain, tile, samples);
    }
    WidenSamples(m_Widening, samples, count);
  }
  const Span * outline = m_Resampling.outline.empty() ? nullptr : m_Resampling.outline.data();
  return ClipAndRoundSamples(WholeBox(m_Resampling.input.size), outline, m_Resampling.interpolation, samples, count);
}

void
Sampling::MotionsUnder(Row<double> jacobians, Index count) const
{
  MotionsOfJacobians(jacobians, count, m_Resampling.input.axes, m_FromOutputWorld.linear, m_Motion);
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
        strain = std::max(strain, std::abs(Dot(m_Motion[i], m_Motion[j]) - Identity3[i][j]));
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
    const Vector3 index = m_IndexMap(PointOf(voxel));
    for (int axis = 0; axis < 3; ++axis)
    {
      // The samples between the corners are rounded on their own.
      bounds.Add(axis, index[axis], m_Radius[axis] * RadiusOf(m_Resampling.interpolation) + 1e-6);
    }
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto last = static_cast<double>(image[axis].end - 1);
    if (VoxelCount(outputs) == 0 || bounds.high[axis] < -HalfVoxel - 1e-6 || bounds.low[axis] > last + HalfVoxel + 1e-6)
    {
      return {};
    }
  }
  return bounds.Within(image);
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
    if (!(voxels < MostOutputVoxels))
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
