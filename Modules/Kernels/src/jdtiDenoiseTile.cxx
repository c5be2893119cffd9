// The denoiser's passes over one tile, a plane at a time:
//   1. lift the tensors;
//   2. blur them into a first guide, and measure the contrast of each block of voxels, which gives the local noise;
//   3. average the tensors whose first guide is alike into a second guide;
//   4. take the centroid of those whose second guide is alike.
// A comparison with NaN is false, so a guide that left the range of T gives no weight, and the voxel keeps its value.
#include "jdtiDispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "jdtiDenoiseTile.cxx"
#include <hwy/foreach_target.h>

#include "jdtiContrast-inl.h"
#include "jdtiPlaneRing.h"
#include "jdtiTensorRows.h"
#include "jdtiWideCentroid.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** (1 - x)^4 up to x = 1: much like exp(-4 x), but cheaper, and exactly zero across an edge. */
template <typename T>
HWY_INLINE Pack<T>
           Likeness(Pack<T> divergence, Pack<T> overLimit)
{
  const Pack<T> rest = NegMulAdd(Abs(divergence), overLimit, Pack<T>(1));
  const Pack<T> square = rest * rest;
  return Keep(rest > 0, square * square);
}

/** The share left to the neighbours, where the residual is so many times that at which it is a half. */
template <typename T>
HWY_INLINE Pack<T>
           Trust(Pack<T> residual)
{
  return Keep(residual < 100, Pack<T>(1) / MulAdd(residual * residual, residual, Pack<T>(1)));
}

inline Box
Grown(Box box, const Index3 & by)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    box[axis] = { box[axis].begin - by[axis], box[axis].end + by[axis] };
  }
  return box;
}

template <typename T>
class TileDenoiser
{
public:
  TileDenoiser(const TensorInput & input, const DenoisingPlan & plan, const Target & target, const Box & tile)
    : m_Input(input)
    , m_Plan(plan)
    , m_Target(target)
    , m_Tile(tile)
    , m_Shift(static_cast<T>(Tuning::Shift * input.floor))
    , m_Second(SecondChannels, Grown(tile, plan.radius), 2 * plan.radius[2] + 1)
    , m_First(LiftedChannels, Grown(m_Second.Bounds(), plan.radius), 2 * plan.radius[2] + 1)
    , m_Blocks(2, Grown(m_First.Bounds(), { 1, 1, 1 }), plan.radius[2] + 3)
    , m_Parts(PartChannels, m_Blocks.Bounds(), 3 * plan.radius[2] + 2)
    , m_Result(6, tile[0].Size())
    , m_Spans(static_cast<std::size_t>(m_Parts.Bounds()[1].Size() * m_Parts.Bounds()[2].Size()))
    , m_Weights(plan.neighbors.size() * P::Lanes)
  {
    for (const Tap & tap : plan.neighbors)
    {
      m_Lenient.push_back(static_cast<T>(tap.weight));
    }
  }

  ScreenCounts
  Run()
  {
    const Index depth = m_Plan.radius[2];
    for (Index z = m_Parts.Bounds()[2].begin; z < m_Parts.Bounds()[2].end; ++z)
    {
      ForRows(m_Parts.Bounds(), z, &TileDenoiser::LiftRow);
      ForRows(m_First.Bounds(), z - 1, &TileDenoiser::FirstGuideRow);
      ForRows(m_Blocks.Bounds(), z - 1, &TileDenoiser::ContrastRow);
      ForRows(m_Second.Bounds(), z - 1 - depth, &TileDenoiser::SecondGuideRow);
      ForRows(m_Tile, z - 1 - 2 * depth, &TileDenoiser::CentroidRow);
    }
    return m_Counts;
  }

private:
  using P = Pack<T>;
  using S = Symmetric<T>;

  /** After the lifted tensor: 1 or 0. */
  enum PartChannel : Index
  {
    Foreground = LiftedChannels,
    Weighted,
    PartChannels
  };

