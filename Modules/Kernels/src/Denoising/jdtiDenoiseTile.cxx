// The denoiser's last pass over a tile: the centroid of the tensors whose second guide is alike.
#include "Simd/jdtiDispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "Denoising/jdtiDenoiseTile.cxx"
#include <hwy/foreach_target.h>

#include "Denoising/jdtiDenoisingGuide-inl.h"
#include "Denoising/jdtiWideCentroid.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** The share left to the neighbours, where the residual is so many times that at which it is a half. */
template <typename T>
HWY_INLINE Pack<T>
           Trust(Pack<T> residual)
{
  const Pack<T> square = residual * residual;
  return Keep(residual < 30, Pack<T>(1) / MulAdd(square, square, Pack<T>(1)));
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
    , m_Guide(input, plan, tile)
    , m_Result(6, tile[0].Size())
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
    for (Index z = m_Tile[2].begin; z < m_Tile[2].end; ++z)
    {
      m_Guide.Prepare(z);
      for (Index y = m_Tile[1].begin; y < m_Tile[1].end; ++y)
      {
        CentroidRow(y, z, m_Guide.Occupied(m_Tile, y, z));
      }
    }
    return m_Guide.Counts();
  }

private:
  using P = Pack<T>;
  using S = Symmetric<T>;
  using Ring = PlaneRing<T>;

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

  /** Fills m_Weights. A voxel with no weight of its own takes every neighbour as alike. */
  HWY_INLINE Shares
  Weigh(Row<T> second, Index i)
  {
    const P        influence = P::Load(second[Influence] + i);
    const P        sharpness = P::Load(second[Sharpness] + i);
    const Flags<T> weighted = influence > 0;
    const P        strict = sharpness * static_cast<T>(1 / Tuning::StrictLimit);
    const P        lenient = sharpness * static_cast<T>(1 / m_Plan.lenientLimit);
    const auto     center = Comparable<T>::Load(second, i);
    const P        own = influence * static_cast<T>(Tuning::OwnWeight);
    P              total = own;
    for (std::size_t k = 0; k < m_GuideRows.size(); ++k)
    {
      const Row<T> other = Ring::At(m_GuideRows[k]);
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
      const Row<T> other = Ring::At(m_ResidualRows[k]);
      const P      weight(static_cast<T>(m_Plan.residuals[k].weight));
      shapeError = MulAdd(P::Load(other[ShapeError] + i), weight, shapeError);
      sizeError = MulAdd(P::Load(other[SizeError] + i), weight, sizeError);
      count = MulAdd(P::Load(other[ResidualWeight] + i), weight, count);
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
      sum = MulAdd(S::Load(Ring::At(m_PartRows[k]).FromChannel(channel), i), P::Load(&m_Weights[k * P::Lanes]), sum);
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
      m_Guide.Parts().Gather(m_Plan.neighbors, y, z, m_PartRows);
      m_Guide.Second().Gather(m_Plan.neighbors, y, z, m_GuideRows);
      m_Guide.Second().Gather(m_Plan.residuals, y, z, m_ResidualRows);
    }
    const Row<T> parts = m_Guide.Parts()(y, z);
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      const Flags<T> foreground = P::Load(parts[Foreground] + i) > 0;
      if (!foreground.Any())
      {
        continue;
      }
      const Shares shares = Weigh(m_Guide.Second()(y, z), i);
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
  DenoisingGuide<T>     m_Guide;
  RowBuffer<T>          m_Result;

  /** A pack for each neighbour. */
  std::vector<T>              m_Weights;
  std::vector<T>              m_Lenient;
  std::vector<T *>            m_PartRows, m_GuideRows, m_ResidualRows;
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
