#ifndef jdtiFileConvention_h
#define jdtiFileConvention_h

#include "jdtiNames.h"

namespace jdti
{

/** The way in which a package stores tensors. */
enum class FileConvention
{
  /** NIfTI of 6 volumes, upper order, FSL's frame. */
  FSL,
  /** NIfTI or MRtrix's own format, of 6 volumes, diagonal order, RAS. */
  MRtrix,
  /** The voxel frame, in a 5D NIfTI of lower order, or in NRRD or MetaImage of 6 components. */
  ANTs,
  /** NRRD of 7 components, along the axes of its space. */
  Teem,
  /** NRRD of 9 components, along the axes of its space. */
  Slicer
};

template <>
struct core::Names<FileConvention>
{
  static constexpr std::pair<FileConvention, const char *> table[] = { { FileConvention::FSL, "fsl" },
                                                                       { FileConvention::MRtrix, "mrtrix" },
                                                                       { FileConvention::ANTs, "ants" },
                                                                       { FileConvention::Teem, "teem" },
                                                                       { FileConvention::Slicer, "slicer" } };
};

} // namespace jdti

#endif
