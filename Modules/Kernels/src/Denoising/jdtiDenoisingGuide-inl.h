// What the denoiser learns about a tile before it weighs neighbours. Included once for each instruction set.
// A comparison with NaN is false, so a guide that left the range of T gives no weight, and the voxel keeps its value.
#if defined(jdtiDenoisingGuide_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiDenoisingGuide_inl_h
#    undef jdtiDenoisingGuide_inl_h
#  else
#    define jdtiDenoisingGuide_inl_h
#  endif

#  include "Denoising/jdtiContrast-inl.h"
#  include "Denoising/jdtiPlaneRing.h"
#  include "Tensors/jdtiTensorRows.h"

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

inline Box
Grown(Box box, const Index3 & by)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    box[axis] = { box[axis].begin - by[axis], box[axis].end + by[axis] };
  }
  return box;
}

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
  /** The weight of the voxel's residuals, and then each of them times that weight. */
  ResidualWeight,
  ShapeError,
  SizeError,
  SecondChannels
};

/** Three passes, a plane at a time:
 *   1. lift the tensors;
 *   2. blur them into a first guide, and measure the contrast of each block of voxels, which gives the local noise;
 *   3. average the tensors whose first guide is alike into a second guide. */
template <typename T>
class DenoisingGuide
{
public:
  using Ring = PlaneRing<T>;

  DenoisingGuide(const TensorInput & input, const DenoisingPlan & plan, const Box & tile)
    : m_Input(input)
    , m_Plan(plan)
    , m_Tile(tile)
    , m_Shift(static_cast<T>(Tuning::Shift * input.floor))
    , m_Second(SecondChannels, Grown(tile, plan.radius), 2 * plan.radius[2] + 1)
    , m_First(LiftedChannels, Grown(m_Second.Bounds(), plan.radius), 2 * plan.radius[2] + 1)
    , m_Blocks(2, Grown(m_First.Bounds(), { 1, 1, 1 }), plan.radius[2] + 3)
    , m_Parts(PartChannels, m_Blocks.Bounds(), 3 * plan.radius[2] + 2)
    , m_Spans(static_cast<std::size_t>(m_Parts.Bounds()[1].Size() * m_Parts.Bounds()[2].Size()))
    , m_Weights(plan.neighbors.size() * P::Lanes)
    , m_NextPlane(m_Parts.Bounds()[2].begin)
  {}

  /** Makes Parts() and Second() hold the neighbours of a plane. Planes must come in rising order. */
  void
  Prepare(Index plane)
  {
    const Index depth = m_Plan.radius[2];
    for (Index & z = m_NextPlane; z <= plane + 2 * depth + 1; ++z)
    {
      ForRows(m_Parts.Bounds(), z, &DenoisingGuide::LiftRow);
      ForRows(m_First.Bounds(), z - 1, &DenoisingGuide::FirstGuideRow);
      ForRows(m_Blocks.Bounds(), z - 1, &DenoisingGuide::ContrastRow);
      ForRows(m_Second.Bounds(), z - 1 - depth, &DenoisingGuide::SecondGuideRow);
    }
  }

  const Ring &
  Parts() const
  {
    return m_Parts;
  }

  const Ring &
  Second() const
  {
    return m_Second;
  }

  /** The part of a box's row outside which all is background, counted from the tile's first voxel. */
  Span
  Occupied(const Box & box, Index y, Index z) const
  {
    return Intersection(m_Spans[Slot(y, z)], box[0].Shifted(-m_Tile[0].begin));
  }

  /** Of the tile's own voxels. */
  const ScreenCounts &
  Counts() const
  {
    return m_Counts;
  }

private:
  using P = Pack<T>;
  using S = Symmetric<T>;

  void
  ForRows(const Box & box, Index z, void (DenoisingGuide::*stage)(Index, Index, Span))
  {
    for (Index y = box[1].begin; y < box[1].end && box[2].Contains(z); ++y)
    {
      (this->*stage)(y, z, Occupied(box, y, z));
    }
  }

