#ifndef jdtiTransformRecords_h
#define jdtiTransformRecords_h

// ITK's own readers are not used, since the Python package and jdti run without ITK. They also take a short list of
// parameters, or a missing one, without a word.
//
// Errors here are std::invalid_argument, to which the caller adds the file's name.

#include "jdtiTransformChain.h"

#include <string>

namespace jdti::core
{

/** One transform as each of ITK's formats stores it. */
struct TransformRecord
{
  /** Such as AffineTransform_double_3_3. */
  std::string         type;
  std::vector<double> parameters;
  std::vector<double> fixed;
};

/** These two take plain text. */
bool
IsITKText(const std::string & text);

std::vector<TransformRecord>
ParseTextTransforms(const std::string & text);

/** Whether a file starts as one of MATLAB's version 4, which ITK writes. */
bool
IsMatlab4(const std::string & bytes);

std::vector<TransformRecord>
ParseMatlabTransforms(const std::string & bytes);

/** Loads the HDF5 library, on the first call. */
std::vector<TransformRecord>
ReadHDF5Transforms(const std::string & path, Index fileSize);

/** One transform, a composite followed by its parts, or a B-spline followed by its bulk transform. */
TransformChain
ChainOfRecords(std::vector<TransformRecord> records);

} // namespace jdti::core

#endif
