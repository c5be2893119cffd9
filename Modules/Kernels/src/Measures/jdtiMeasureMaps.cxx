#include "jdtiAffineMap.h"
#include "jdtiMeasureMaps.h"
#include "Simd/jdtiRowsAhead.h"
#include "Simd/jdtiSpectrum-inl.h"

#include <bitset>
#include <ostream>
#include <stdexcept>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

using Real = Pack<double>;
using Triple = Vector<double>;

/** The measures of one pack of tensors. */
class Measurer
{
public:
  /** A difference of eigenvalues under `roundoff` times the largest is taken for rounding. */
  HWY_INLINE
  Measurer(const Triple & values, const Triple & direction, double roundoff)
    : m_Values(values)
    , m_Shape(values * (Real(1) / Max(Max(Abs(values.x), Abs(values.z)), Real(std::numeric_limits<double>::min()))))
    , m_Direction(direction)
    , m_Roundoff(roundoff)
  {}

  /** A scalar is the first component. */
  HWY_INLINE Triple
  operator()(Measure measure, const Matrix3 & componentsToRAS) const
  {
    switch (measure)
    {
      case Measure::FA:
        return Scalar(FA());
      case Measure::MD:
        return Scalar(Dot(m_Values, { 1.0 / 3, 1.0 / 3, 1.0 / 3 }));
      case Measure::AD:
        return Scalar(m_Values.x);
      case Measure::RD:
        return Scalar(Dot(m_Values, { 0.0, 0.5, 0.5 }));
      case Measure::Mode:
        return Scalar(Mode());
      case Measure::Linearity:
        return Scalar(OverTrace(m_Shape.x - m_Shape.y));
      case Measure::Planarity:
        return Scalar(OverTrace((m_Shape.y - m_Shape.z) * 2));
      case Measure::Sphericity:
        return Scalar(OverTrace(m_Shape.z * 3));
      case Measure::Eigenvalues:
        return m_Values;
      case Measure::V1:
        return V1();
      case Measure::Foreground:
        return Scalar(1.0);
      case Measure::ColorFA:
        break;
    }
    return ColorFA(componentsToRAS);
  }

private:
  static HWY_INLINE Triple
  Scalar(Real value)
  {
    return { value, value, value };
  }

  HWY_INLINE Real
  ShapeTrace() const
  {
    return m_Shape.x + m_Shape.y + m_Shape.z;
  }

  HWY_INLINE Triple
  Deviator() const
  {
    return m_Shape - Scalar(ShapeTrace() / 3);
  }

  HWY_INLINE Real
  FA() const
  {
    const Real squaredNorm = Dot(m_Shape, m_Shape);
    return Keep(squaredNorm > 0, Sqrt(Dot(Deviator(), Deviator()) * 1.5 / squaredNorm));
  }

  HWY_INLINE Real
  Mode() const
  {
    const Triple d = Deviator();
    const Real   norm = Sqrt(Dot(d, d));
    const Real   mode = d.x * d.y * d.z * std::sqrt(54.0) / (norm * norm * norm);
    return Keep(norm > m_Roundoff, Min(Max(mode, Real(-1)), Real(1)));
  }

  HWY_INLINE Real
  OverTrace(Real value) const
  {
    return Keep(ShapeTrace() > m_Roundoff, value / ShapeTrace());
  }

  HWY_INLINE Triple
  V1() const
  {
    const Triple & v = m_Direction;
    return v * Select(Max(Max(v.x, v.y), v.z) + Min(Min(v.x, v.y), v.z) < 0, Real(-1), Real(1));
  }

  HWY_INLINE Triple
  ColorFA(const Matrix3 & componentsToRAS) const
  {
    const auto along = [&](const Vector3 & row) HWY_ATTR { return Abs(Dot(m_Direction, { row[0], row[1], row[2] })); };
    const Triple color{ along(componentsToRAS[0]), along(componentsToRAS[1]), along(componentsToRAS[2]) };
    return color * (Min(FA(), Real(1)) / Sqrt(Dot(color, color)));
  }

  Triple m_Values;
  /** The eigenvalues over the largest magnitude, so that no power of them leaves the range of double. */
  Triple m_Shape;
  Triple m_Direction;
  double m_Roundoff;
};

