#ifndef jdtiInterpolator_h
#define jdtiInterpolator_h

#include "Resampling/jdtiLiftedBlock.h"
#include "Resampling/jdtiSampling.h"

namespace jdti::core
{

/** What is done to a centroid: one turn for all, or else a reorientation in RAS between two changes of frame. */
struct Turning
{
  std::optional<Matrix3> common = Identity3;
  Reorientation          reorientation = Reorientation::None;
  Matrix3                toRAS = Identity3;
  const Sampling *       sampling = nullptr;
  Matrix3                fromRAS = Identity3;
};

/** Clipped and rounded samples of an image, and where their centroids go. */
struct CentroidRequest
{
  const TensorInput & input;
  Box                 image;
  Interpolation       interpolation;
  const Turning &     turning;
  Samples             samples;
  /** Six channels of a RowBuffer, since whole packs are stored. They are zero for background. They stay positive
   * definite when rounded to `stored`. */
  Row<double> centroids;
  ScalarType  stored;
};

/** Finds the centroids about samples, in rising precisions, on one thread. */
class Interpolator
{
public:
  Interpolator();
  ~Interpolator();

  /** Returns how many are foreground. If none is, the centroids may not have been written. The samples are
   * spoilt. */
  Index
  Interpolate(const CentroidRequest & request, Index count, const SampleBounds & bounds);

private:
  struct Passes;
  std::unique_ptr<Passes> m_Passes;
};

} // namespace jdti::core

#endif
