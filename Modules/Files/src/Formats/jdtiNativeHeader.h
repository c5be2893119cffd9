#ifndef jdtiNativeHeader_h
#define jdtiNativeHeader_h

#include "Formats/jdtiNiftiHeader.h"
#include "Bytes/jdtiStorage.h"
#include "jdtiLayout.h"
#include "jdtiVolumeFile.h"
#include "jdtiMask.h"

#include <string_view>

namespace jdti::core
{

class StoredArray;

enum class Format
{
  Nifti,
  Nrrd,
  MetaImage,
  MRtrix,
  VTK
};

template <>
struct Names<Format>
{
  static constexpr std::pair<Format, const char *> table[] = { { Format::Nifti, "NIfTI" },
                                                               { Format::Nrrd, "NRRD" },
                                                               { Format::MetaImage, "MetaImage" },
                                                               { Format::MRtrix, "MRtrix" },
                                                               { Format::VTK, "VTK" } };
};

/** A line of a text header. */
struct Field
{
  std::string name;
  std::string value;
};

struct NativeHeader
{
  std::string path;
  Format      format = Format::Nifti;
  Grid        grid;
  Storage     storage;

  // What the header says of the components.
  bool                   statesTensor = false;
  bool                   statesDiffusionWeighted = false;
  std::optional<Order>   statedOrder;
  std::optional<Matrix3> measurementFrameToRAS;
  Layout                 layout;

  // What only one format has.
  NiftiHeader        nifti;
  std::vector<Field> fields;
  /** Comments and users' keys, as whole lines. */
  std::vector<std::string> notes;
  Matrix3                  spaceToRAS = Identity3;
  double                   millimetresPerUnit = 1;
  std::optional<double>    statedUnit;
  int                      spatialAxes = 3;
  /** MRtrix's header has axes of its own. The grid follows the order in which the voxels are stored. */
  AxisMatch headerAxes;

  // What the reader took the file for.
  Content              content = Content::Tensor;
  Order                order = Order::Upper;
  std::optional<Frame> frame;
  Matrix3              componentsToRAS = Identity3;
  /** The numbers of a Camino file, whose ln S0 goes on to the output. */
  std::shared_ptr<StoredArray> camino;
};

constexpr const char * FullWarpAdvice =
  "a file of mrregister -nl_warp_full, whose fields go only half way; make a whole one with 'warpconvert FULL "
  "warpfull2deformation WARP.mif -template REFERENCE'";

/** By its ending; NIfTI for one that is not known. */
Format
FormatNamed(const std::string & path);

/** Tells the format from the contents. Throws FileError. */
NativeHeader
ReadNativeHeader(const std::string & path);

/** Whether two grids differ only by the rounding of a trip through ITK's spacing and direction. */
bool
Unchanged(const Grid & a, const Grid & b);

/** Throws FileError unless the sizes are within our limits and the axes are finite and independent. */
void
CheckGeometry(const std::string & path, const Grid & grid, Index components);

/** The other file of a .hdr and .img pair, with its ending in the same case. */
std::string
PairedName(const std::string & path, std::string_view ending);

} // namespace jdti::core

#endif