  Index
  Slot(Index y, Index z) const
  {
    const Box & box = m_Parts.Bounds();
    return (z - box[2].begin) * box[1].Size() + y - box[1].begin;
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
    m_Spans[Slot(y, z)] = span.Shifted(first);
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
        sum = MulAdd(S::Load(Ring::At(m_PartRows[k]), i), weight, sum);
        total = MulAdd(P::Load(Ring::At(m_PartRows[k])[Weighted] + i), weight, total);
      }
      Comparable<T>::From(sum * (P(1) / total), m_Shift).Store(m_First(y, z), i);
    }
  }

  /** For each whole block, its term of the harmonic mean, and 1 to count it. */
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
    const P               overVariance(static_cast<T>(1 / std::max(m_Plan.variance, 1e-30)));
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      const Flags<T> whole = board.Sum(Weighted, i) == board.Voxels();
      const P contrast = MulAdd(board.Contrast(i, m_Shift), overVariance, P(static_cast<T>(Tuning::ContrastOffset)));
      Keep(whole & (contrast > 0), P(1) / contrast).Store(m_Blocks(y, z)[0] + i);
      Keep(whole, P(1)).Store(m_Blocks(y, z)[1] + i);
    }
  }

  /** One over the noise variance, from the blocks nearby and, for a quarter of its logarithm, the global level. It is
   * infinite where there is no noise. */
  HWY_INLINE P
  LocalSharpness(Index i) const
  {
    // One block of the global level stands in where there is no other.
    P sum(static_cast<T>(1 / (Tuning::UsualContrast + Tuning::ContrastOffset)));
    P count(1);
    for (T * const row : m_BlockRows)
    {
      sum = sum + P::Load(Ring::At(row)[0] + i);
      count = count + P::Load(Ring::At(row)[1] + i);
    }
    const P root = Sqrt((count / sum - static_cast<T>(Tuning::ContrastOffset)) / static_cast<T>(Tuning::UsualContrast));
    return P(1) / (root * Sqrt(root) * static_cast<T>(m_Plan.variance * m_Plan.strength * m_Plan.strength));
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
        const P likeness = Likeness(Divergence(center, Comparable<T>::Load(Ring::At(m_GuideRows[k]), i)), overLimit);
        (likeness * P::Load(Ring::At(m_PartRows[k])[Weighted] + i)).Store(&m_Weights[k * P::Lanes]);
      }
      for (std::size_t k = 0; k < m_PartRows.size(); ++k)
      {
        const P weight = P::Load(&m_Weights[k * P::Lanes]);
        sum = MulAdd(S::Load(Ring::At(m_PartRows[k]), i), weight, sum);
        total = total + weight;
      }
      const S guide = sum * (P(1) / total);
      Comparable<T>::From(guide, m_Shift).Store(second, i);
      Keep(weighted, P(1) / Sqrt(total + static_cast<T>(Tuning::Solitude))).Store(second[Influence] + i);
      Keep(weighted, sharpness).Store(second[Sharpness] + i);

      const S expected = PlusIdentity(guide, P(m_Shift));
      const S found = PlusIdentity(own, P(m_Shift));
      const P growth = Trace(found) / Trace(expected);
      const P sizeError = growth - 1;
      const P shapeError = Divergence(Comparable<T>::From(expected * growth, 0), Comparable<T>::From(found, 0));
      // The wild residuals of the air in an unmasked fit would pass for detail, and leave the brain's rim noisy.
      const P        floor(static_cast<T>(m_Input.floor));
      const Flags<T> air =
        (Trace(S::Load(parts.FromChannel(6), i)) * floor > 1) & (Trace(own) < floor * static_cast<T>(Tuning::AirTrace));
      const P weight = Select(air, P(static_cast<T>(Tuning::AirWeight)), P(1));
      Keep(weighted, weight).Store(second[ResidualWeight] + i);
      Keep(weighted, weight * Abs(shapeError)).Store(second[ShapeError] + i);
      Keep(weighted, weight * sizeError * sizeError).Store(second[SizeError] + i);
    }
  }

  const TensorInput &   m_Input;
  const DenoisingPlan & m_Plan;
  Box                   m_Tile;
  T                     m_Shift;
  ScreenCounts          m_Counts;

  Ring              m_Second, m_First, m_Blocks, m_Parts;
  std::vector<Span> m_Spans;

  /** A pack for each neighbour. */
  std::vector<T>   m_Weights;
  std::vector<T *> m_PartRows, m_GuideRows, m_BlockRows;
  Index            m_NextPlane;
};

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
