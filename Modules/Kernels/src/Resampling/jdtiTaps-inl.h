// The weights that samples give to voxels along one axis. Included once for each instruction set.
#if defined(jdtiTaps_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiTaps_inl_h
#    undef jdtiTaps_inl_h
#  else
#    define jdtiTaps_inl_h
#  endif

#  include "Resampling/jdtiLiftedBlock.h"
#  include "Resampling/jdtiMatrix-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

struct Tent
{
  static constexpr double Support = 1;

  static HWY_INLINE Pack<double>
                    Height(Pack<double> distance)
  {
    return Pack<double>(1) - distance;
  }
};

/** The cardinal cubic spline has slopes of -0.804, 0.215, -0.058 and so on for ever, at the voxels 1, 2, 3 away. This
 * one ends at 3, so that a result depends on near voxels alone, and has -0.8 and 0.15, which keep parabolas exact. */
struct Spline
{
  static constexpr double Support = 3;

  static HWY_INLINE Pack<double>
                    Height(Pack<double> distance)
  {
    using P = Pack<double>;
    const P whole = Floor(distance);
    const P t = distance - whole;
    const P s = P(1) - t;
    const P slopeBefore = Select(whole == 1, P(-0.8), Keep(whole == 2, P(0.15)));
    const P slopeAfter = Select(whole == 0, P(-0.8), Keep(whole == 1, P(0.15)));
    return s * (Keep(whole == 0, s * (t + t + 1)) + t * (s * slopeBefore - t * slopeAfter));
  }
};

template <typename T>
HWY_INLINE void
StoreAs(Pack<double> values, T * to)
{
  if constexpr (std::is_same_v<T, double>)
  {
    values.Store(to);
  }
  else if constexpr (sizeof(T) == sizeof(float))
  {
    const hn::Rebind<T, Pack<double>::Tag> narrow;
    hn::StoreU(hn::DemoteTo(narrow, values.lanes), narrow, to);
  }
  else
  {
    double lanes[Pack<double>::Lanes];
    values.Store(lanes);
    std::copy_n(lanes, Pack<double>::Lanes, to);
  }
}

/** For each of some samples, the voxels of a block along one axis that get weight. */
template <typename T>
struct Taps
{
  static constexpr Index Pitch = LiftedBlock<T>::MostSamples;
  /** Every sample has this many weights, even if the last are zero. */
  static constexpr Index Fewest = 3;

  /** From the start of the block. */
  std::int32_t start[Pitch];
  std::int32_t count[Pitch];
  T            total[Pitch];
  /** Weight k of sample i is at k Pitch + i. */
  const T * weights;

  template <typename TShape>
  HWY_INLINE void
  Weigh(const double * centres, const double * radii, Index samples, Span available, std::vector<T> & memory)
  {
    using P = Pack<double>;
    const auto room = static_cast<std::size_t>(Pitch * std::max(available.Size(), Fewest));
    memory.resize(std::max(memory.size(), room));
    weights = memory.data();
    // Loops that nearly always have one length are foreseen by the processor.
    constexpr auto usual = static_cast<Index>(2 * TShape::Support + 1);
    for (Index i = 0; i < samples; i += P::Lanes)
    {
      const P first(static_cast<double>(available.begin));
      const P last(static_cast<double>(available.end - 1));
      // Beyond the outermost voxel, a spline would extrapolate.
      const P centre =
        std::is_same_v<TShape, Tent> ? P::Load(centres + i) : Min(Max(P::Load(centres + i), first), last);
      const P             radius = P::Load(radii + i);
      const Flags<double> wide = radius > 1;
      const P             reach = Select(wide | (Floor(centre) < centre), radius * TShape::Support, P(1));
      const P             begin = Floor(centre - reach) + 1;
      const P             end = -Floor(-(centre + reach));
      const P             narrowing = P(1) / radius;

      // Widened weights are off centre by up to 0.09 voxel; a slight tilt puts them back.
      P tilt(0);
      if (wide.Any())
      {
        P moment(0);
        P spread(0);
        P voxel = begin;
        for (Index k = 0; k < usual || (voxel < end).Any(); ++k, voxel = voxel + 1)
        {
          const P x = voxel - centre;
          const P height = Keep(voxel < end, TShape::Height(Abs(x) * narrowing));
          moment = MulAdd(height, x, moment);
          spread = MulAdd(Abs(height) * x, x, spread);
        }
        tilt = Keep(wide, moment / spread);
      }

      const P low = Max(begin, first);
      const P high = Min(end, last + 1);
      P       sum(0);
      P       voxel = low;
      for (Index k = 0; k < Fewest || (voxel < high).Any(); ++k, voxel = voxel + 1)
      {
        const P x = voxel - centre;
        const P height = TShape::Height(Abs(x) * narrowing);
        const P tilted = NegMulAdd(tilt * x, Abs(height), height);
        const P weight = Keep(voxel < high, std::is_same_v<TShape, Tent> ? Max(tilted, P(0)) : tilted);
        StoreAs(weight, memory.data() + k * Pitch + i);
        sum = sum + weight;
      }
      StoreAs(low - first, start + i);
      StoreAs(high - low, count + i);
      StoreAs(sum, total + i);
    }
  }
};

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
