#ifndef VoxelReport_h
#define VoxelReport_h

#include "Subject.h"

namespace jdti::viewer
{

struct VoxelReport
{
  VoxelReport(const Subject & subject, const core::Index3 & voxel);

  /** For the window. */
  std::string brief;
  /** Lines for the terminal. */
  std::string full;
};

} // namespace jdti::viewer

#endif
