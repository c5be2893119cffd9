// Categorical distributions, one a lane, with any number of classes.
#include "Smoothing/jdtiFamilies.h"
#include "Smoothing/jdtiFamilyMath-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace
{

using P = Pack<double>;
using Lanes = Flags<double>;

constexpr int MaximumRounds = 100;

/** One pack for each class, in memory. */
class Classes
{
public:
  /** The `group`th run of `count` channels. */
  Classes(Row<double> row, int count, int group)
    : m_Row(row.FromChannel(Index{ count } * group))
    , m_Count(count)
  {}

  int
  Count() const
  {
    return m_Count;
  }
  HWY_INLINE P
  operator[](int j) const
  {
    return P::Load(m_Row[j]);
  }
  HWY_INLINE void
  Set(int j, P value) const
  {
    value.Store(m_Row[j]);
  }

  /** Divides by the sum in the lanes given, and puts zeros in the others. */
  HWY_INLINE void
  Normalize(Lanes where) const
  {
    P sum(0);
    for (int j = 0; j < m_Count; ++j)
    {
      sum = sum + (*this)[j];
    }
    for (int j = 0; j < m_Count; ++j)
    {
      Set(j, Keep(where, (*this)[j] / sum));
    }
  }

private:
  Row<double> m_Row;
  int         m_Count;
};

Span
LiftProbabilities(const Averaging &  averaging,
                  const RowRequest & request,
                  Row<double>        parts,
                  double *           foreground,
                  ScreenCounts &     counts)
{
  const auto & [classes, mask, limits] = averaging.input;
  Span span = OccupiedSpan(classes, request.start, request.count);
  if (span.Empty())
  {
    return {};
  }
  span.begin -= span.begin % P::Lanes;
  const Index3 start{ request.start[0] + span.begin, request.start[1], request.start[2] };
  LoadRow(classes, start, span.Size(), parts.FromVoxel(span.begin));
  if (mask)
  {
    LoadRow(mask, start, span.Size(), Row<double>{ foreground + span.begin, 0 });
  }

  const int count = classes.Components();
  for (Index i = span.begin; i < span.end; i += P::Lanes)
  {
    const Classes p(parts.FromVoxel(i), count, 0);
    P             sum(0);
    P             least(0);
    P             poison(0);
    for (int j = 0; j < count; ++j)
    {
      poison = poison + p[j] * 0;
      least = Min(least, p[j]);
      sum = sum + Max(p[j], P(0));
    }
    const Lanes allowed = (mask ? P::Load(foreground + i) : P(1)) > 0;
    const Lanes finite = poison + sum * 0 == 0;
    const Lanes present = allowed & finite & (sum > 0);
    Lanes       raised = P(0) > 0;
    for (int j = 0; j < count; ++j)
    {
      const P share = p[j] / sum;
      raised = raised | (share < limits.floor);
      p.Set(j, Max(share, P(limits.floor)));
    }
    p.Normalize(present);
    for (int j = 0; j < count; ++j)
    {
      Classes(parts.FromVoxel(i), count, 1).Set(j, Keep(p[j] > 0, Log(Select(p[j] > 0, p[j], P(1)))));
      if (limits.floor == 0)
      {
        Classes(parts.FromVoxel(i), count, 2).Set(j, Keep(present & (p[j] == 0), P(1)));
      }
    }
    Keep(present, P(1)).Store(foreground + i);
    counts.nonFinite += CountWithin(allowed & !finite, i, request.counted);
    counts.raised += CountWithin(present & raised, i, request.counted);
    counts.improper += CountWithin(present & ((least < 0) | (Abs(sum - 1) > 0.01)), i, request.counted);
  }
  return span;
}

/** Turns the first two groups of sums into the arithmetic and the normalised geometric mean. */
HWY_INLINE void
SidedMeans(Row<double> sums, int count, bool floored, Lanes wanted)
{
  const Classes a(sums, count, 0);
  const Classes g(sums, count, 1);
  const Classes zeros(sums, count, floored ? 0 : 2);
  P             weight(0);
  P             fewestZeros(std::numeric_limits<double>::infinity());
  for (int j = 0; j < count; ++j)
  {
    weight = weight + a[j];
    fewestZeros = Min(fewestZeros, zeros[j]);
  }
  for (int j = 0; j < count; ++j)
  {
    // The clamp keeps a / g within range.
    const P mean = Exp(Max(Keep(wanted, g[j] / weight), P(-690)));
    // A floor f gives a class the factor f^(weight of its zeros). As f vanishes, only the least exponents are left.
    g.Set(j, floored ? mean : Keep(!(zeros[j] > fewestZeros * (1 + 1e-9)), mean));
  }
  a.Normalize(wanted);
  g.Normalize(wanted);
}

/** In proportion to (sqrt(a) + sqrt(g))^2. */
HWY_INLINE void
FisherRaoMidpoint(const Classes & a, const Classes & g, const Classes & center)
{
  for (int j = 0; j < a.Count(); ++j)
  {
    const P sum = Sqrt(a[j]) + Sqrt(g[j]);
    center.Set(j, sum * sum);
  }
}

// The iterations leave an unnormalised centre in `a`, and return the lanes that did not converge. A lane rests once it
// has, so that it does not depend on those beside it.

HWY_INLINE Lanes
GaussBregmanLimit(const Classes & a, const Classes & g, double tolerance, Lanes pending)
{
  for (int round = 0;; ++round)
  {
    // The average of the pair is within their squared gap of the limit. Where g is zero, a only halves.
    P error(0);
    P sum(0);
    for (int j = 0; j < a.Count(); ++j)
    {
      const P gap = (a[j] - g[j]) / (a[j] + g[j]);
      error = Max(error, Select(g[j] > 0, gap * gap, a[j]));
    }
    pending = pending & !(error < tolerance);
    if (!pending.Any() || round == MaximumRounds)
    {
      break;
    }
    for (int j = 0; j < a.Count(); ++j)
    {
      const P root = Sqrt(a[j]) * Sqrt(g[j]); // the product could underflow
      sum = sum + root;
      a.Set(j, Select(pending, (a[j] + g[j]) * 0.5, a[j]));
      g.Set(j, Select(pending, root, g[j]));
    }
    const P scale = Select(pending, P(1) / sum, P(1));
    for (int j = 0; j < a.Count(); ++j)
    {
      g.Set(j, g[j] * scale);
    }
  }
  for (int j = 0; j < a.Count(); ++j)
  {
    a.Set(j, Keep(g[j] > 0, a[j] + g[j]));
  }
  return pending;
}

/** Solves log(c / g) + 1 + lambda = a / c, which is Lambert's equation for a / c, together with sum(c) = 1, by Newton's
 * method from the Fisher-Rao midpoint. */
HWY_INLINE Lanes
JeffreysSolution(const Classes & a, const Classes & g, Row<double> scratch, double tolerance, Lanes pending)
{
  const Classes c(scratch, a.Count(), 0);
  const Classes residuals(scratch, a.Count(), 1);
  const Classes slopes(scratch, a.Count(), 2);
  FisherRaoMidpoint(a, g, c);
  for (int j = 0; j < a.Count(); ++j)
  {
    c.Set(j, Keep(g[j] > 0, c[j]));
  }
  c.Normalize(pending);
  for (int round = 0; round < MaximumRounds && pending.Any(); ++round)
  {
    P excess(-1);
    P response(0);
    for (int j = 0; j < a.Count(); ++j)
    {
      const Lanes alive = c[j] > 0;
      const P     w = Keep(alive, a[j] / c[j]);
      slopes.Set(j, Keep(alive, P(1) / (w + 1)));
      residuals.Set(j, Log(Select(alive, c[j] / g[j], P(1))) - w);
      excess = excess + c[j] * (P(1) - residuals[j] * slopes[j]);
      response = response + c[j] * slopes[j];
    }
    const P multiplier = excess / response;
    P       largest(0);
    for (int j = 0; j < a.Count(); ++j)
    {
      const P fall = (residuals[j] + multiplier) * slopes[j];
      // Both agree with Newton's step to first order, and keep c positive.
      c.Set(j, Select(pending, Select(fall > 0, c[j] / (fall + 1), c[j] * (P(1) - fall)), c[j]));
      largest = Max(largest, fall * fall);
    }
    pending = pending & !(largest < tolerance);
  }
  for (int j = 0; j < a.Count(); ++j)
  {
    a.Set(j, c[j]);
  }
  return pending;
}

bool
ReduceProbabilities(const Averaging & averaging, Row<double> sums, double * keep, Index count, ScreenCounts & counts)
{
  const int         classes = averaging.input.tensors.Components();
  const double      tolerance = ToleranceFor(averaging.stored);
  const Row<double> scratch = ScratchRow(3 * Index{ classes }, 0);
  for (Index i = 0; i < count; i += P::Lanes)
  {
    const Lanes   wanted = P::Load(keep + i) > 0;
    const Classes a(sums.FromVoxel(i), classes, 0);
    const Classes g(sums.FromVoxel(i), classes, 1);
    SidedMeans(sums.FromVoxel(i), classes, averaging.input.limits.floor > 0, wanted);
    if (averaging.center == Center::JeffreysFisherRao)
    {
      FisherRaoMidpoint(a, g, a);
    }
    else
    {
      const Lanes failed = averaging.center == Center::GaussBregman
                             ? GaussBregmanLimit(a, g, tolerance, wanted)
                             : JeffreysSolution(a, g, scratch, tolerance, wanted);
      counts.unconverged += CountWithin(failed, i, { 0, count });
    }
    a.Normalize(wanted);
  }
  return false;
}

} // namespace
} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
const Family<double> ProbabilityFamily{ JDTI_BUILDS(LiftProbabilities), JDTI_BUILDS(ReduceProbabilities) };
} // namespace jdti::core
#endif
