// The denoiser's passes over a tile. Each averages the lifted tensors of the one before, so that the last holds
// weighted sums of the input's, and these give a Jeffreys centroid. A comparison with NaN is false, so a value that
// left the range of T gives no weight, and the voxel keeps its own.
#include "Denoising/jdtiDenoisingGuide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

template <typename T>
class TileDenoiser
{
public:
  TileDenoiser(const TensorInput & input, const DenoisingPlan & plan, const Target & target, const Box & tile)
    : m_Plan(plan)
    , m_Target(target)
    , m_Tile(tile)
    , m_Guide(input, plan, tile, target.view.type == ScalarType::Float32)
    , m_Sums(PartChannels, Ring::Pitch)
    , m_Spare(LiftedChannels, Ring::Pitch)
    , m_Traces(1, Ring::Pitch)
  {
    for (auto halo = static_cast<Index>(plan.passes.size()) - 1; halo > 0; --halo)
    {
      m_Means.emplace_back(Trust + 1, Grown(tile, halo), 3);
    }
  }

  ScreenCounts
  Run()
  {
    const Span planes = m_Guide.Parts().Bounds()[2];
    for (Index lifted = planes.begin; lifted < planes.end; ++lifted)
    {
      m_Guide.Advance(lifted);
      Index z = lifted - 2;
      for (std::size_t pass = 0; pass < m_Means.size(); ++pass, --z)
      {
        Guide::ForRows(m_Means[pass].Bounds(), z, [this, pass, z](Index y) {
          m_Means[pass].Clear(y, z);
          m_Means[pass].Written(y, z) = !m_Guide.Occupied(y, z).Empty();
          AverageRow(pass, y, z, m_Means[pass](y, z));
        });
      }
      Guide::ForRows(m_Tile, z, [this, z](Index y) { CentroidRow(y, z); });
    }
    return m_Guide.Counts();
  }

private:
  using P = Pack<T>;
  using S = Symmetric<T>;
  using Ring = PlaneRing<T>;
  using Guide = DenoisingGuide<T>;

  static constexpr std::size_t MostNeighbors = 18;

  /** (1 - x)^4 up to x = 1, with x the squared norm of `other` times `scale`, less `scaled`. It is much like exp(-4 x),
   * but cheaper, and exactly zero across an edge. */
  static HWY_INLINE P
  Likeness(const S & other, P scale, const S & scaled)
  {
    const S difference = MulAdd(other, -scale, scaled);
    const P rest = P(1) - Dot(difference, difference);
    const P square = rest * rest;
    return Keep(rest > 0, square * square);
  }

