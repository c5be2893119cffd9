#ifndef jdtiTransformFile_h
#define jdtiTransformFile_h

#include "jdtiTransformChain.h"

#include <string>

namespace jdti::core
{

/** Reads a transform of ITK, ANTs or 3D Slicer: a text, MATLAB or HDF5 file, or a displacement field.
 *
 * As in antsApplyTransforms, "[file,1]" is the inverse and "identity" needs no file. Other tools' transforms follow
 * other conventions, and are refused. Errors are std::runtime_error, and name the file. */
TransformChain
ReadTransform(const std::string & spelling, unsigned threads = 0);

} // namespace jdti::core

#endif
