#ifndef jdtiAssembly_h
#define jdtiAssembly_h

#include "jdtiVolumeFile.h"

namespace jdti::core
{

// Tensors from files that each hold a part. Errors are std::runtime_error, and name the file.

/** From six scalar files, xx xy xz yy yz zz, which are taken to be along the voxel axes. */
std::shared_ptr<const HeldVolume>
AssembleComponents(const std::vector<std::string> & files, const ReadOptions & options);

/** From PREFIX_L1 to PREFIX_L3 and PREFIX_V1 to PREFIX_V3, as FSL's dtifit writes them. */
std::shared_ptr<const HeldVolume>
AssembleDtifit(const std::string & prefix, const ReadOptions & options);

/** Throws unless a file lies on the grid of another; the error names both, and what differs. */
void
RequireGrid(const std::string & path, const Grid & own, const std::string & gridPath, const Grid & grid);

} // namespace jdti::core

#endif
