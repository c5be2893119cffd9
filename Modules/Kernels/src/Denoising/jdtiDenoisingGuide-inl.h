// What the denoiser learns about a tile before it weighs neighbours. Included once for each instruction set.
#if defined(jdtiDenoisingGuide_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiDenoisingGuide_inl_h
#    undef jdtiDenoisingGuide_inl_h
#  else
#    define jdtiDenoisingGuide_inl_h
#  endif

#  include "Denoising/jdtiPlaneRing.h"
#  include "Simd/jdtiSymmetric-inl.h"
#  include "Tensors/jdtiTensorRows.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** After a lifted tensor, or a weighted mean of them. */
enum PartChannel : Index
{
  /** |shape|^2 / MD^2 of the tensor as it was given. */
  Energy = LiftedChannels,
  /** A factor on every weight that the voxel has; 0 for one with none. */
  Trust,
  /** 1 or 0. */
  Foreground,
  PartChannels
};

/** After the guide's tensor: one over the local standard deviation of the noise. */
constexpr Index Sharpness = 6;

/** |shape|^2 / MD^2, for a tensor of this trace. It is 6 at an FA of 1. */
template <typename T>
HWY_INLINE Pack<T>
           EnergyOf(const Symmetric<T> & tensor, Pack<T> trace)
{
  const Symmetric<T> shape = PlusIdentity(tensor, Trace(tensor) * T(-1.0 / 3)) * (Pack<T>(3) / trace);
  return Min(Dot(shape, shape), Pack<T>(6));
}

/** A plane at a time, it lifts the tensors, measures the noise near each, and blurs them lightly into a guide. */
template <typename T>
class DenoisingGuide
{
public:
  using Ring = PlaneRing<T>;

  /** Both rings hold what the passes, which lag `passes` planes behind the guide, still need. */
  DenoisingGuide(const TensorInput & input, const DenoisingPlan & plan, const Box & tile, bool storedAsFloat)
    : m_Input(input)
    , m_Plan(plan)
    , m_Tile(tile)
    , m_Passes(static_cast<Index>(plan.passes.size()))
    , m_Inside(Intersection(Grown(tile, m_Passes + 1), WholeBox(plan.size)))
    , m_WorstCondition(storedAsFloat ? T(2e4) : T(1e9))
    , m_Parts(PartChannels, Grown(tile, m_Passes + 1), m_Passes + 3)
    , m_Blocks(2, m_Parts.Bounds(), 4)
    , m_Guide(Sharpness + 1, Grown(tile, m_Passes), m_Passes + 2)
    , m_Scratch(6, Ring::Pitch)
    , m_Spans(static_cast<std::size_t>(m_Parts.Bounds()[1].Size() * m_Parts.Bounds()[2].Size()))
  {
    const unsigned axes = ExtendedAxes(plan.size);
    for (unsigned corner = 0; corner < 8; ++corner)
    {
      const Index3 offset{ corner & 1U, corner >> 1U & 1U, corner >> 2U };
      if ((corner & ~axes) == 0)
      {
        m_Chequerboard.push_back({ offset, (offset[0] + offset[1] + offset[2]) % 2 == 0 ? 1.0 : -1.0 });
      }
    }
    ForEachIndex({ { { 0, 1 }, { -2, 2 }, { -2, 2 } } }, [this](const Index3 & at) { m_Nearby.push_back({ at, 1 }); });
  }

  /** Lifts plane z, and so completes the guide of plane z - 1 and the sharpness of z - 2. Planes come in rising order.
   */
  void
  Advance(Index z)
  {
    Box corners = m_Parts.Bounds();
    --corners[1].end;
    ForRows(m_Parts.Bounds(), z, [this, z](Index y) { LiftRow(y, z); });
    ForRows(corners, z - 1, [this, z](Index y) { ContrastRow(y, z - 1); });
    ForRows(m_Guide.Bounds(), z - 1, [this, z](Index y) { GuideRow(y, z - 1); });
    ForRows(Grown(m_Tile, m_Passes - 1), z - 2, [this, z](Index y) { SharpnessRow(y, z - 2); });
  }

  const Ring &
  Parts() const
  {
    return m_Parts;
  }

  const Ring &
  Guide() const
  {
    return m_Guide;
  }