  /** Writes the weighted means of a row and their trust. The first pass compares voxels in the guide, and each
   * other in the means of the pass before. */
  void
  AverageRow(std::size_t pass, Index y, Index z, Row<T> means)
  {
    const Span span = m_Guide.Occupied(y, z);
    if (span.Empty())
    {
      return;
    }
    const std::vector<Tap> & taps = m_Plan.passes[pass].neighbors;
    const Ring &             parts = pass == 0 ? m_Guide.Parts() : m_Means[pass - 1];
    const Ring &             guide = pass == 0 ? m_Guide.Guide() : parts;
    parts.Gather(taps, y, z, m_PartRows);
    guide.Gather(taps, y, z, m_GuideRows);
    T nearness[MostNeighbors];
    std::transform(taps.begin(), taps.end(), nearness, [](const Tap & tap) { return static_cast<T>(tap.weight); });
    const auto        overLimit = static_cast<T>(1 / std::sqrt(5 * m_Plan.passes[pass].limit));
    const Row<T>      own = parts(y, z), ownGuide = guide(y, z);
    const T * const   foregrounds = m_Guide.Parts()(y, z)[Foreground];
    const T * const   sharpness = m_Guide.Guide()(y, z)[Sharpness];
    const std::size_t count = taps.size();
    T * const * const partRows = m_PartRows.data();
    T * const * const guideRows = m_GuideRows.data();

    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      const Flags<T> foreground = P::Load(foregrounds + i) > 0;
      if (!foreground.Any())
      {
        P(0).Store(means[Trust] + i);
        continue;
      }
      // A voxel with no weight of its own takes every neighbour as alike.
      const P        trust = P::Load(own[Trust] + i);
      const Flags<T> weighted = trust > 0;
      const P        scale = Keep(weighted, P::Load(sharpness + i) * overLimit);
      const S        scaled = Keep(weighted, S::Load(ownGuide, i) * scale);
      HWY_ALIGN T    weights[MostNeighbors][P::Lanes];
      P              total = trust;
      for (std::size_t k = 0; k < count; ++k)
      {
        const P weight = Likeness(S::Load(Ring::At(guideRows[k]), i), scale, scaled) *
                         (P::Load(Ring::At(partRows[k])[Trust] + i) * nearness[k]);
        weight.Store(weights[k]);
        total = total + weight;
      }

      S tensor = S::Load(own, i) * trust;
      S inverse = S::Load(own.FromChannel(6), i) * trust;
      P energy = P::Load(own[Energy] + i) * trust;
      for (std::size_t k = 0; k < count; ++k)
      {
        const P weight = P::Load(weights[k]);
        tensor = MulAdd(S::Load(Ring::At(partRows[k]), i), weight, tensor);
        inverse = MulAdd(S::Load(Ring::At(partRows[k]).FromChannel(6), i), weight, inverse);
        energy = MulAdd(P::Load(Ring::At(partRows[k])[Energy] + i), weight, energy);
      }
      const Flags<T> filled = foreground & (total > 0);
      const P        share = P(1) / total;
      Keep(filled, tensor * share).Store(means, i);
      Keep(filled, inverse * share).Store(means.FromChannel(6), i);
      Keep(filled, energy * share).Store(means[Energy] + i);
      // A mean of many is trusted more, which draws the voxels at a border to their own side.
      const P members = total / Max(trust, P(1));
      Keep(filled, members * members).Store(means[Trust] + i);
    }
  }

  void
  CentroidRow(Index y, Index z)
  {
    const Span span = m_Guide.Occupied(y, z);
    if (span.Empty())
    {
      StoreZeros(m_Tile[0].Size(), m_Target.view, { m_Tile[0].begin, y, z });
      return;
    }
    const Row<T> sums = m_Sums[0], own = m_Guide.Parts()(y, z);
    T * const    keep = sums[Foreground];
    T * const    traces = m_Traces[0][0];
    std::fill_n(sums.data, 6 * sums.pitch, T{});
    AverageRow(m_Means.size(), y, z, sums);

    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      const P mean = Trace(S::Load(sums, i));
      const P ownShare = P::Load(own[Trust] + i) * static_cast<T>(m_Plan.ownTraceShare);
      MulAdd(Trace(S::Load(own, i)) - mean, ownShare, mean).Store(traces + i);
      Keep(P::Load(sums[Trust] + i) > 0, P(1)).Store(keep + i);
    }
    Reduce(sums.FromVoxel(span.begin), keep + span.begin, span.Size());
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      const S centroid = S::Load(sums, i);
      const P trace = P::Load(traces + i);
      const S restored = Restored(centroid * (trace / Trace(centroid)), trace, P::Load(sums[Energy] + i), y, z, i);
      const P trust = P::Load(own[Trust] + i);
      const P untouched =
        (m_Plan.noise.mends ? trust : Keep(trust > 0, P(1))) * static_cast<T>(1 - m_Plan.noise.amount);
      const S        rescaled = MulAdd(S::Load(own, i), untouched, restored * (P(1) - untouched));
      const Flags<T> alone = (P::Load(own[Trust] + i) > 0) & (P(static_cast<T>(m_Plan.level)) == 0);
      const Flags<T> served = (P::Load(keep + i) > 0) & IsFinite(rescaled) & !alone;
      Select(served, rescaled, S::Load(own, i)).Store(sums, i);
    }
    StoreRow(sums.FromVoxel(m_Guide.Own().begin), m_Tile[0].Size(), m_Target, { m_Tile[0].begin, y, z });
  }

  /** Averaging fibres that bend or cross lowers their anisotropy. This scales a shape until it has that of the tensors
   * averaged, less the noise's. */
  HWY_INLINE S
  Restored(const S & tensor, P trace, P averaged, Index y, Index z, Index i) const
  {
    const Tuning & tuning = m_Plan.tuning;
    const Row<T>   guide = m_Guide.Guide()(y, z);
    const P        deviation = P(3) / (P::Load(guide[Sharpness] + i) * Trace(S::Load(guide, i)));
    const P        wanted = NegMulAdd(deviation * deviation, P(static_cast<T>(m_Plan.noiseEnergy)), averaged);
    const P        energy = EnergyOf(tensor, trace);
    const P        anisotropy = Sqrt(energy * T(1.5) / (energy + 3));
    const P        ramp = (anisotropy - static_cast<T>(tuning.tractBegins)) * static_cast<T>(1 / tuning.tractRamp);
    const P        lack = (Sqrt(wanted / energy) - 1) * Min(ramp, P(1)) * static_cast<T>(tuning.restoring);
    // The smallest eigenvalue is at least 1 / tr(D^-1), so this much leaves it positive.
    const P room = P(T(2.7)) / (Trace(Invert(tensor).inverse) * trace);
    const P most = Min(room / (P(1) - room), P(static_cast<T>(tuning.mostRestored - 1)));
    // The anisotropy round a failed fit is mostly noise.
    const P believed = Sqrt(P::Load(m_Guide.Parts()(y, z)[Trust] + i));
    const P more = Keep((wanted > energy) & (ramp > 0) & (room > T(1e-3)), believed * Min(lack, most));
    return PlusIdentity(tensor * (more + 1), more * trace * T(-1.0 / 3));
  }

  /** The few sums that are too badly conditioned for T are reduced in a wider precision. */
  void
  Reduce(Row<T> sums, T * keep, Index count)
  {
    using Wide = std::conditional_t<std::is_same_v<T, float>, double, Extended>;
    const Row<T> spare = m_Spare[0];
    for (Index c = 0; c < LiftedChannels; ++c)
    {
      std::copy_n(sums[c], count, spare[c]);
    }
    if (!ReduceTensorRow(sums, keep, count, m_Target.view.type))
    {
      return;
    }
    for (Index i = 0; i < count; ++i)
    {
      if (keep[i] < 0)
      {
        Wide memory[LiftedChannels + 1][MaximumLanes] = {};
        for (Index c = 0; c < LiftedChannels; ++c)
        {
          memory[c][0] = spare[c][i];
        }
        memory[LiftedChannels][0] = 1;
        ReduceTensorRow(Row<Wide>{ &memory[0][0], MaximumLanes }, memory[LiftedChannels], 1, m_Target.view.type);
        for (Index c = 0; c < 6; ++c)
        {
          sums[c][i] = static_cast<T>(memory[c][0]);
        }
        keep[i] = static_cast<T>(memory[LiftedChannels][0]);
      }
    }
  }

  const DenoisingPlan & m_Plan;
  const Target &        m_Target;
  Box                   m_Tile;
  Guide                 m_Guide;
  /** Of each pass but the last. */
  std::vector<Ring> m_Means;
  RowBuffer<T>      m_Sums, m_Spare, m_Traces;
  std::vector<T *>  m_PartRows, m_GuideRows;
};

ScreenCounts
DenoiseTile(const TensorInput & input, const DenoisingPlan & plan, const Target & target, const Box & tile)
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
JDTI_EXPORT(DenoiseTile);
} // namespace jdti::core
#endif
