#ifndef jdtiResampledHeader_h
#define jdtiResampledHeader_h

#include "jdtiVolumeFile.h"

namespace jdti::core
{

/** As OnGrid, for the grid of any image file, FreeSurfer's included. From NIfTI to NIfTI it takes the reference's qform
 * and sform with their codes, so that every program puts the two files in one space, whichever form it prefers. */
VolumeHeader
OnGridOfFile(const VolumeHeader & header, const std::string & reference);

/** As FilesOfImage, for any file that OnGridOfFile takes. */
std::vector<std::string>
FilesOfReference(const std::string & reference);

/** For voxels that are moved or mixed: what the header would carry over voxel by voxel, Camino's ln S0, is dropped.
 */
VolumeHeader
WithoutVoxelExtras(VolumeHeader header);

/** Whether ITK, and so a registration by ANTs, may have put an image elsewhere than ReadGrid does: a NIfTI file whose
 * qform and sform disagree, or that has neither. */
bool
HasDoubtfulPosition(const std::string & path);

} // namespace jdti::core

#endif
