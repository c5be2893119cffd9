// The geometry of samples, a pack at a time.
#include "Simd/jdtiDispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "Resampling/jdtiSamples.cxx"
#include <hwy/foreach_target.h>

#include "Resampling/jdtiMatrix-inl.h"
#include "Resampling/jdtiRowsAhead.h"
#include "Resampling/jdtiSamples.h"


#include <limits>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace samples
{

using P = Pack<double>;
using V = Vector<double>;

HWY_INLINE P
Counting(Index first)
{
  return hn::Iota(P::Tag(), static_cast<double>(first));
}

/** A tie goes upwards, however a header was rounded. */
HWY_INLINE P
Nearest(P index)
{
  return Floor(index + (0.5 + 1e-4));
}

/** A map's values along a row of voxels. */
class Line
{
public:
  HWY_INLINE
  Line(const AffineMap & map, Index y, Index z)
    : m_Step{ map.linear[0][0], map.linear[1][0], map.linear[2][0] }
    , m_Start(VectorOf<double>(map(PointOf({ 0, y, z }))))
  {}

  HWY_INLINE V
  From(Index x) const
  {
    return m_Step * Counting(x) + m_Start;
  }

private:
  V m_Step;
  V m_Start;
};

void
ByMatrix(const AffineMap & map, const Box & tile, const Samples & samples)
{
  Index i = 0;
  for (Index z = tile[2].begin; z < tile[2].end; ++z)
  {
    for (Index y = tile[1].begin; y < tile[1].end; ++y, i += tile[0].Size())
    {
      const Line line(map, y, z);
      for (Index x = 0; x < tile[0].Size(); x += P::Lanes)
      {
        StoreVector(line.From(tile[0].begin + x), samples.index, i + x);
      }
    }
  }
}

/** Where the nodes of part of a row go; NaN for those that are marked. */
HWY_INLINE void
PlaceNodes(const NodeVectors & nodes, const Index3 & start, Index count, Row<double> places)
{
  LoadRow(nodes.vectors, start, count, places);
  const auto ofVector = Matrix<double>::Of(nodes.ofVector.linear);
  const Line line(nodes.ofNode, start[1], start[2]);
  const P    mark(nodes.mark);
  const P    none(std::numeric_limits<double>::quiet_NaN());
  for (Index x = 0; x < count; x += P::Lanes)
  {
    const V             v = LoadVector(places, x);
    const Flags<double> measured = (Abs(v.x) < mark) & (Abs(v.y) < mark) & (Abs(v.z) < mark);
    StoreVector(Select(measured, ofVector * v + line.From(start[0] + x), V{ none, none, none }), places, x);
  }
}

/** Central where both neighbours have places, and one-sided where one has. */
HWY_INLINE P
Slope(const double * at, Index step, double atRest)
{
  const P             back = P::Load(at - step);
  const P             forth = P::Load(at + step);
  const P             central = (forth - back) * 0.5;
  const Flags<double> both = central == central;
  if (HWY_LIKELY(both.All()))
  {
    return central;
  }
  const P here = P::Load(at);
  return Select(both, central, Select(forth == forth, forth - here, Select(back == back, here - back, P(atRest))));
}

void
ByNodes(const NodeVectors &   nodes,
        const Matrix3 &       atRest,
        const Box &           tile,
        const Samples &       samples,
        std::vector<double> & scratch)
{
  // The places of the tile's nodes and of their neighbours, three channels a row.
  const Index3 size = SizeOf(tile);
  const Index  pitch = size[0] + 2 + P::Lanes;
  const Index3 steps{ 1, 3 * pitch, 3 * pitch * (size[1] + 2) };
  scratch.resize(static_cast<std::size_t>(steps[2] * (size[2] + 2)));
  Box around = tile;
  for (Span & span : around)
  {
    span = { span.begin - 1, span.end + 1 };
  }
  const Box  known = Intersection(around, nodes.vectors.box);
  const Span along = known[0];
  const Span filled = along.Shifted(1 - tile[0].begin);
  double *   row = scratch.data();
  for (Index z = around[2].begin; z < around[2].end; ++z)
  {
    for (Index y = around[1].begin; y < around[1].end; ++y, row += steps[1])
    {
      constexpr double none = std::numeric_limits<double>::quiet_NaN();
      if (!known[1].Contains(y) || !known[2].Contains(z))
      {
        std::fill_n(row, steps[1], none);
        continue;
      }
      FetchRowAhead(nodes.vectors, known, y, z);
      PlaceNodes(nodes, { along.begin, y, z }, along.Size(), { row + filled.begin, pitch });
      for (Index c = 0; c < 3; ++c)
      {
        row[c * pitch] = filled.begin > 0 ? none : row[c * pitch];
        row[c * pitch + filled.end] = none;
      }
    }
  }

  const Row<double> index = samples.index;
  const Row<double> jacobian = samples.jacobian;
  for (Index line = 0; line < size[1] * size[2]; ++line)
  {
    const double * places = scratch.data() + 1 + (line % size[1] + 1) * steps[1] + (line / size[1] + 1) * steps[2];
    for (Index c = 0; c < 3; ++c, places += pitch)
    {
      for (Index x = 0, i = line * size[0]; x < size[0]; x += P::Lanes, i += P::Lanes)
      {
        P::Load(places + x).Store(index[c] + i);
        Slope(places + x, 1, atRest[c][0]).Store(jacobian[3 * c] + i);
        Slope(places + x, steps[1], atRest[c][1]).Store(jacobian[3 * c + 1] + i);
        Slope(places + x, steps[2], atRest[c][2]).Store(jacobian[3 * c + 2] + i);
      }
    }
  }
}

/** How many input voxels an output voxel spans along an axis, and at least one. */
HWY_INLINE P
SpanOf(const V & derivative)
{
  // A rigid motion between equal voxels keeps plain weights, however its numbers were rounded.
  const P square = Dot(derivative, derivative);
  return Select(square > 1.001, Sqrt(square), P(1));
}

void
Widen(const Widening & widening, const Samples & samples, Index count)
{
  // The work grows with the volume of the weights, and a warp that stretches so much is torn or noisy.
  const P widestCubic(4 * widening.usualVolume);
  const P widestLinear(32 * widening.usualVolume);
  const P support(RadiusOf(widening.interpolation));
  const V widest = VectorOf<double>(widening.widest);
  const P one(1);
  for (Index i = 0; i < count; i += P::Lanes)
  {
    const auto          jacobian = Matrix<double>::Load(samples.jacobian, i);
    const V             span{ SpanOf(jacobian.x), SpanOf(jacobian.y), SpanOf(jacobian.z) };
    const P             volume = span.x * span.y * span.z;
    const V             radius{ Min(span.x, widest.x), Min(span.y, widest.y), Min(span.z, widest.z) };
    const Flags<double> whole = volume < widestLinear;
    StoreVector(Select(whole, radius, V{ one, one, one }), samples.radius, i);
    if (!whole.All())
    {
      const V index = LoadVector(samples.index, i);
      StoreVector(Select(whole, index, V{ Nearest(index.x), Nearest(index.y), Nearest(index.z) }), samples.index, i);
    }
    Select(volume < widestCubic, support, one).Store(samples.support + i);
  }
}

SampleBounds
Settle(const Box & image, Interpolation interpolation, const Samples & samples, Index count)
{
  std::fill_n(samples.support + count, P::Lanes, 0.0);
  for (int axis = 0; axis < 3; ++axis)
  {
    const P        first(static_cast<double>(image[axis].begin));
    const P        last(static_cast<double>(image[axis].end - 1));
    double * const indices = samples.index[axis];
    for (Index i = 0; i < count; i += P::Lanes)
    {
      const P index = P::Load(indices + i);
      Keep((index > first - HalfVoxel) & (index < last + HalfVoxel), P::Load(samples.support + i))
        .Store(samples.support + i);
      // Rounding alone gives a neighbour no weight.
      const P nearest = Nearest(index);
      (interpolation == Interpolation::Nearest ? Min(Max(nearest, first), last)
                                               : Select(Abs(index - nearest) < 1e-12, nearest, index))
        .Store(indices + i);
    }
  }

  SampleBounds bounds;
  for (int axis = 0; axis < 3; ++axis)
  {
    P low(bounds.low[axis]);
    P high(bounds.high[axis]);
    P reach(0);
    for (Index i = 0; i < count; i += P::Lanes)
    {
      const P index = P::Load(samples.index[axis] + i);
      const P support = P::Load(samples.support + i);
      low = Min(low, Select(support > 0, index, P(1e300)));
      high = Max(high, Select(support > 0, index, P(-1e300)));
      reach = Max(reach, Keep(support > 0, support * P::Load(samples.radius[axis] + i)));
    }
    bounds.low[axis] = hn::GetLane(hn::MinOfLanes(P::Tag(), low.lanes));
    bounds.high[axis] = hn::GetLane(hn::MaxOfLanes(P::Tag(), high.lanes));
    bounds.reach[axis] = hn::GetLane(hn::MaxOfLanes(P::Tag(), reach.lanes));
  }
  return bounds;
}

void
Motions(Row<double> jacobians, Index count, const Matrix3 & left, const Matrix3 & right, const Matrix3 & otherwise)
{
  using M = Matrix<double>;
  const M before = M::Of(left);
  const M after = M::Of(right).Transposed();
  const M fallback = M::Of(otherwise);
  for (Index i = 0; i < count; i += P::Lanes)
  {
    const M columns = after.TimesTransposed(before.TimesTransposed(M::Load(jacobians, i).Transposed()));
    // The adjugate differs from the inverse by a factor, and its determinant is never negative.
    const M motion{ Cross(columns.y, columns.z), Cross(columns.z, columns.x), Cross(columns.x, columns.y) };
    const P square = motion.SquaredNorm();
    const P determinant = Dot(columns.x, motion.x);
    // A condition number under 1e4.
    const Flags<double> sound = determinant * determinant > square * columns.SquaredNorm() * 1e-8;
    const P             scale = Sqrt(P(3) / square);
    StoreVector(Select(sound, motion.x * scale, fallback.x), jacobians, i);
    StoreVector(Select(sound, motion.y * scale, fallback.y), jacobians.FromChannel(3), i);
    StoreVector(Select(sound, motion.z * scale, fallback.z), jacobians.FromChannel(6), i);
  }
}

} // namespace samples
} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{

Box
SampleBounds::Within(const Box & image) const
{
  Box box;
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto clamped = [&](double index) {
      return static_cast<Index>(
        std::clamp(index, static_cast<double>(image[axis].begin), static_cast<double>(image[axis].end)));
    };
    // A spline is centred no further out than the outermost voxel.
    const double from = std::min(low[axis], static_cast<double>(image[axis].end - 1));
    const double to = std::max(high[axis], static_cast<double>(image[axis].begin));
    box[axis] = { clamped(std::floor(from - reach[axis]) + 1), clamped(std::ceil(to + reach[axis])) };
  }
  return box;
}

void
PlaceByMatrix(const AffineMap & map, const Box & tile, const Samples & samples)
{
  JDTI_DISPATCH(samples::ByMatrix)(map, tile, samples);
}

void
PlaceByNodes(const NodeVectors &   nodes,
             const Matrix3 &       atRest,
             const Box &           tile,
             const Samples &       samples,
             std::vector<double> & scratch)
{
  JDTI_DISPATCH(samples::ByNodes)(nodes, atRest, tile, samples, scratch);
}

void
WidenSamples(const Widening & widening, const Samples & samples, Index count)
{
  JDTI_DISPATCH(samples::Widen)(widening, samples, count);
}

SampleBounds
SettleSamples(const Box & image, Interpolation interpolation, const Samples & samples, Index count)
{
  return JDTI_DISPATCH(samples::Settle)(image, interpolation, samples, count);
}

void
MotionsOfJacobians(Row<double>     jacobians,
                   Index           count,
                   const Matrix3 & left,
                   const Matrix3 & right,
                   const Matrix3 & otherwise)
{
  JDTI_DISPATCH(samples::Motions)(jacobians, count, left, right, otherwise);
}

} // namespace jdti::core
#endif
