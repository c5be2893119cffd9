#ifndef jdtiGradientFile_h
#define jdtiGradientFile_h

#include "jdtiScan.h"

#include <string>

namespace jdti::core
{

/** The numbers of a bval or bvec file, for MakeGradientTable. Blanks, commas or semicolons part them; comments and a
 * line of headings are left out. Errors are FileError. */
NumberRows
ReadNumberRows(const std::string & path);

} // namespace jdti::core

#endif