/** `tensors` has the mask in its seventh channel. Map m goes to three channels of `results`, from 3 m. */
void
MeasureRow(const TensorInput &             input,
           const Matrix3 &                 componentsToRAS,
           const std::vector<MeasureMap> & maps,
           Row<double>                     tensors,
           Index                           count,
           Row<double>                     results,
           ScreenCounts &                  counts)
{
  const double roundoff = 8 * (input.tensors.type == ScalarType::Float32 ? std::numeric_limits<float>::epsilon()
                                                                         : std::numeric_limits<double>::epsilon());
  const Real   floor(input.limits.floor > 0 ? input.limits.floor : -std::numeric_limits<double>::infinity());
  const auto   tally = [](Flags<double> flags) HWY_ATTR { return std::bitset<MaximumLanes>(flags.Bits()).count(); };
  for (Index i = 0; i < count; i += Real::Lanes)
  {
    const auto tensor = Symmetric<double>::Load(tensors, i);
    const auto allowed = (input.mask ? Real::Load(tensors[6] + i) : Real(1)) > 0;
    const auto finite = IsFinite(tensor);
    const auto wild = allowed & finite & IsWild(tensor, Real(1 / input.limits.ceiling));
    const auto present = allowed & finite & !wild & (MaxAbs(tensor) > input.limits.negligible);
    const auto spectrum = Decompose(Keep(present, tensor));
    counts.nonFinite += static_cast<std::int64_t>(tally(allowed & !finite));
    counts.wild += static_cast<std::int64_t>(tally(wild));
    counts.raised += static_cast<std::int64_t>(tally(present & (spectrum.values[2] < floor)));

    const Measurer measurer(
      { Max(spectrum.values[0], floor), Max(spectrum.values[1], floor), Max(spectrum.values[2], floor) },
      spectrum.vectors[0],
      roundoff);
    Row<double> result = results.FromVoxel(i);
    for (const MeasureMap & map : maps)
    {
      const Triple value = measurer(map.measure, componentsToRAS);
      Keep(present, value.x).Store(result[0]);
      Keep(present, value.y).Store(result[1]);
      Keep(present, value.z).Store(result[2]);
      result = result.FromChannel(3);
    }
  }
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jdti::core
{
namespace
{

ScreenCounts
MeasureSlice(const TensorInput &             input,
             const Matrix3 &                 componentsToRAS,
             const std::vector<MeasureMap> & maps,
             const Box &                     region)
{
  std::vector<Target> targets;
  for (const MeasureMap & map : maps)
  {
    targets.push_back(PlainTarget(map.view, 3 * static_cast<int>(targets.size())));
  }
  const Index             width = region[0].Size();
  const RowBuffer<double> tensors(7, width);
  const RowBuffer<double> results(3 * static_cast<Index>(maps.size()) + 1, width);
  ScreenCounts            counts;
  for (Index y = region[1].begin; y < region[1].end; ++y)
  {
    FetchRowAhead(input.tensors, region, y, region[2].begin);
    Index3     start{ region[0].begin, y, region[2].begin };
    const Span span = OccupiedSpan(input.tensors, start, width);
    for (const MeasureMap & map : maps)
    {
      StoreZeros(span.Size() < width ? width : 0, map.view, start);
    }
    if (span.Empty())
    {
      continue;
    }
    start[0] += span.begin;
    LoadTensorRow(input.tensors, start, span.Size(), tensors[0]);
    if (input.mask)
    {
      LoadRow(input.mask, start, span.Size(), tensors[0].FromChannel(6));
    }
    JDTI_DISPATCH(MeasureRow)(input, componentsToRAS, maps, tensors[0], span.Size(), results[0], counts);
    for (const Target & target : targets)
    {
      StoreRow(results[0], span.Size(), target, start);
    }
  }
  return counts;
}

} // namespace

Measure
MeasureFromName(const std::string & name)
{
  std::string names;
  for (const MeasureInfo & info : AllMeasures)
  {
    if (name == info.name)
    {
      return info.measure;
    }
    names += (names.empty() ? "" : ", ") + std::string(info.name);
  }
  throw std::invalid_argument("'" + name + "' is not a measure; choose from " + names);
}

ScreenCounts
ComputeMeasures(const TensorInput &             input,
                const Matrix3 &                 componentsToRAS,
                const std::vector<MeasureMap> & maps,
                const Box &                     region,
                const Execution &               execution)
{
  CheckInput(input, region);
  for (const auto & [measure, view] : maps)
  {
    CheckView(view, InfoOf(measure).components, region, std::string("a map of ") + InfoOf(measure).name);
    if (measure == Measure::ColorFA && !AffineMap{ componentsToRAS, {} }.IsInvertible())
    {
      throw std::invalid_argument("the tensors' frame is singular or not finite");
    }
  }

  // A long list of voxels is one row, which threads must share too.
  return ParallelSum(CutBox(region, { 8192, region[1].Size(), 1 }), execution, [&](const Box & piece) {
    return MeasureSlice(input, componentsToRAS, maps, piece);
  });
}

} // namespace jdti::core

std::ostream &
jdti::operator<<(std::ostream & stream, Measure measure)
{
  return stream << core::InfoOf(measure).name;
}
#endif
