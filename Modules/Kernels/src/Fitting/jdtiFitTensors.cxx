// The weighted fit, with a voxel in each lane.
#include "Simd/jdtiSymmetric-inl.h"
#include "jdtiFit.h"
#include "jdtiScreening.h"

#include <hwy/contrib/math/math-inl.h>

#include <bitset>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

template <typename T>
class RowFitter
{
public:
  /** So many voxels' samples stay in the cache. */
  static constexpr Index Longest = 64;

  explicit RowFitter(const Protocol & protocol)
    : m_Count(static_cast<Index>(protocol.volumes.size()))
    , m_Samples(m_Count, Longest)
    , m_Series(3, m_Count * P::Lanes)
    , m_Tensors(7, Longest)
    , m_OverB(static_cast<T>(1 / protocol.largestB))
  {
    // Free water has a norm of 0.005 mm^2/s, and flow may double that. A b-value is in ms/um^2, s/mm^2 or s/m^2.
    const double ceiling = protocol.largestB < 20 ? 12 : (protocol.largestB < 1e7 ? 0.012 : 1.2e-8);
    m_OverCeiling = static_cast<T>(1 / ceiling);
    for (Index n = 0; n < m_Count; ++n)
    {
      Coefficients & volume = m_Volumes.emplace_back();
      for (int i = 0, pair = 0; i < 7; ++i)
      {
        volume.design[i] = static_cast<T>(protocol.design[n][i]);
        volume.inverse[i] = static_cast<T>(protocol.inverse[n][i]);
        for (int j = 0; j <= i; ++j)
        {
          volume.products[pair++] = static_cast<T>(protocol.design[n][i] * protocol.design[n][j]);
        }
      }
    }
  }

  void
  Fit(const ConstVolumeView & signals,
      const ConstVolumeView & mask,
      const Target &          target,
      const Index3 &          start,
      Index                   count,
      FitCounts &             counts)
  {
    const Row<T> tensors = m_Tensors[0];
    T * const    inside = tensors[6];
    for (Index i = 0; i < Longest; ++i)
    {
      inside[i] = i < count && (!mask || mask.At<std::uint8_t>(start)[i * mask.stride[0]] != 0) ? 1 : 0;
    }
    LoadRow(signals, start, count, m_Samples[0]);
    for (Index i = 0; i < count; i += P::Lanes)
    {
      FitPack(i, P::Load(inside + i) > 0, counts).Store(tensors, i);
    }
    StoreRow(tensors, count, target, start);
  }

private:
  using P = Pack<T>;
  using S = Symmetric<T>;
  using Terms = std::array<P, 7>;

  struct Coefficients
  {
    T design[7], inverse[7], products[28];
  };

  S
  FitPack(Index i, Flags<T> inside, FitCounts & counts)
  {
    const Row<T> samples = m_Samples[0];
    T * const    logarithms = m_Series[0][0];
    T * const    usable = m_Series[0][1];
    P            top(0), used(0);
    for (Index n = 0; n < m_Count && inside.Any(); ++n)
    {
      const P        sample = P::Load(samples[n] + i);
      const Flags<T> sound = inside & (sample > 0) & (sample < std::numeric_limits<T>::max());
      top = Max(top, Keep(sound, sample));
      used = used + Keep(sound, P(1));
      Keep(sound, P(1)).Store(usable + n * P::Lanes);
    }
    const Flags<T> present = top > std::numeric_limits<T>::min();
    if (!present.Any())
    {
      return { P(0), P(0), P(0), P(0), P(0), P(0) };
    }

    Terms   fit = Zeros();
    const P scale = P(1) / top;
    for (Index n = 0; n < m_Count; ++n)
    {
      const Flags<T> sound = present & (P::Load(usable + n * P::Lanes) > 0);
      const P        relative = Select(sound, Max(P::Load(samples[n] + i) * scale, P(T(1e-30))), P(1));
      const P        logarithm = hn::Log(typename P::Tag(), relative.lanes);
      logarithm.Store(logarithms + n * P::Lanes);
      for (int k = 0; k < 7; ++k)
      {
        fit[k] = MulAdd(logarithm, P(m_Volumes[n].inverse[k]), fit[k]);
      }
    }
    // The pseudo-inverse is of all the volumes, so a voxel that lacks some needs a solution of its own.
    const Flags<T> incomplete = present & (used < static_cast<T>(m_Count));
    Flags<T>       solved = present;
    if (incomplete.Any())
    {
      solved = present & (Improve(fit, incomplete, 0, T(2e-4)) | (!incomplete));
    }
    // DIPY weighs once, and MRtrix goes on until the weights settle. In a noisy cord their FA differs by 0.015, and
    // half of a second step lies between them.
    Improve(fit, solved, 2, T(1e-5));
    const Terms first = fit;
    Improve(fit, solved, 2, T(1e-5));
    for (int k = 0; k < 6; ++k)
    {
      fit[k] = (fit[k] + first[k]) * T(0.5);
    }

    const S tensor = S{ fit[0], fit[1], fit[2], fit[3], fit[4], fit[5] } * P(m_OverB);
    solved = solved & !IsWild(tensor, P(m_OverCeiling));
    const auto number = [](unsigned lanes) { return static_cast<Index>(std::bitset<16>(lanes).count()); };
    counts += { number(solved.Bits()), number((solved & incomplete).Bits()), number((present & !solved).Bits()) };
    return Keep(solved, tensor);
  }

