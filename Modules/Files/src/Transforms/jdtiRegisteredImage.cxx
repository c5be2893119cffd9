// The coordinates that each tool gives to an image.
#include "Formats/jdtiNativeHeader.h"
#include "Transforms/jdtiTransformLink.h"
#include "jdtiResampledHeader.h"

#include <cmath>

namespace jdti::core
{
namespace
{

/** Voxels times their size, with the first axis reversed where the grid is right-handed. */
AffineMap
FSLCoordinates(const RegisteredImage & image)
{
  AffineMap map = Scaling(image.voxelSize);
  if (MatrixDeterminant(image.grid.axes) > 0)
  {
    map.linear[0][0] = -image.voxelSize[0];
    map.offset[0] = image.voxelSize[0] * static_cast<double>(image.grid.size[0] - 1);
  }
  return map;
}

/** AFNI ignores obliquity: it lays each axis along the nearest of the world's, and keeps the first voxel in place. */
AffineMap
CardinalMap(const Grid & grid)
{
  return AffineMap{ NearestWorldAxes(grid.axes), grid.origin } * Scaling(grid.Spacing());
}

} // namespace

RegisteredImage
RegisteredImageOf(const std::string & path)
{
  return RegisteredImageOf(path, ReadHeader(path));
}

RegisteredImage
RegisteredImageOf(const std::string & name, const VolumeHeader & header)
{
  RegisteredImage image{ name, header.grid, header.grid.Spacing() };
  // A file's header says more than its grid, so long as the image is still on that grid.
  if (!header.native || !SameGrid(header.native->grid, header.grid))
  {
    return image;
  }
  const NativeHeader & native = *header.native;
  image.millimetresPerUnit = native.millimetresPerUnit;
  image.doubtful = HasDoubtfulPosition(header);
  for (int axis = 0; axis < 3 && native.format == Format::Nifti; ++axis)
  {
    const double stated = std::abs(native.nifti.pixdim[axis + 1]);
    image.voxelSize[axis] = std::isnormal(stated) ? stated : 1;
  }
  return image;
}

AffineMap
CoordinatesOf(Tool tool, const RegisteredImage & image)
{
  const double perMillimetre = 1 / image.millimetresPerUnit;
  switch (tool)
  {
    case Tool::ITK:
      return Scaling({ perMillimetre, perMillimetre, perMillimetre });
    case Tool::FSL:
      return FSLCoordinates(image) * WorldMapOf(image.grid).Inverse() * OtherWorld;
    case Tool::AFNI:
      return OtherWorld * CardinalMap(image.grid) * WorldMapOf(image.grid).Inverse() * OtherWorld;
    default:
      return OtherWorld;
  }
}

} // namespace jdti::core
