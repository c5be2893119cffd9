#ifndef jdtiTransformRecords_h
#define jdtiTransformRecords_h

// ITK's own readers would add about 5 ms to every start of jdti, and its HDF5 reader as much again. They also take a
// short list of parameters, or a missing one, without a word.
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

std::vector<TransformRecord>
ParseTextTransforms(std::string text);

/** Whether a file starts as one of MATLAB's version 4, which ITK writes. */
bool
IsMatlab4(const std::string & bytes);

std::vector<TransformRecord>
ParseMatlabTransforms(const std::string & bytes);

/** Loads the HDF5 library, on the first call. */
std::vector<TransformRecord>
ReadHDF5Transforms(const std::string & path);

/** One transform, or a composite followed by its parts. */
TransformChain
ChainOfRecords(std::vector<TransformRecord> records);

} // namespace jdti::core

#endif
