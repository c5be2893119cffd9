#include "jdtiComparison.h"

#include "jdtiAffineMap.h"
#include "jdtiFrame.h"
#include "Tensors/jdtiTensorRows.h"
#include "jdtiTensor.h"

#include <cmath>
#include <numeric>

namespace jdti::core
{
namespace
{

/** As tr((D - E) (E^-1 - D^-1)) / 2, which does not cancel for tensors that are nearly equal. */
double
Divergence(Six d, const Six & dInverse, const Six & e, Six eInverse)
{
  for (int c = 0; c < 6; ++c)
  {
    d[c] -= e[c];
    eInverse[c] -= dInverse[c];
  }
  return std::max(0.0, InnerProduct(d, eInverse) / 2);
}

double
Percentile(std::vector<double> & values, double fraction)
{
  const double rank = fraction * static_cast<double>(values.size() - 1);
  const auto   below = values.begin() + static_cast<Index>(rank);
  std::nth_element(values.begin(), below, values.end());
  const double above = below + 1 == values.end() ? *below : *std::min_element(below + 1, values.end());
  return *below + (above - *below) * (rank - std::floor(rank));
}

struct SliceComparison : Comparison
{
  std::vector<double> divergences;

  void
  Add(double divergence, const Index3 & voxel)
  {
    if (divergences.empty() || divergence > maximum)
    {
      maximum = divergence;
      maximumAt = voxel;
    }
    divergences.push_back(divergence);
  }
};

/** In the order of the slices, so that the sum does not depend on the threads. */
Comparison
Summarize(std::vector<SliceComparison> slices)
{
  Comparison          total;
  std::vector<double> divergences;
  for (SliceComparison & slice : slices)
  {
    if (divergences.empty() || slice.maximum > total.maximum)
    {
      total.maximum = slice.maximum;
      total.maximumAt = slice.maximumAt;
    }
    total.onlyInFirst += slice.onlyInFirst;
    total.onlyInSecond += slice.onlyInSecond;
    total.firstCounts += slice.firstCounts;
    total.secondCounts += slice.secondCounts;
    divergences.insert(divergences.end(), slice.divergences.begin(), slice.divergences.end());
    slice = {};
  }
  total.inBoth = static_cast<std::int64_t>(divergences.size());
  if (!divergences.empty())
  {
    total.mean = std::accumulate(divergences.begin(), divergences.end(), 0.0) / static_cast<double>(total.inBoth);
    total.median = Percentile(divergences, 0.5);
    total.percentile95 = Percentile(divergences, 0.95);
  }
  return total;
}

} // namespace

Comparison
CompareTensors(const TensorInput & first,
               const TensorInput & second,
               const Matrix3 &     secondToFirst,
               const VolumeView &  map,
               const Box &         region,
               const Execution &   execution)
{
  CheckInput(first, region);
  CheckInput(second, region);
  if (map)
  {
    CheckView(map, 1, region, "a map of divergence");
  }
  const Matrix3 turnInverses = MatrixTranspose(AffineMap{ secondToFirst, {} }.Inverse().linear);
  const Index   width = region[0].Size();

  std::vector<SliceComparison> slices(VoxelCount(region) > 0 ? region[2].Size() : 0);
  ParallelFor(static_cast<Index>(slices.size()), execution, [&](Index number, unsigned) {
    SliceComparison &       slice = slices[number];
    LiftedRow               a(first, width);
    LiftedRow               b(second, width);
    const RowBuffer<double> result(1, width);
    const Target            target = PlainTarget(map);
    for (Index y = region[1].begin; y < region[1].end; ++y)
    {
      const Index3 start{ region[0].begin, y, region[2].begin + number };
      a.Load(start, slice.firstCounts);
      b.Load(start, slice.secondCounts);
      for (Index i = 0; i < width; ++i)
      {
        double & divergence = result[0][0][i] = 0;
        if (a.HasWeight(i) && b.HasWeight(i))
        {
          divergence = Divergence(
            a.Part(0, i), a.Part(6, i), Turned(secondToFirst, b.Part(0, i)), Turned(turnInverses, b.Part(6, i)));
          slice.Add(divergence, { start[0] + i, y, start[2] });
        }
        else
        {
          slice.onlyInFirst += a.HasWeight(i) ? 1 : 0;
          slice.onlyInSecond += b.HasWeight(i) ? 1 : 0;
        }
      }
      if (map)
      {
        StoreRow(result[0], width, target, start);
      }
    }
  });
  return Summarize(std::move(slices));
}

} // namespace jdti::core
