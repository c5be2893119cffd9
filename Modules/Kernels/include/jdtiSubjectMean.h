#ifndef jdtiSubjectMean_h
#define jdtiSubjectMean_h

#include "jdtiGrid.h"
#include "jdtiSurvey.h"

#include <atomic>
#include <string>

namespace jdti::core
{

/** Whether two typical diffusivities can be in one unit. Units differ by 100 times or more; fixed tissue differs from
 * living by under 10. */
inline bool
SameUnit(double a, double b)
{
  return a <= 30 * b && b <= 30 * a;
}

/** What a mean needs to know of whole subjects before it starts. Leave out those of weight zero. */
class Cohort
{
public:
  /** The name is for errors. */
  void
  Add(const std::string & name, const Tissue & subject);

  /** Throws std::invalid_argument, naming the odd one out, if the subjects differ in unit. */
  void
  CheckUnits() const;

  /** The same for all: a given floor, or the automatic limits of all their voxels together. */
  Limits
  LimitsFor(std::optional<double> givenFloor) const
  {
    return m_Pooled.LimitsFor(givenFloor);
  }

private:
  std::vector<std::pair<double, std::string>> m_Medians;
  Tissue                                      m_Pooled;
};

/** The weighted Jeffreys centroid across subjects, voxel by voxel, over a box of their common grid.
 *
 * It takes one subject after another, and keeps 112 bytes for each voxel of the rows that any has foreground in. Their
 * order changes only the rounding, and boxes may split a volume in any way. */
class SubjectMean
{
public:
  static constexpr Index BytesPerVoxel = 112;

  explicit SubjectMean(const Box & box);
  ~SubjectMean();

  /** The subject must hold the box. Its tensors D count as turn D turn^T, which brings them to the common frame.
   * Weights need no normalising, and a subject of weight zero is not read. */
  ScreenCounts
  Add(const TensorInput & subject, double weight, const Execution & execution, const Matrix3 & turn = Identity3);

  /** Writes the part of the box that `centroids` holds. A voxel is foreground where some subject is, and those that are
   * have at least the fraction `minimumCoverage` of all the weight.
   *
   * `dispersion`, unless it is empty, gets the weighted mean of those subjects' Jeffreys divergences from the centroid,
   * (tr(D^-1 X) + tr(X^-1 D)) / 2 - 3. */
  void
  Write(const VolumeView & centroids,
        const VolumeView & dispersion,
        double             minimumCoverage,
        const Execution &  execution) const;

  struct RowSums;

private:
  std::size_t
  RowNumber(Index y, Index z) const;

  Box                  m_Box;
  std::vector<RowSums> m_Rows;
  /** Rows take their sums from one block as they need them, since pages of their own would be slow to touch. */
  std::shared_ptr<void> m_Memory;
  std::atomic<double *> m_Unused;
  /** Weights count in units of the first, which keeps the sums in range. */
  double m_UnitWeight = 0;
  double m_TotalWeight = 0;
};

} // namespace jdti::core

#endif
