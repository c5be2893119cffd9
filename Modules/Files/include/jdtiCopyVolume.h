#ifndef jdtiCopyVolume_h
#define jdtiCopyVolume_h

#include "jdtiExecution.h"
#include "jdtiVolumeView.h"

namespace jdti::core
{

/** Copies the box of `to`, which `from` must hold with as many components, in any packing and type. */
void
CopyVolume(const ConstVolumeView & from, const VolumeView & to, const Execution & execution);

} // namespace jdti::core

#endif
