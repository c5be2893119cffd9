#ifndef WholePhantom_h
#define WholePhantom_h

#include "jdtiPhantom.h"

namespace jdti::core
{

/** The whole phantom, in new interleaved memory. */
inline VolumeView
MakePhantom(const Phantom & phantom, ScalarType type = ScalarType::Float32, const Execution & execution = {})
{
  VolumeView volume = AllocateVolume(type, WholeBox(phantom.size), 6, Packing::Interleaved);
  DrawPhantom(phantom, volume, execution);
  return volume;
}

} // namespace jdti::core

#endif
