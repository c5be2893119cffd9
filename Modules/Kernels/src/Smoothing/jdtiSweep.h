#ifndef jdtiSweep_h
#define jdtiSweep_h

#include "jdtiCenter.h"
#include "jdtiNeighborhood.h"
#include "Tensors/jdtiTensorRows.h"

namespace jdti::core
{

/** What a sweep averages, and to which centre. */
struct Averaging
{
  /** Tensors, covariances or probabilities. */
  TensorInput input;
  Center      center;
  /** The type of the output, which sets how far an iteration goes. */
  ScalarType stored;
  /** The parts of a lifted voxel. A family that needs the total weight gives it a channel. */
  int channels;
  /** Of full normals. */
  ConstVolumeView means{};
};

/** How voxels of one kind become summable parts, and sums become a centre, in precision T. */
template <typename T>
struct Family
{
  /** As LiftTensorRow. */
  Vectorised<Span(const Averaging &, const RowRequest &, Row<T> parts, T * foreground, ScreenCounts &)> lift;
  /** As ReduceTensorRow: in place, into the channels that the targets name, with zeros where `keep` is 0. Sums there
   * may hold anything. It returns true if it left a voxel, with `keep` -1, to the next precision. */
  Vectorised<bool(const Averaging &, Row<T> sums, T * keep, Index count, ScreenCounts &)> reduce;
};

/** One family in rising precisions, of which any may be null. Each takes the voxels that the one before it left. */
struct Precisions
{
  const Family<float> *    single = nullptr;
  const Family<double> *   twice = nullptr;
  const Family<Extended> * extended = nullptr;
};

/** Screens, lifts, sums and reduces a region of the output, tile by tile. The counts are of the blocks of input that
 * the region owns, so that they add up over any split. */
ScreenCounts
Sweep(const Precisions &          family,
      const Averaging &           averaging,
      const Neighborhood &        neighborhood,
      const std::vector<Target> & targets,
      const Box &                 region,
      const Execution &           execution);

} // namespace jdti::core

#endif
