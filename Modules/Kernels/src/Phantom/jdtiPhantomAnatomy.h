#ifndef jdtiPhantomAnatomy_h
#define jdtiPhantomAnatomy_h

#include "jdtiGrid.h"

namespace jdti::core
{

/** Diffusivities in mm^2/s, and the unweighted signal relative to white matter's. All zero for background. */
struct Material
{
  double along = 0;
  double across = 0;
  double signal = 0;
};

struct AnatomySample
{
  Material tissue;
  /** Of any length but zero. */
  Vector3 direction{ 1, 0, 0 };
};

/** The point's coordinates run from -1 to 1 over the volume, towards right, anterior and superior. */
AnatomySample
SampleAnatomy(const Vector3 & point);

} // namespace jdti::core

#endif