  static HWY_INLINE Terms
  Zeros()
  {
    return { P(0), P(0), P(0), P(0), P(0), P(0), P(0) };
  }

  /** Solves for the change that fits the residuals, with the predicted signals to a power as weights: rounding then
   * harms only that change. Returns the lanes that have a solution. */
  HWY_NOINLINE Flags<T>
               Improve(Terms & fit, Flags<T> wanted, T power, T leastPivot)
  {
    const Row<T> series = m_Series[0];
    Terms        change = Zeros();
    for (Index n = 0; n < m_Count; ++n)
    {
      const T * const design = m_Volumes[n].design;
      P               predicted = fit[6];
      for (int k = 0; k < 6; ++k)
      {
        predicted = MulAdd(fit[k], P(design[k]), predicted);
      }
      const P exponent = Min(Max(predicted, P(-12)), P(3)) * power;
      const P weight = P::Load(series[1] + n * P::Lanes) * hn::Exp(typename P::Tag(), exponent.lanes);
      const P residual = (P::Load(series[0] + n * P::Lanes) - predicted) * weight;
      weight.Store(series[2] + n * P::Lanes);
      for (int k = 0; k < 7; ++k)
      {
        change[k] = MulAdd(residual, P(design[k]), change[k]);
      }
    }
    // Half of the normal matrix at a time fits the registers.
    std::array<P, 28> normal;
    for (const int first : { 0, 14 })
    {
      std::array<P, 14> sums;
      sums.fill(P(0));
      for (Index n = 0; n < m_Count; ++n)
      {
        const P weight = P::Load(series[2] + n * P::Lanes);
        for (int k = 0; k < 14; ++k)
        {
          sums[k] = MulAdd(weight, P(m_Volumes[n].products[first + k]), sums[k]);
        }
      }
      std::copy(sums.begin(), sums.end(), normal.begin() + first);
    }
    wanted = wanted & Solve(normal, change, leastPivot);
    for (int k = 0; k < 7; ++k)
    {
      fit[k] = fit[k] + Keep(wanted, change[k]);
    }
    return wanted;
  }

  /** By Cholesky's factors of a lower triangle, in place. A pivot must keep a share of its diagonal entry. */
  static HWY_INLINE Flags<T>
                    Solve(std::array<P, 28> & matrix, Terms & x, T leastPivot)
  {
    const auto at = [](int i, int j) { return i * (i + 1) / 2 + j; };
    Flags<T>   sound = P(1) > 0;
    for (int i = 0; i < 7; ++i)
    {
      for (int j = 0; j <= i; ++j)
      {
        P rest = matrix[at(i, j)];
        for (int k = 0; k < j; ++k)
        {
          rest = NegMulAdd(matrix[at(i, k)], matrix[at(j, k)], rest);
        }
        sound = j < i ? sound : sound & (rest > matrix[at(i, i)] * leastPivot);
        // The diagonal is kept as its reciprocal.
        matrix[at(i, j)] = j < i ? rest * matrix[at(j, j)] : P(1) / Sqrt(rest);
        x[i] = j < i ? NegMulAdd(matrix[at(i, j)], x[j], x[i]) : x[i] * matrix[at(i, i)];
      }
    }
    for (int i = 6; i >= 0; --i)
    {
      for (int j = 6; j > i; --j)
      {
        x[i] = NegMulAdd(matrix[at(j, i)], x[j], x[i]);
      }
      x[i] = x[i] * matrix[at(i, i)];
    }
    return sound;
  }

  Index                     m_Count;
  std::vector<Coefficients> m_Volumes;
  /** The series are of one pack: the logarithms, which samples are usable, and the weights. */
  RowBuffer<T> m_Samples, m_Series, m_Tensors;
  T            m_OverB, m_OverCeiling;
};

template <typename T>
FitCounts
FitBox(const ConstVolumeView & signals,
       const ConstVolumeView & mask,
       const Protocol &        protocol,
       const Target &          target,
       const Box &             box)
{
  RowFitter<T> fitter(protocol);
  FitCounts    counts;
  ForEachIndex({ { { box[0].begin, box[0].begin + 1 }, box[1], box[2] } }, [&](Index3 at) {
    const Span span = (mask ? OccupiedSpan(mask, at, box[0].Size()) : Span{ 0, box[0].Size() }).Shifted(at[0]);
    StoreZeros(mask ? box[0].Size() : 0, target.view, at);
    for (at[0] = span.begin; at[0] < span.end; at[0] += fitter.Longest)
    {
      fitter.Fit(signals, mask, target, at, std::min(fitter.Longest, span.end - at[0]), counts);
    }
  });
  return counts;
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{

FitCounts
FitTensors(const ConstVolumeView & signals,
           const ConstVolumeView & mask,
           const Protocol &        protocol,
           const VolumeView &      output,
           const Box &             region,
           const Execution &       execution)
{
  CheckView(signals, signals.Components(), region, "the scan");
  CheckView(output, output.Components(), region, "the output");
  CheckMask(mask, region);
  const auto fit = output.type == ScalarType::Float32 ? JDTI_DISPATCH(FitBox<float>) : JDTI_DISPATCH(FitBox<double>);
  const ConstVolumeView used = SelectComponents(signals, protocol.volumes);
  const Target          target = TensorTarget(output);
  return ParallelSum(CutBox(region, { 8192, 256, 1 }), execution, [&](const Box & piece) {
    return fit(used, mask, protocol, target, piece);
  });
}

} // namespace jdti::core
#endif
