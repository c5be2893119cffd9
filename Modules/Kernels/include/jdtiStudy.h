#ifndef jdtiStudy_h
#define jdtiStudy_h

#include "jdtiAdvice.h"
#include "jdtiGrid.h"
#include "jdtiScreening.h"

#include <functional>
#include <map>
#include <optional>

namespace jdti::core
{

/** The statistics of one labelled region. */
struct Region
{
  static constexpr std::array<const char *, 7> Measures{ "fa", "md", "ad", "rd", "dxx", "dyy", "dzz" };

  /** Those that are measured, and those that are left out as background or as wild fits. */
  std::int64_t voxels = 0, background = 0, wild = 0;
  /** Of each measure: the mean, and the sum of squared deviations from it. */
  std::array<double, Measures.size()> means{}, squares{};
};

/** Adds a box to the regions of its labels, other than 0. The diagonal components are along the axes of RAS. Boxes of
 * whole slices give the same sums however they are cut. Throws std::invalid_argument for a label that is not whole. */
void
MeasureRegions(const TensorInput &              input,
               const Matrix3 &                  componentsToRAS,
               const ConstVolumeView &          labels,
               const Box &                      box,
               const Execution &                execution,
               std::map<std::int64_t, Region> & regions);

/** A subject's positive definite tensors on a lattice of some 12,000 voxels, which is enough to compare it with others
 * on its grid, and to find its middle. */
struct Sketch
{
  struct Point
  {
    /** Its place in the lattice. */
    std::int32_t node;
    /** In RAS. */
    std::array<float, 6> tensor;
  };

  explicit Sketch(const Index3 & gridSize);

  /** Takes whole slices, in rising order. */
  void
  Add(const TensorInput & input, const Matrix3 & componentsToRAS, Span slices);

  Index3
  VoxelOf(Index node) const;

  Index3             size;
  Index              step;
  std::vector<Point> points;
};

/** How far each subject is from the weighted mean of them all. */
struct Agreement
{
  /** `sketchOf` is called twice for each subject. */
  Agreement(const std::vector<double> &                weights,
            const std::function<Sketch(std::size_t)> & sketchOf,
            const Limits &                             limits);

  /** For a subject that is far from the rest. */
  std::optional<Advice>
  Doubt(std::size_t subject) const;

  /** The median Jeffreys divergence; NaN for a subject that shares next to no voxel with the others. */
  std::vector<double> divergences;

private:
  /** The same, as if the subjects had equal weights. */
  std::vector<double> m_Fair;
};

} // namespace jdti::core

#endif
