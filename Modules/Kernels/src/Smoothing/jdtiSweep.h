#ifndef jdtiSweep_h
#define jdtiSweep_h

#include "jdtiNeighborhood.h"
#include "Tensors/jdtiTensorRows.h"

namespace jdti::core
{

/** How voxels of one kind become summable parts, and sums become a centre, in precision T. Threads share it. */
template <typename T>
class Family
{
public:
  virtual ~Family() = default;

  virtual int
  Channels() const = 0;

  /** The volume that Lift reads most of, so that it can be fetched ahead. */
  virtual ConstVolumeView
  Source() const
  {
    return {};
  }

  /** As LiftTensorRow. A family that needs the total weight gives it a channel. */
  virtual Span
  Lift(const RowRequest & request, Row<T> parts, T * foreground, ScreenCounts & counts) const = 0;

  /** As ReduceTensorRow: in place, into the channels that the targets name, with zeros where `keep` is 0. Sums there
   * may hold anything. It returns true if it left a voxel, with `keep` -1, to the next precision. */
  virtual bool
  Reduce(Row<T> sums, T * keep, Index count, ScreenCounts & counts) const = 0;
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
      const Neighborhood &        neighborhood,
      const std::vector<Target> & targets,
      const Box &                 region,
      const Execution &           execution);

} // namespace jdti::core

#endif
