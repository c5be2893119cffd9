#ifndef jdtiNeighborhoodCenters_h
#define jdtiNeighborhoodCenters_h

#include "jdtiCenter.h"
#include "jdtiNeighborhood.h"
#include "jdtiScreening.h"

namespace jdti::core
{

/** Smooths or downsamples: each voxel of `region` of the output becomes the centre of its neighbourhood. The input must
 * hold neighborhood.Reach(region), and must not share memory with the output. */
ScreenCounts
TensorCenters(const TensorInput &  input,
              const Neighborhood & neighborhood,
              const VolumeView &   output,
              const Box &          region,
              const Execution &    execution);

} // namespace jdti::core

#endif
