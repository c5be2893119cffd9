#include "jdtiSubjectMean.h"

#include "jdtiAffineMap.h"
#include "Tensors/jdtiTensorRows.h"
#include "jdtiWords.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{

/** A sum of well-conditioned tensors is well conditioned, so double serves for those. A subject cannot be asked for
 * again, and so the others are summed apart, in extended precision, from the start. Channels lie a row's width apart.
 */
struct SubjectMean::RowSums
{
  /** The lifted tensors, then the weight in them, then the weight of the foreground. Null for background. */
  double *              common = nullptr;
  std::vector<Extended> rare;
};

namespace
{

constexpr int WeightChannel = LiftedChannels;
constexpr int CoverageChannel = LiftedChannels + 1;
constexpr int SummedChannels = LiftedChannels + 2;
static_assert(SubjectMean::BytesPerVoxel == SummedChannels * sizeof(double));

/** Adds weight M D M^T to a sum, and weight M^-T D^-1 M^-1 to the sum of inverses. */
template <typename T>
class WeightedTurn
{
public:
  WeightedTurn(const Matrix3 & m, double weight)
  {
    // In T, so that the two parts stay each other's inverse however badly conditioned they are.
    T cofactors[3][3];
    T matrix[3][3];
    for (int i = 0; i < 3; ++i)
    {
      for (int j = 0; j < 3; ++j)
      {
        matrix[i][j] = m[i][j];
        cofactors[i][j] = T{ m[(i + 1) % 3][(j + 1) % 3] } * m[(i + 2) % 3][(j + 2) % 3] -
                          T{ m[(i + 1) % 3][(j + 2) % 3] } * m[(i + 2) % 3][(j + 1) % 3];
      }
    }
    const T determinant =
      matrix[0][0] * cofactors[0][0] + matrix[0][1] * cofactors[0][1] + matrix[0][2] * cofactors[0][2];
    AddTerms(matrix, weight, 0);
    AddTerms(cofactors, weight / (determinant * determinant), 6);
  }

  void
  Add(Row<T> parts, Span span, Row<T> sums) const
  {
    for (const Term & term : m_Terms)
    {
      const T * from = parts[term.from];
      T *       to = sums[term.to];
      const T   factor = term.factor;
      for (Index i = span.begin; i < span.end; ++i)
      {
        to[i] += factor * from[i];
      }
    }
  }

private:
  struct Term
  {
    int from;
    int to;
    T   factor;
  };

  void
  AddTerms(const T (&m)[3][3], T weight, int firstChannel)
  {
    const auto map = Congruence(m);
    for (int i = 0; i < 36; ++i)
    {
      if (const T factor = map[i / 6][i % 6]; factor != 0)
      {
        m_Terms.push_back({ firstChannel + i % 6, firstChannel + i / 6, weight * factor });
      }
    }
  }

  std::vector<Term> m_Terms;
};

template <typename T>
T
TraceAt(Row<T> tensors, Index i)
{
  return tensors[0][i] + tensors[3][i] + tensors[5][i];
}

/** Adds rows of one subject, on one thread. */
class RowAdder
{
public:
  RowAdder(const TensorInput & subject, double weight, const Matrix3 & turn, Index width)
    : m_Subject(subject)
    , m_Weight(weight)
    , m_Width(width)
    , m_Turn(turn, weight)
    , m_RareTurn(turn, weight)
    , m_Parts(LiftedChannels + 1, width)
    , m_RareParts(LiftedChannels + 1, 1)
  {}

  void
  Add(const Index3 & start, SubjectMean::RowSums & row, std::atomic<double *> & unused, ScreenCounts & counts) const
  {
    const Row<double> parts = m_Parts[0];
    double * const    foreground = parts[LiftedChannels];
    const Span        span = LiftTensorRow(m_Subject, { start, m_Width, { 0, m_Width } }, parts, foreground, counts);
    if (span.Empty())
    {
      return;
    }
    if (row.common == nullptr)
    {
      row.common = unused.fetch_add(SummedChannels * m_Width);
      std::fill_n(row.common, SummedChannels * m_Width, 0.0);
    }
    const Row<double> sums{ row.common, m_Width };
    for (Index i = span.begin; i < span.end; ++i)
    {
      const double trace = TraceAt(parts, i);
      sums[WeightChannel][i] += trace > 0 ? m_Weight : 0;
      sums[CoverageChannel][i] += foreground[i] * m_Weight;
      if (!(trace * TraceAt(parts.FromChannel(6), i) < ConditionLimit<double>))
      {
        MoveToRare(start, i, row);
      }
    }
    m_Turn.Add(parts, span, sums);
  }

private:
  void
  MoveToRare(const Index3 & start, Index i, SubjectMean::RowSums & row) const
  {
    const Row<Extended> parts = m_RareParts[0];
    ScreenCounts        uncounted;
    const Span          span = LiftTensorRow(
      m_Subject, { { start[0] + i, start[1], start[2] }, 1, {} }, parts, parts[LiftedChannels], uncounted);
    row.rare.resize(static_cast<std::size_t>(LiftedChannels * m_Width));
    m_RareTurn.Add(parts, span, { row.rare.data() + i, m_Width });
    for (int c = 0; c < LiftedChannels; ++c)
    {
      m_Parts[0][c][i] = 0;
    }
  }

