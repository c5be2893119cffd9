#ifndef jdtiGradientFile_h
#define jdtiGradientFile_h

#include "jdtiScan.h"
#include "jdtiVolumeFile.h"

#include <string>

namespace jdti::core
{

/** The numbers of a bval or bvec file, for MakeGradientTable. Blanks, commas or semicolons part them; comments and a
 * line of headings are left out. Errors are FileError. */
NumberRows
ReadNumberRows(const std::string & path);

/** FSL's two files, or MRtrix's one, or none. */
struct TableFiles
{
  std::string bValues, directions, rows;
};

struct TableRead
{
  GradientTable table;
  /** Of the directions. */
  Matrix3 toRAS = Identity3;
  /** Empty for a table in the scan's header. */
  std::vector<std::string> files;
};

/** Reads the files that are named; or else the table in the header of a .mif or a NRRD; or else the one that lies
 * beside the scan, under its name or as bvals and bvecs. Errors are FileError, or a Refusal where there is none. */
TableRead
ReadGradientTable(const std::string & scan, const VolumeHeader & header, TableFiles files);

/** The header of tensors in FSL's frame that are fitted to a scan. */
VolumeHeader
HeaderOfFit(const VolumeHeader & scan);

/** As FSL's bval and bvec files. */
std::pair<std::string, std::string>
TextOf(const GradientTable & table);

} // namespace jdti::core

#endif
