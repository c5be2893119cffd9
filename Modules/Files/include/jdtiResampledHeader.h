#ifndef jdtiResampledHeader_h
#define jdtiResampledHeader_h

#include "jdtiVolumeFile.h"

namespace jdti::core
{

/** As OnGrid, for the grid of a reference. From NIfTI to NIfTI it takes the reference's qform and sform with their
 * codes, so that every program puts the two files in one space, whichever form it prefers. */
VolumeHeader
OnGridOf(const VolumeHeader & header, const VolumeHeader & reference);

/** For a NIfTI header on a reference's grid, of which only the codes are known. */
VolumeHeader
InSpace(VolumeHeader header, int qformCode, int sformCode);

/** For voxels that are moved or mixed: what the header would carry over voxel by voxel, Camino's ln S0, is dropped.
 */
VolumeHeader
WithoutVoxelExtras(VolumeHeader header);

/** Whether ITK, and so a registration by ANTs, may have put an image elsewhere than we do: a NIfTI file whose
 * qform and sform disagree, or that has neither. */
bool
HasDoubtfulPosition(const VolumeHeader & header);

} // namespace jdti::core

#endif
