// The geometry of samples, a pack at a time.
#include "Resampling/jdtiMatrix-inl.h"
#include "Simd/jdtiRowsAhead.h"
#include "Resampling/jdtiSamples.h"

#include <limits>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace
{

using P = Pack<double>;
using V = Vector<double>;

HWY_INLINE P
Counting(Index first)
{
  return hn::Iota(P::Tag(), static_cast<double>(first));
}

template <typename T>
HWY_INLINE P
LoadAsDoubles(const T * from)
{
  if constexpr (std::is_same_v<T, double>)
  {
    return P::Load(from);
  }
  else if constexpr (std::is_same_v<T, float>)
  {
    return hn::PromoteTo(P::Tag(), hn::LoadU(hn::Rebind<float, P::Tag>(), from));
  }
  else
  {
    double lanes[P::Lanes];
    std::transform(from, from + P::Lanes, lanes, [](const T & value) { return static_cast<double>(value); });
    return P::Load(lanes);
  }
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
PlaceByMatrix(const AffineMap & map, const Box & tile, const Samples & samples)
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

/** The derivative along one axis, by the rule of MakeDisplacementField. */
HWY_INLINE V
Slope(Row<double> places, Index x, const V & here, Index step, const Vector3 & atRest)
{
  const V back = here - LoadVector(places, x - step);
  const V forth = LoadVector(places, x + step) - here;
  const V central = (back + forth) * P(0.5);
  const P agreement = Dot(back, forth);
  if (HWY_LIKELY((agreement > 0).All()))
  {
    return central;
  }
  const V longer = Select(Dot(back, back) > Dot(forth, forth), back, forth);
  const V either = Select(forth.x == forth.x, forth, Select(back.x == back.x, back, VectorOf<double>(atRest)));
  return Select(agreement == agreement, Select(agreement < 0, longer, central), either);
}

void
PlaceByNodes(const NodeVectors &   nodes,
             const Matrix3 &       atRest,
             const Box &           tile,
             const Samples &       samples,
             std::vector<double> & scratch)
{
  // The places of the tile's nodes and of their neighbours, three channels a row. The tile's own start on a whole pack.
  const Index3 size = SizeOf(tile);
  const Index  pitch = RoundUp(size[0] + 1, P::Lanes) + 2 * P::Lanes;
  const Index3 steps{ 1, 3 * pitch, 3 * pitch * (size[1] + 2) };
  scratch.resize(static_cast<std::size_t>(steps[2] * (size[2] + 2) + 2 * P::Lanes));
  const auto misalignment =
    static_cast<Index>(reinterpret_cast<std::uintptr_t>(scratch.data()) / sizeof(double) % P::Lanes);
  double * const corner = scratch.data() + (P::Lanes - misalignment) - 1;
  const Box      around = Grown(tile, 1);
  const Box      known = Intersection(around, nodes.vectors.box);
  const Span     along = known[0];
  const Span     filled = along.Shifted(1 - tile[0].begin);
  double *       row = corner;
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
  const Matrix3     columns = MatrixTranspose(atRest);
  for (Index z = 0; z < size[2]; ++z)
  {
    for (Index y = 0; y < size[1]; ++y)
    {
      const Row<double> places{ corner + 1 + (y + 1) * steps[1] + (z + 1) * steps[2], pitch };
      for (Index x = 0, i = (z * size[1] + y) * size[0]; x < size[0]; x += P::Lanes, i += P::Lanes)
      {
        const V here = LoadVector(places, x);
        StoreVector(here, index, i);
        HWY_UNROLL(3)
        for (int axis = 0; axis < 3; ++axis)
        {
          StoreVector(Slope(places, x, here, steps[axis], columns[axis]), { jacobian[axis], 3 * jacobian.pitch }, i);
        }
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
WidenSamples(const Widening & widening, const Samples & samples, Index count)
{
  // The work grows with the volume of the weights, and a warp that stretches so much is torn or noisy.
  const P widestCubic(3 * widening.usualVolume);
  const P widestLinear(16 * widening.usualVolume);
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
    Select(volume < widestCubic, support, Select(whole, one, P(Samples::NearestOnly))).Store(samples.support + i);
  }
}

/** Weights with a radius under 1.5 reach only the nearest voxel and those that touch it. The image starts at 0. */
HWY_INLINE void
PassOverBackground(const Box & image, const Span * outline, const Samples & samples, Index count)
{
  constexpr Index batch = 128;
  const P         rows(static_cast<double>(image[1].end));
  for (Index first = 0; first < count; first += batch)
  {
    const Index      size = std::min(batch, count - first);
    HWY_ALIGN double begin[batch];
    HWY_ALIGN double end[batch];
    const auto       nearest = [&](int axis, Index i) HWY_ATTR {
      return Min(Max(Floor(P::Load(samples.index[axis] + first + i) + 0.5), P(0)),
                 P(static_cast<double>(image[axis].end - 1)));
    };
    for (Index i = 0; i < size; i += P::Lanes)
    {
      Keep(P::Load(samples.support + first + i) > 0, MulAdd(nearest(2, i), rows, nearest(1, i))).Store(begin + i);
    }
    for (Index i = 0; i < RoundUp(size, P::Lanes); ++i)
    {
      const Span span = outline[static_cast<Index>(begin[i])];
      begin[i] = static_cast<double>(span.begin);
      end[i] = static_cast<double>(span.end);
    }
    for (Index i = 0; i < size; i += P::Lanes)
    {
      const P             x = nearest(0, i) + 0.5;
      const V             radius = LoadVector(samples.radius, first + i);
      const Flags<double> wide = Max(radius.x, Max(radius.y, radius.z)) > 1.49;
      Keep(wide | ((x > P::Load(begin + i)) & (x < P::Load(end + i))), P::Load(samples.support + first + i))
        .Store(samples.support + first + i);
    }
  }
}

SampleBounds
ClipAndRoundSamples(const Box &     image,
                    const Span *    outline,
                    Interpolation   interpolation,
                    const Samples & samples,
                    Index           count)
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

  if (outline != nullptr)
  {
    PassOverBackground(image, outline, samples, count);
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

/** Samples mostly come in runs of neighbours. */
HWY_INLINE Index
RunAt(const SampleNumber * numbers, Index most)
{
  Index length = 1;
  while (length < most && numbers[length] == numbers[0] + length)
  {
    ++length;
  }
  return length;
}

void
GatherSamples(Row<double> all, int channels, const SampleNumber * numbers, Index count, Row<double> chosen)
{
  for (Index k = 0, length = 0; k < count; k += length)
  {
    length = RunAt(numbers + k, count - k);
    for (Index i = 0, first = numbers[k]; i < length; i += P::Lanes)
    {
      for (int c = 0; c < channels; ++c)
      {
        P::Load(all[c] + first + i).Store(chosen[c] + k + i);
      }
    }
  }
}

template <typename T>
void
ScatterSamples(Row<T> chosen, const SampleNumber * numbers, Index count, Row<double> all)
{
  for (Index k = 0, length = 0; k < count; k += length)
  {
    length = RunAt(numbers + k, count - k);
    for (Index i = 0, first = numbers[k]; i < length; i += P::Lanes)
    {
      const Flags<double> inRun = Counting(i) < static_cast<double>(length);
      for (int c = 0; c < 6; ++c)
      {
        Select(inRun, LoadAsDoubles(chosen[c] + k + i), P::Load(all[c] + first + i)).Store(all[c] + first + i);
      }
    }
  }
}

void
MotionsOfJacobians(Row<double>     jacobians,
                   Index           count,
                   const Matrix3 & left,
                   const Matrix3 & right,
                   const Matrix3 & otherwise)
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

} // namespace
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

JDTI_EXPORT(PlaceByMatrix);
JDTI_EXPORT(PlaceByNodes);
JDTI_EXPORT(WidenSamples);
JDTI_EXPORT(ClipAndRoundSamples);
JDTI_EXPORT(GatherSamples);
JDTI_EXPORT(MotionsOfJacobians);
JDTI_EXPORT_TEMPLATE(ScatterSamples);

} // namespace jdti::core
#endif