  /** After the second guide. All are 0 for a voxel with no weight. */
  enum SecondChannel : Index
  {
    /** A factor on every weight that the voxel has, which keeps wide regions from swamping thin ones. */
    Influence = LiftedChannels,
    /** One over the local noise variance. */
    Sharpness,
    ShapeError,
    SizeError,
    SecondChannels
  };

  /** The weights of one pack's centroids, apart from m_Weights. */
  struct Shares
  {
    /** Turns m_Weights, and the voxel's own weight, into fractions. */
    P scale, own;
    /** How much of the shape and of the size those fractions decide; the rest is the voxel's own. */
    P shapeTrust, sizeTrust;

    HWY_INLINE P
    Own(P trust) const
    {
      return MulAdd(own * scale, trust, P(1) - trust);
    }
  };

  static HWY_INLINE Row<T>
                    AsRow(T * data)
  {
    return { data, PlaneRing<T>::Pitch };
  }

  void
  ForRows(const Box & box, Index z, void (TileDenoiser::*stage)(Index, Index, Span))
  {
    for (Index y = box[1].begin; y < box[1].end && box[2].Contains(z); ++y)
    {
      (this->*stage)(y, z, Intersection(SpanOf(y, z), box[0].Shifted(-m_Tile[0].begin)));
    }
  }

  /** All outside it is background. */
  Span &
  SpanOf(Index y, Index z)
  {
    const Box & box = m_Parts.Bounds();
    return m_Spans[(z - box[2].begin) * box[1].Size() + y - box[1].begin];
  }