  const TensorInput &    m_Subject;
  double                 m_Weight;
  Index                  m_Width;
  WeightedTurn<double>   m_Turn;
  WeightedTurn<Extended> m_RareTurn;
  RowBuffer<double>      m_Parts;
  RowBuffer<Extended>    m_RareParts;
};

/** Reduces and stores a run of a row in precision T, on one thread. */
template <typename T>
class RowFinisher
{
public:
  RowFinisher(const VolumeView & centroids,
              const VolumeView & dispersion,
              double             neededWeight,
              Index              rowWidth,
              Index              run)
    : m_Centroids(TensorTarget(centroids))
    , m_Dispersion(PlainTarget(dispersion))
    , m_NeededWeight(neededWeight)
    , m_RowWidth(rowWidth)
    , m_Buffer(LiftedChannels + 1, run, 2)
  {}

  /** `run` counts from the start of the row, and its first voxel is `start`. Returns the voxels left unserved. */
  std::vector<Index>
  Finish(const SubjectMean::RowSums & row, Span run, const Index3 & start) const
  {
    const Index  count = run.Size();
    const Row<T> sums = m_Buffer[0];
    T * const    keep = sums[LiftedChannels];
    if (m_Dispersion.view)
    {
      // Before the centroid is made safe to round, which would show in the divergence.
      Load(row, run, sums);
      Load(row, run, m_Buffer[1]);
      ReduceTensorRow(sums, keep, count, ScalarType::Float64);
      StoreDispersion(sums, m_Buffer[1], &row.common[WeightChannel * m_RowWidth + run.begin], count, start);
    }
    if (!m_Dispersion.view || std::is_same_v<T, Extended>)
    {
      Load(row, run, sums);
      ReduceTensorRow(sums, keep, count, m_Centroids.view.type);
    }
    StoreRow(sums, count, m_Centroids, start);

    std::vector<Index> unserved;
    for (Index i = 0; i < count; ++i)
    {
      if (keep[i] < 0 || (keep[i] > 0 && HasRare(row, run.begin + i)))
      {
        unserved.push_back(i);
      }
    }
    return unserved;
  }

private:
  bool
  HasRare(const SubjectMean::RowSums & row, Index i) const
  {
    return !row.rare.empty() && row.rare[i] != 0;
  }

  void
  Load(const SubjectMean::RowSums & row, Span run, Row<T> sums) const
  {
    const Row<const double> common{ row.common + run.begin, m_RowWidth };
    for (int c = 0; c < LiftedChannels; ++c)
    {
      std::copy_n(common[c], run.Size(), sums[c]);
      for (Index i = 0; i < run.Size() && std::is_same_v<T, Extended> && !row.rare.empty(); ++i)
      {
        sums[c][i] += static_cast<T>(row.rare[c * m_RowWidth + run.begin + i]);
      }
    }
    T * const keep = sums[LiftedChannels];
    for (Index i = 0; i < run.Size(); ++i)
    {
      keep[i] = common[WeightChannel][i] > 0 && common[CoverageChannel][i] >= m_NeededWeight ? 1 : 0;
    }
    std::fill_n(keep + run.Size(), MaximumLanes, T{});
  }

  /** Since X B X = A, the two traces of the divergence have the same sum, tr(B X). */
  void
  StoreDispersion(Row<T> centroids, Row<T> sums, const double * weights, Index count, const Index3 & start) const
  {
    for (Index i = 0; i < count; ++i)
    {
      T trace = 0;
      for (int c = 0; c < 6; ++c)
      {
        trace += (c == 0 || c == 3 || c == 5 ? 1 : 2) * centroids[c][i] * sums[6 + c][i];
      }
      sums[0][i] = centroids[LiftedChannels][i] > 0 ? std::max<T>(trace / weights[i] - 3, 0) : 0;
    }
    StoreRow(sums, count, m_Dispersion, start);
  }

  Target       m_Centroids;
  Target       m_Dispersion;
  double       m_NeededWeight;
  Index        m_RowWidth;
  RowBuffer<T> m_Buffer;
};

} // namespace

void
Cohort::Add(const std::string & name, const Tissue & subject)
{
  if (const double median = subject.Diffusivity(); median > 0)
  {
    m_Medians.emplace_back(median, name);
    m_Pooled.Pool(subject);
  }
}

