#ifndef jdtiFit_h
#define jdtiFit_h

#include "jdtiAdvice.h"
#include "jdtiExecution.h"
#include "jdtiScan.h"

#include <optional>

namespace jdti::core
{

/** The volumes of a scan that a tensor is fitted to, and the linear model of their logarithms. */
struct Protocol
{
  /** xx xy xz yy yz zz, times the largest b-value; and ln S0. */
  using Terms = std::array<double, 7>;

  /** Leaves out the shells over `highestB`, and the isotropic images that some scanners append. Throws
   * std::invalid_argument for a table that does not suit the scan, or cannot give a tensor. */
  Protocol(const GradientTable & table, Index volumeCount, std::optional<double> highestB = std::nullopt);

  /** The highest b-value of each shell, over the largest, in rising order. */
  std::vector<double>
  Shells() const;

  /** For a user: what was left out or scaled, and whether the shells suit a tensor. */
  std::vector<Advice> notes;
  double              largestB = 0;
  std::vector<int>    volumes;
  /** Of each of those: its b-value over the largest, its unit direction, its row of the design, and its column of the
   * design's pseudo-inverse. */
  std::vector<double>  b;
  std::vector<Vector3> directions;
  std::vector<Terms>   design, inverse;
};

struct FitCounts
{
  std::int64_t fitted = 0;
  /** Of those, with samples left out that were not finite or not positive. */
  std::int64_t incomplete = 0;
  /** They had some signal, but too few samples or a wild fit, and are written as background. */
  std::int64_t failed = 0;

  FitCounts &
  operator+=(const FitCounts & other)
  {
    fitted += other.fitted;
    incomplete += other.incomplete;
    failed += other.failed;
    return *this;
  }
};

/** Least squares on the logarithms, weighted by the squares of the signals that the last fit predicts: the mean of a
 * first and a second such fit. The tensors are in the frame of the directions and in the unit of 1 / b, and negative
 * eigenvalues are left as they are. */
FitCounts
FitTensors(const ConstVolumeView & signals,
           const ConstVolumeView & mask,
           const Protocol &        protocol,
           const VolumeView &      output,
           const Box &             region,
           const Execution &       execution);

/** Notices a table whose lines are not in the order of the volumes. Anatomy varies smoothly, and the right table leaves
 * little of that in the residuals, where a shuffled one leaves them their full share. */
class TableCheck
{
public:
  TableCheck(const Protocol & protocol, const Index3 & size);
  ~TableCheck();

  /** On any thread. Each voxel belongs in one region, which must span whole rows. */
  void
  Add(const ConstVolumeView & signals, const ConstVolumeView & mask, const Box & region);

  std::optional<Advice>
  Doubt() const;

private:
  struct Sums;
  std::unique_ptr<Sums> m_Sums;
};

} // namespace jdti::core

#endif