  /** The part of a row outside which all is background. It begins on a whole pack. */
  Span
  Occupied(Index y, Index z) const
  {
    return m_Spans[Slot(y, z)];
  }

  /** Where the tile's own voxels are in a row. */
  Span
  Own() const
  {
    return m_Tile[0].Shifted(-m_Inside[0].begin);
  }

  /** Of the tile's own voxels. */
  const ScreenCounts &
  Counts() const
  {
    return m_Counts;
  }

  template <typename TStage>
  static void
  ForRows(const Box & box, Index z, TStage stage)
  {
    for (Index y = box[1].begin; y < box[1].end && box[2].Contains(z); ++y)
    {
      stage(y);
    }
  }

private:
  using P = Pack<T>;
  using S = Symmetric<T>;

  Index
  Slot(Index y, Index z) const
  {
    const Box & box = m_Parts.Bounds();
    return (z - box[2].begin) * box[1].Size() + y - box[1].begin;
  }

  void
  LiftRow(Index y, Index z)
  {
    m_Parts.Clear(y, z);
    if (!m_Inside[1].Contains(y) || !m_Inside[2].Contains(z))
    {
      return;
    }
    const bool       counted = m_Tile[1].Contains(y) && m_Tile[2].Contains(z);
    const RowRequest request{ { m_Inside[0].begin, y, z }, m_Inside[0].Size(), counted ? Own() : Span{} };
    const Row<T>     row = m_Parts(y, z);
    const Span       span = LiftTensorRow(m_Input, request, row, row[Foreground], m_Counts);
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      const P trace = Trace(S::Load(row, i));
      const P inverseTrace = Trace(S::Load(row.FromChannel(6), i));
      P       trust = Keep(trace > 0, P(1));
      P       energy = EnergyOf(S::Load(row, i), trace);
      // The lift may have raised these eigenvalues, so the tensors are read again.
      if (const Flags<T> raised = inverseTrace * static_cast<T>(m_Input.limits.floor) > T(0.99); raised.Any())
      {
        LoadTensorRow(m_Input.tensors, { request.start[0] + i, y, z }, std::min(P::Lanes, span.end - i), m_Scratch[0]);
        const S        given = S::Load(m_Scratch[0], 0);
        const P        least(static_cast<T>(m_Plan.tuning.failedEigenvalue * m_Input.limits.floor));
        const Flags<T> failed = !IsPositiveDefinite(Invert(PlusIdentity(given, -least)));
        trust = Select(failed, trust * static_cast<T>(m_Plan.failedWeight), trust);
        energy = Select(raised, EnergyOf(given, trace), energy);
      }
      Keep(trace > 0, energy).Store(row[Energy] + i);
      trust.Store(row[Trust] + i);
      if (const Flags<T> singular = trace * inverseTrace > m_WorstCondition; singular.Any())
      {
        Regularize(row.FromVoxel(i), singular);
      }
    }
    m_Spans[Slot(y, z)] = span;
    m_Parts.Written(y, z) = !span.Empty();
  }

  /** Only a very low floor leaves a tensor so nearly singular that the sums of its inverse would lose every digit. */
  HWY_NOINLINE void
  Regularize(Row<T> parts, Flags<T> singular) const
  {
    const S tensor = S::Load(parts, 0);
    const S raised = PlusIdentity(tensor, Trace(tensor) / m_WorstCondition);
    Select(singular, raised, tensor).Store(parts, 0);
    Select(singular, Invert(raised).inverse, S::Load(parts.FromChannel(6), 0)).Store(parts.FromChannel(6), 0);
  }

  /** For each voxel, over the whole blocks with these four low corners along x: the terms of the harmonic mean of their
   * contrasts, and their number. */
  void
  ContrastRow(Index y, Index z)
  {
    m_Blocks.Clear(y, z);
    const Span span = Occupied(y, z);
    if (span.Empty())
    {
      return;
    }
    m_Blocks.Written(y, z) = 1;
    m_Parts.Gather(m_Chequerboard, y, z, m_Rows);
    const double typical = m_Plan.noise.finestShare * m_Plan.noise.level * m_Plan.noise.level;
    const auto   scale = static_cast<T>(9 * static_cast<double>(m_Rows.size()) / 5 / std::max(typical, 1e-30));
    const Row<T> terms = m_Scratch[0].FromVoxel(Ring::Margin);
    std::fill_n(m_Scratch[0].data, 2 * terms.pitch, T{});
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      P trace(0), trust(0);
      S sum{ trace, trace, trace, trace, trace, trace };
      for (std::size_t k = 0; k < m_Rows.size(); ++k)
      {
        const S tensor = S::Load(Ring::At(m_Rows[k]), i);
        sum = MulAdd(tensor, P(static_cast<T>(m_Chequerboard[k].weight)), sum);
        trace = trace + Trace(tensor);
        trust = trust + P::Load(Ring::At(m_Rows[k])[Trust] + i);
      }
      const S relative = PlusIdentity(sum, Trace(sum) * T(-1.0 / 3)) * (P(1) / trace);
      const P contrast = MulAdd(Dot(relative, relative), P(scale), P(static_cast<T>(m_Plan.tuning.contrastOffset)));
      // Air shows as failed fits, and must not pass for the noise of the tissue beside it.
      const Flags<T> whole = (contrast > 0) & (trust > static_cast<T>(m_Rows.size() - 1));
      Keep(whole, P(1) / contrast).Store(terms[0] + i);
      Keep(whole, P(1)).Store(terms[1] + i);
    }
    for (Index c = 0; c < 2; ++c)
    {
      for (Index i = std::max<Index>(span.begin - 1, 0); i < span.end + 2; i += P::Lanes)
      {
        const T * const at = terms[c] + i;
        (P::Load(at - 2) + P::Load(at - 1) + P::Load(at) + P::Load(at + 1)).Store(m_Blocks(y, z)[c] + i);
      }
    }
  }

  /** The guide of background is not cleared: such voxels have no trust. */
  void
  GuideRow(Index y, Index z)
  {
    const Span span = Occupied(y, z);
    if (span.Empty())
    {
      return;
    }
    m_Parts.Gather(m_Plan.guide, y, z, m_Rows);
    const Row<T> own = m_Parts(y, z);
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      P total = P::Load(own[Trust] + i);
      S sum = S::Load(own, i) * total;
      for (T * const row : m_Rows)
      {
        const P weight = P::Load(Ring::At(row)[Trust] + i) * static_cast<T>(m_Plan.tuning.guideWeight);
        sum = MulAdd(S::Load(Ring::At(row), i), weight, sum);
        total = total + weight;
      }
      (sum * (P(1) / total)).Store(m_Guide(y, z), i);
    }
  }

  /** The local variance follows the contrast of the 64 nearest blocks to the power 3/4. The sharpness is infinite where
   * there is no noise. */
  void
  SharpnessRow(Index y, Index z)
  {
    const Span span = Occupied(y, z);
    if (span.Empty())
    {
      return;
    }
    m_Blocks.Gather(m_Nearby, y, z, m_Rows);
    const P offset(static_cast<T>(m_Plan.tuning.contrastOffset));
    const P leastTrace(static_cast<T>(3 * m_Plan.tuning.leastDiffusivity * m_Input.limits.floor));
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      // One typical block stands in where there is no other.
      P sum = P(1) / (offset + 1), count(1);
      for (T * const row : m_Rows)
      {
        sum = sum + P::Load(Ring::At(row)[0] + i);
        count = count + P::Load(Ring::At(row)[1] + i);
      }
      const P root = Sqrt(Sqrt(Max(count / sum - offset, P(T(1e-3)))));
      const P trace = Max(Trace(S::Load(m_Guide(y, z), i)), leastTrace);
      const P toThreeEighths = root * Sqrt(root);
      const P deviation = toThreeEighths * trace * static_cast<T>(m_Plan.level / 3);
      (P(1) / deviation).Store(m_Guide(y, z)[Sharpness] + i);
    }
  }

  const TensorInput &   m_Input;
  const DenoisingPlan & m_Plan;
  Box                   m_Tile;
  Index                 m_Passes;
  Box                   m_Inside;
  T                     m_WorstCondition;
  ScreenCounts          m_Counts;

  Ring              m_Parts, m_Blocks, m_Guide;
  RowBuffer<T>      m_Scratch;
  std::vector<Span> m_Spans;
  std::vector<Tap>  m_Chequerboard, m_Nearby;
  std::vector<T *>  m_Rows;
};

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