void
Cohort::CheckUnits() const
{
  if (m_Medians.empty())
  {
    return;
  }
  auto sorted = m_Medians;
  std::sort(sorted.begin(), sorted.end());
  if (SameUnit(sorted.back().first, sorted.front().first))
  {
    return;
  }
  // The usual unit is that of most subjects, and in a tie that of the earliest.
  const auto * usual = &m_Medians.front();
  Index        most = 0;
  for (const auto & subject : m_Medians)
  {
    const Index alike = std::count_if(
      sorted.begin(), sorted.end(), [&](const auto & other) { return SameUnit(other.first, subject.first); });
    usual = alike > most ? &subject : usual;
    most = std::max(most, alike);
  }
  const bool   highIsOdd = sorted.back().first / usual->first > usual->first / sorted.front().first;
  const auto & odd = highIsOdd ? sorted.back() : sorted.front();
  const auto & other = most < static_cast<Index>(sorted.size()) ? *usual : (highIsOdd ? sorted.front() : sorted.back());
  throw std::invalid_argument(odd.second + ": seems to be in another unit, with a median mean diffusivity of " +
                              Rounded(odd.first, 3) + " against " + Rounded(other.first, 3) + " in " + other.second +
                              "; scale the inputs to one unit");
}

SubjectMean::SubjectMean(const Box & box)
  : m_Box(box)
  , m_Rows(static_cast<std::size_t>(box[1].Size() * box[2].Size()))
  , m_Memory(AllocateBytes(VoxelCount(box) * BytesPerVoxel))
  , m_Unused(static_cast<double *>(m_Memory.get()))
{}

SubjectMean::~SubjectMean() = default;

std::size_t
SubjectMean::RowNumber(Index y, Index z) const
{
  return (z - m_Box[2].begin) * m_Box[1].Size() + y - m_Box[1].begin;
}

ScreenCounts
SubjectMean::Add(const TensorInput & subject, double weight, const Execution & execution, const Matrix3 & turn)
{
  CheckInput(subject, m_Box);
  if (!(weight >= 0 && std::isfinite(weight)))
  {
    throw std::invalid_argument("a weight must be finite and not negative");
  }
  if (!AffineMap{ turn, {} }.IsInvertible())
  {
    throw std::invalid_argument("a subject's frame is singular or not finite");
  }
  if (weight == 0)
  {
    return {};
  }
  m_UnitWeight = m_UnitWeight > 0 ? m_UnitWeight : weight;
  weight /= m_UnitWeight;
  m_TotalWeight += weight;

  return ParallelSum(CutSlabs(m_Box), execution, [&](const Box & slice) {
    const Index    z = slice[2].begin;
    const RowAdder adder(subject, weight, turn, m_Box[0].Size());
    ScreenCounts   counts;
    for (Index y = m_Box[1].begin; y < m_Box[1].end; ++y)
    {
      adder.Add({ m_Box[0].begin, y, z }, m_Rows[RowNumber(y, z)], m_Unused, counts);
    }
    return counts;
  });
}

void
SubjectMean::Write(const VolumeView & centroids,
                   const VolumeView & dispersion,
                   double             minimumCoverage,
                   const Execution &  execution) const
{
  const Box region = Intersection(m_Box, centroids.box);
  if (!(minimumCoverage >= 0 && minimumCoverage <= 1))
  {
    throw std::invalid_argument("the minimum coverage must be from 0 to 1");
  }
  if (m_TotalWeight == 0)
  {
    throw std::invalid_argument("a mean needs a subject whose weight is not zero");
  }
  if (dispersion)
  {
    CheckView(dispersion, 1, region, "the dispersion map");
  }
  // 0.3 of ten subjects is three, whichever way the sums were rounded.
  const double needed = minimumCoverage * m_TotalWeight * (1 - 1e-12);
  const Span   run = region[0].Shifted(-m_Box[0].begin);

  ParallelFor(VoxelCount(region) > 0 ? region[2].Size() : 0, execution, [&](Index slice, unsigned) {
    const RowFinisher<double>   finisher(centroids, dispersion, needed, m_Box[0].Size(), run.Size());
    const RowFinisher<Extended> lastResort(centroids, dispersion, needed, m_Box[0].Size(), 1);
    for (Index y = region[1].begin; y < region[1].end; ++y)
    {
      const Index3    start{ region[0].begin, y, region[2].begin + slice };
      const RowSums & row = m_Rows[RowNumber(y, start[2])];
      if (row.common == nullptr)
      {
        StoreZeros(run.Size(), centroids, start);
        StoreZeros(dispersion ? run.Size() : 0, dispersion, start);
        continue;
      }
      for (const Index i : finisher.Finish(row, run, start))
      {
        lastResort.Finish(row, Span{ i, i + 1 }.Shifted(run.begin), { start[0] + i, y, start[2] });
      }
    }
  });
}

} // namespace jdti::core