  void
  LiftRow(Index y, Index z, Span)
  {
    m_Parts.Clear(y, z, { 0, PartChannels });
    const Box inside = Intersection(m_Parts.Bounds(), WholeBox(m_Plan.size));
    if (!inside[1].Contains(y) || !inside[2].Contains(z))
    {
      return;
    }
    const Index      first = inside[0].begin - m_Tile[0].begin;
    const bool       counted = m_Tile[1].Contains(y) && m_Tile[2].Contains(z);
    const RowRequest request{ { inside[0].begin, y, z },
                              inside[0].Size(),
                              counted ? m_Tile[0].Shifted(-inside[0].begin) : Span{} };
    const Row<T>     row = m_Parts(y, z).FromVoxel(first);
    const Span       span = LiftTensorRow(m_Input, request, row, row[Foreground], m_Counts);
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      Keep(P::Load(row[0] + i) > 0, P(1)).Store(row[Weighted] + i);
    }
    SpanOf(y, z) = span.Shifted(first);
  }

  void
  FirstGuideRow(Index y, Index z, Span span)
  {
    if (span.Empty())
    {
      return;
    }
    m_Parts.Gather(m_Plan.blur, y, z, m_PartRows);
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      P total(0);
      S sum{ total, total, total, total, total, total };
      for (std::size_t k = 0; k < m_PartRows.size(); ++k)
      {
        const P weight(static_cast<T>(m_Plan.blur[k].weight));
        sum = MulAdd(S::Load(AsRow(m_PartRows[k]), i), weight, sum);
        total = MulAdd(P::Load(AsRow(m_PartRows[k])[Weighted] + i), weight, total);
      }
      Comparable<T>::From(sum * (P(1) / total), m_Shift).Store(m_First(y, z), i);
    }
  }

  /** The capped contrast of each whole block, and 1 to count it. */
  void
  ContrastRow(Index y, Index z, Span span)
  {
    m_Blocks.Clear(y, z, { 0, 2 });
    const unsigned axes = ExtendedAxes(m_Plan.size);
    if (axes == 0 || y + 1 == m_Parts.Bounds()[1].end)
    {
      return;
    }
    const Chequerboard<T> board(axes, [&](Index dy, Index dz) { return m_Parts(y + dy, z + dz); });
    const P               cap(static_cast<T>(Tuning::ContrastCap * m_Plan.variance));
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      const Flags<T> whole = board.Sum(Weighted, i) == board.Voxels();
      const P        contrast = board.Contrast(i, m_Shift);
      Keep(whole, Select(contrast < cap, contrast, cap)).Store(m_Blocks(y, z)[0] + i);
      Keep(whole, P(1)).Store(m_Blocks(y, z)[1] + i);
    }
  }

  /** One over the noise variance, from the blocks nearby and, for a quarter of its logarithm, the global level. It is
   * infinite where there is no noise. */
  HWY_INLINE P
  LocalSharpness(Index i) const
  {
    // One block of the global level stands in where there is no other.
    const P global(static_cast<T>(m_Plan.variance));
    P       sum = global * 6;
    P       count(1);
    for (T * const row : m_BlockRows)
    {
      sum = sum + P::Load(AsRow(row)[0] + i);
      count = count + P::Load(AsRow(row)[1] + i);
    }
    const P local = Sqrt(sum / (count * 6));
    return P(1) / (local * Sqrt(local * Sqrt(global)) * static_cast<T>(m_Plan.strength * m_Plan.strength));
  }

  void
  SecondGuideRow(Index y, Index z, Span span)
  {
    m_Second.Clear(y, z, { Influence, SecondChannels });
    if (span.Empty())
    {
      return;
    }
    m_Parts.Gather(m_Plan.neighbors, y, z, m_PartRows);
    m_First.Gather(m_Plan.neighbors, y, z, m_GuideRows);
    m_Blocks.Gather(m_Plan.blocks, y, z, m_BlockRows);
    const Row<T> parts = m_Parts(y, z);
    const Row<T> second = m_Second(y, z);
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      const Flags<T> weighted = P::Load(parts[Weighted] + i) > 0;
      if (!weighted.Any())
      {
        continue;
      }
      const P    sharpness = LocalSharpness(i);
      const P    overLimit = sharpness * static_cast<T>(1 / Tuning::GuideLimit);
      const auto center = Comparable<T>::Load(m_First(y, z), i);
      P          total(static_cast<T>(Tuning::GuideOwnWeight));
      const S    own = S::Load(parts, i);
      S          sum = own * total;
      for (std::size_t k = 0; k < m_PartRows.size(); ++k)
      {
        const P likeness = Likeness(Divergence(center, Comparable<T>::Load(AsRow(m_GuideRows[k]), i)), overLimit);
        (likeness * P::Load(AsRow(m_PartRows[k])[Weighted] + i)).Store(&m_Weights[k * P::Lanes]);
      }
      for (std::size_t k = 0; k < m_PartRows.size(); ++k)
      {
        const P weight = P::Load(&m_Weights[k * P::Lanes]);
        sum = MulAdd(S::Load(AsRow(m_PartRows[k]), i), weight, sum);
        total = total + weight;
      }
      const S guide = sum * (P(1) / total);
      Comparable<T>::From(guide, m_Shift).Store(second, i);
      Keep(weighted, P(1) / Sqrt(total + static_cast<T>(Tuning::Solitude))).Store(second[Influence] + i);
      Keep(weighted, sharpness).Store(second[Sharpness] + i);

      const S expected = PlusIdentity(guide, P(m_Shift));
      const S found = PlusIdentity(own, P(m_Shift));
      const S shape = expected * (P(1) / Trace(expected));
      const S shapeError = MulAdd(found, P(-1) / Trace(found), shape);
      const P sizeError = Trace(found) / Trace(expected) - 1;
      Keep(weighted, Dot(shapeError, shapeError) / Dot(shape, shape)).Store(second[ShapeError] + i);
      Keep(weighted, sizeError * sizeError).Store(second[SizeError] + i);
    }
  }

  /** Fills m_Weights. A voxel with no weight of its own takes every neighbour as alike. */
  HWY_INLINE Shares
  Weigh(Row<T> second, Index i)
  {
    const P        influence = P::Load(second[Influence] + i);
    const P        sharpness = P::Load(second[Sharpness] + i);
    const Flags<T> weighted = influence > 0;
    const P        strict = sharpness * static_cast<T>(1 / Tuning::StrictLimit);
    const P        lenient = sharpness * static_cast<T>(1 / Tuning::LenientLimit);
    const auto     center = Comparable<T>::Load(second, i);
    const P        own = influence * static_cast<T>(Tuning::OwnWeight);
    P              total = own;
    for (std::size_t k = 0; k < m_GuideRows.size(); ++k)
    {
      const Row<T> other = AsRow(m_GuideRows[k]);
      const P      divergence = Keep(weighted, Divergence(center, Comparable<T>::Load(other, i)));
      const P      weight = MulAdd(Likeness(divergence, lenient), P(m_Lenient[k]), Likeness(divergence, strict)) *
                       P::Load(other[Influence] + i);
      weight.Store(&m_Weights[k * P::Lanes]);
      total = total + weight;
    }

    // Residuals well above the noise are detail that the guide has lost.
    P shapeError(0), sizeError(0), count(0);
    for (std::size_t k = 0; k < m_ResidualRows.size(); ++k)
    {
      const Row<T> other = AsRow(m_ResidualRows[k]);
      const P      weight(static_cast<T>(m_Plan.residuals[k].weight));
      shapeError = MulAdd(P::Load(other[ShapeError] + i), weight, shapeError);
      sizeError = MulAdd(P::Load(other[SizeError] + i), weight, sizeError);
      count = count + Keep(P::Load(other[Influence] + i) > 0, weight);
    }
    const auto trust = [&](P error, double half) HWY_ATTR {
      return Select(weighted, Trust(error * sharpness / (count * static_cast<T>(half))), P(1));
    };
    return { Keep(total > 0, P(1) / total),
             own,
             trust(shapeError, Tuning::ShapeResidual),
             trust(sizeError, Tuning::SizeResidual) };
  }

  HWY_INLINE S
  WeightedSum(Index channel, Index i) const
  {
    const P zero(0);
    S       sum{ zero, zero, zero, zero, zero, zero };
    for (std::size_t k = 0; k < m_PartRows.size(); ++k)
    {
      sum = MulAdd(S::Load(AsRow(m_PartRows[k]).FromChannel(channel), i), P::Load(&m_Weights[k * P::Lanes]), sum);
    }
    return sum;
  }

  void
  CentroidRow(Index y, Index z, Span span)
  {
    const Row<T> result = m_Result[0];
    std::fill_n(result.data, 6 * result.pitch, T{});
    if (!span.Empty())
    {
      m_Parts.Gather(m_Plan.neighbors, y, z, m_PartRows);
      m_Second.Gather(m_Plan.neighbors, y, z, m_GuideRows);
      m_Second.Gather(m_Plan.residuals, y, z, m_ResidualRows);
    }
    const Row<T> parts = m_Parts(y, z);
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      const Flags<T> foreground = P::Load(parts[Foreground] + i) > 0;
      if (!foreground.Any())
      {
        continue;
      }
      const Shares shares = Weigh(m_Second(y, z), i);
      const S      own = S::Load(parts, i);
      const S      others = WeightedSum(0, i) * shares.scale;
      const P      ownShare = shares.Own(shares.shapeTrust);
      const P      trace = MulAdd(Trace(others), shares.sizeTrust, Trace(own) * shares.Own(shares.sizeTrust));

      T            memory[LiftedChannels + 1][MaximumLanes];
      const Row<T> sums{ &memory[0][0], MaximumLanes };
      T * const    keep = sums[LiftedChannels];
      MulAdd(others, shares.shapeTrust, own * ownShare).Store(sums, 0);
      MulAdd(WeightedSum(6, i), shares.scale * shares.shapeTrust, S::Load(parts.FromChannel(6), i) * ownShare)
        .Store(sums.FromChannel(6), 0);
      const Flags<T> wanted = foreground & (shares.scale > 0);
      Keep(wanted, P(1)).Store(keep);
      ReduceTensorRow(sums, keep, P::Lanes, m_Target.view.type);

      const S        centroid = S::Load(sums, 0);
      const S        rescaled = centroid * (trace / Trace(centroid));
      const Flags<T> served = (P::Load(keep) > 0) & IsFinite(rescaled);
      Keep(served, rescaled).Store(result, i);
      if (const unsigned lanes = (wanted & !served).Bits(); lanes != 0)
      {
        Redo(lanes, shares, { i, y, z }, span.end);
      }
    }
    StoreRow(result, m_Tile[0].Size(), m_Target, { m_Tile[0].begin, y, z });
  }

  /** The same weights, in a wider precision. */
  HWY_NOINLINE void
  Redo(unsigned lanes, const Shares & shares, const Index3 & start, Index end)
  {
    T values[4][P::Lanes];
    (shares.scale * shares.shapeTrust).Store(values[0]);
    (shares.scale * shares.sizeTrust).Store(values[1]);
    shares.Own(shares.shapeTrust).Store(values[2]);
    shares.Own(shares.sizeTrust).Store(values[3]);
    for (Index lane = 0; lane < std::min(P::Lanes, end - start[0]); ++lane)
    {
      if ((lanes >> lane & 1U) == 0)
      {
        continue;
      }
      const Index3 voxel{ m_Tile[0].begin + start[0] + lane, start[1], start[2] };
      m_Members.assign(1, { voxel, values[2][lane], values[3][lane] });
      for (std::size_t k = 0; k < m_Plan.neighbors.size(); ++k)
      {
        const Index3 & offset = m_Plan.neighbors[k].offset;
        if (const double weight = m_Weights[k * P::Lanes + lane]; weight > 0)
        {
          m_Members.push_back({ { voxel[0] + offset[0], voxel[1] + offset[1], voxel[2] + offset[2] },
                                weight * values[0][lane],
                                weight * values[1][lane] });
        }
      }
      const auto centroid = WideCentroid(m_Input, m_Members, m_Target.view.type);
      for (int c = 0; c < 6; ++c)
      {
        m_Result[0][c][start[0] + lane] = static_cast<T>(centroid[c]);
      }
    }
  }

  const TensorInput &   m_Input;
  const DenoisingPlan & m_Plan;
  const Target &        m_Target;
  Box                   m_Tile;
  T                     m_Shift;
  ScreenCounts          m_Counts;

  PlaneRing<T>      m_Second;
  PlaneRing<T>      m_First;
  PlaneRing<T>      m_Blocks;
  PlaneRing<T>      m_Parts;
  RowBuffer<T>      m_Result;
  std::vector<Span> m_Spans;

  /** A pack for each neighbour. */
  std::vector<T>              m_Weights;
  std::vector<T>              m_Lenient;
  std::vector<T *>            m_PartRows, m_GuideRows, m_BlockRows, m_ResidualRows;
  std::vector<CentroidMember> m_Members;
};

ScreenCounts
RunTile(const TensorInput & input, const DenoisingPlan & plan, const Target & target, const Box & tile)
{
  if (input.tensors.type == ScalarType::Float32 && target.view.type == ScalarType::Float32)
  {
    return TileDenoiser<float>(input, plan, target, tile).Run();
  }
  return TileDenoiser<double>(input, plan, target, tile).Run();
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{

ScreenCounts
DenoiseTile(const TensorInput & input, const DenoisingPlan & plan, const Target & target, const Box & tile)
{
  return JDTI_DISPATCH(RunTile)(input, plan, target, tile);
}

} // namespace jdti::core
#endif
