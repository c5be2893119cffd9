// Screening, the floor, and the lift of a tensor to itself and its inverse.
#include "Simd/jdtiSpectrum-inl.h"
#include "Tensors/jdtiTensorRows.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** An eigenvalue this far under the largest is zero, as far as a double eigensolver can tell. */
constexpr double SingularRatio = 1e-14;

/** Loads what may be foreground: the tensors, and 1 or 0 from the mask. */
template <typename T>
HWY_INLINE Span
LoadCandidates(const TensorInput & input, Index3 start, Index count, Row<T> tensors, T * allowed)
{
  Span span = input.mask ? OccupiedSpan(input.mask, start, count) : Span{ 0, count };
  if (!span.Empty())
  {
    span = OccupiedSpan(input.tensors, { start[0] + span.begin, start[1], start[2] }, span.Size()).Shifted(span.begin);
  }
  if (span.Empty())
  {
    return {};
  }
  // Starting on a whole pack keeps loads within cache lines.
  span.begin -= span.begin % Pack<T>::Lanes;
  start[0] += span.begin;
  LoadTensorRow(input.tensors, start, span.Size(), tensors.FromVoxel(span.begin));
  if (input.mask)
  {
    LoadRow(input.mask, start, span.Size(), Row<T>{ allowed + span.begin, 0 });
  }
  return span;
}

/** Lifts the few tensors that are under the floor or badly conditioned, some at a time and in a wider precision. */
template <typename T>
class Repairs
{
public:
  Repairs(Row<T> parts, double floor, Span counted, ScreenCounts & counts)
    : m_Parts(parts)
    , m_Floor(floor)
    , m_Counted(counted)
    , m_Counts(counts)
  {}

  HWY_INLINE void
  Add(Index voxel)
  {
    m_Voxels[m_Size++] = voxel;
    if (m_Size == Lanes)
    {
      Finish();
    }
  }

  HWY_NOINLINE void
  Finish()
  {
    if (m_Size == 0)
    {
      return;
    }
    Wide            values[LiftedChannels][Lanes];
    const Row<Wide> batch{ &values[0][0], Lanes };
    for (Index lane = 0; lane < Lanes; ++lane)
    {
      for (int c = 0; c < 6; ++c)
      {
        values[c][lane] = m_Parts[c][m_Voxels[std::min(lane, m_Size - 1)]];
      }
    }
    const unsigned low = Lift(batch);
    for (Index lane = 0; lane < m_Size; ++lane)
    {
      for (int c = 0; c < LiftedChannels; ++c)
      {
        m_Parts[c][m_Voxels[lane]] = static_cast<T>(values[c][lane]);
      }
      if ((low >> lane & 1U) != 0 && m_Counted.Contains(m_Voxels[lane]))
      {
        ++(m_Floor > 0 ? m_Counts.raised : m_Counts.weightless);
      }
    }
    m_Size = 0;
  }

private:
  using Wide = std::conditional_t<std::is_same_v<T, float>, double, Extended>;
  static constexpr Index Lanes = Pack<Wide>::Lanes;

  /** Returns the lanes that had an eigenvalue under the floor. */
  HWY_INLINE unsigned
  Lift(Row<Wide> batch) const
  {
    using P = Pack<Wide>;
    const auto        tensor = Symmetric<Wide>::Load(batch, 0);
    const auto        spectrum = Decompose(tensor);
    const P           floor = Max(P(m_Floor), spectrum.values[0] * SingularRatio);
    const Flags<Wide> low = (spectrum.values[2] < floor) | !(spectrum.values[2] > 0);
    const Flags<Wide> weighted = (!low) | (P(m_Floor) > 0);
    const P           first = Max(spectrum.values[0], floor);
    const P           second = Max(spectrum.values[1], floor);
    const P           third = Max(spectrum.values[2], floor);
    Keep(weighted, Select(low, spectrum.Compose(first, second, third), tensor)).Store(batch, 0);
    Keep(weighted, spectrum.Compose(P(1) / first, P(1) / second, P(1) / third)).Store(batch.FromChannel(6), 0);
    return low.Bits();
  }

  Row<T>         m_Parts;
  double         m_Floor;
  Span           m_Counted;
  ScreenCounts & m_Counts;
  Index          m_Voxels[Lanes] = {};
  Index          m_Size = 0;
};

template <typename T>
Span
LiftTensorRow(const TensorInput & input,
              const RowRequest &  request,
              Row<T>              parts,
              T *                 foreground,
              ScreenCounts &      counts)
{
  using P = Pack<T>;
  const Span span = LoadCandidates(input, request.start, request.count, parts, foreground);
  const bool masked = static_cast<bool>(input.mask);
  const P    floor(static_cast<T>(input.limits.floor));
  const P    negligible(static_cast<T>(input.limits.negligible));
  const P    overCeiling(static_cast<T>(1 / input.limits.ceiling));
  Repairs<T> repairs(parts, input.limits.floor, request.counted, counts);

  for (Index i = span.begin; i < span.end; i += P::Lanes)
  {
    const auto     tensor = Symmetric<T>::Load(parts, i);
    const auto     inversion = Invert(tensor);
    const P        trace = Trace(tensor);
    const P        inverseTrace = Trace(inversion.inverse);
    const Flags<T> allowed = (masked ? P::Load(foreground + i) : P(1)) > 0;
    // The smallest eigenvalue is at least 1 / tr(D^-1), and the norm at most tr(D). A non-finite component fails one of
    // the tests.
    const Flags<T> sound = allowed & inversion.Positive() & (inverseTrace * floor < 1) & (trace * overCeiling < 1) &
                           (inverseTrace * trace < ConditionLimit<T>);
    Keep(sound, inversion.inverse).Store(parts.FromChannel(6), i);
    if (HWY_LIKELY(sound.All()))
    {
      P(1).Store(foreground + i);
      continue;
    }

    const Flags<T> finite = IsFinite(tensor);
    const Flags<T> present = allowed & finite & (MaxAbs(tensor) > negligible);
    const Flags<T> wild = present & IsWild(tensor, overCeiling);
    Keep(present & !wild, tensor).Store(parts, i);
    Keep(present, P(1)).Store(foreground + i);
    counts.nonFinite += CountWithin(allowed & !finite, i, request.counted);
    counts.wild += CountWithin(wild, i, request.counted);
    for (unsigned lanes = (present & !sound & !wild).Bits(); lanes != 0; lanes &= lanes - 1)
    {
      repairs.Add(i + static_cast<Index>(hwy::Num0BitsBelowLS1Bit_Nonzero32(lanes)));
    }
  }
  repairs.Finish();
  return span;
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
JDTI_EXPORT_TEMPLATE(LiftTensorRow);
} // namespace jdti::core
#endif
