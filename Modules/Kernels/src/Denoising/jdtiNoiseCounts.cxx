#include "Simd/jdtiDispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "Denoising/jdtiNoiseCounts.cxx"
#include <hwy/foreach_target.h>

#include "Denoising/jdtiContrast-inl.h"
#include "Denoising/jdtiDenoisingPlan.h"
#include "Denoising/jdtiNoiseCounts.h"
#include "Tensors/jdtiTensorRows.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

template <typename T>
class ContrastCounter
{
public:
  ContrastCounter(const TensorInput & input, const Box & block, const Box & reach)
    : m_Input(input)
    , m_Block(block)
    , m_Reach(reach)
    , m_Rows(LiftedChannels + 1, reach[0].Size(), 2 * reach[1].Size())
    , m_Spans(static_cast<std::size_t>(2 * reach[1].Size()))
  {}

  void
  Run(std::int64_t * bins)
  {
    LiftPlane(m_Block[2].begin);
    for (Index z = m_Block[2].begin; z < m_Block[2].end; ++z)
    {
      LiftPlane(z + 1);
      for (Index y = m_Block[1].begin; y < m_Block[1].end; ++y)
      {
        const unsigned open = 1U | (m_Reach[1].Contains(y + 1) ? 2U : 0U) | (m_Reach[2].Contains(z + 1) ? 4U : 0U);
        for (unsigned axes = 1; axes < 8; ++axes)
        {
          if ((axes & ~open) == 0)
          {
            CountRow(axes, y, z, bins + static_cast<Index>(hwy::PopCount(axes) - 1) * ContrastBins::Count);
          }
        }
      }
    }
  }

private:
  using P = Pack<T>;

  /** 1 for a sound voxel, -1 for one at the floor, and enough to spoil any block for one with no weight. */
  static constexpr Index Vote = LiftedChannels;
  static constexpr T     Veto = -8;

  Index
  Slot(Index y, Index z) const
  {
    return z % 2 * m_Reach[1].Size() + y - m_Reach[1].begin;
  }

  void
  LiftPlane(Index z)
  {
    for (Index y = m_Reach[1].begin; y < m_Reach[1].end && m_Reach[2].Contains(z); ++y)
    {
      const Row<T> row = m_Rows[Slot(y, z)];
      ScreenCounts unused;
      const Span   span =
        LiftTensorRow(m_Input, { { m_Reach[0].begin, y, z }, m_Reach[0].Size(), {} }, row, row[Vote], unused);
      std::fill_n(row[Vote], row.pitch, Veto);
      for (Index i = span.begin; i < span.end; i += P::Lanes)
      {
        const P inverseTrace = Trace(Symmetric<T>::Load(row.FromChannel(6), i));
        Select(inverseTrace > 0, Select(inverseTrace * static_cast<T>(m_Input.floor) < 1, P(1), P(-1)), P(Veto))
          .Store(row[Vote] + i);
      }
      m_Spans[Slot(y, z)] = span;
    }
  }

  /** Blocks of which half is at the floor are left out: they are the air of an unmasked fit. */
  void
  CountRow(unsigned axes, Index y, Index z, std::int64_t * bins) const
  {
    const Chequerboard<T> board(axes, [&](Index dy, Index dz) { return m_Rows[Slot(y + dy, z + dz)]; });
    const Span            span = Intersection(m_Spans[Slot(y, z)], { 0, m_Block[0].Size() });
    for (Index i = span.begin; i < span.end; i += P::Lanes)
    {
      const Flags<T> sound = board.Sum(Vote, i) > 0;
      if (!sound.Any())
      {
        continue;
      }
      T contrasts[P::Lanes];
      board.Contrast(i, static_cast<T>(Tuning::Shift * m_Input.floor)).Store(contrasts);
      const unsigned lanes = sound.Bits();
      for (Index lane = 0; lane < std::min(P::Lanes, span.end - i); ++lane)
      {
        bins[ContrastBins::Of(static_cast<float>(contrasts[lane]))] += lanes >> lane & 1U;
      }
    }
  }

  const TensorInput & m_Input;
  Box                 m_Block;
  Box                 m_Reach;
  RowBuffer<T>        m_Rows;
  std::vector<Span>   m_Spans;
};

void
CountBlock(const TensorInput & input, const Box & block, const Box & reach, std::int64_t * bins)
{
  if (input.tensors.type == ScalarType::Float32)
  {
    ContrastCounter<float>(input, block, reach).Run(bins);
    return;
  }
  ContrastCounter<double>(input, block, reach).Run(bins);
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{

void
CountContrasts(const TensorInput & input, const Box & block, const Box & reach, std::int64_t * bins)
{
  JDTI_DISPATCH(CountBlock)(input, block, reach, bins);
}

} // namespace jdti::core
#endif
