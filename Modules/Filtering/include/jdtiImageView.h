#ifndef jdtiImageView_h
#define jdtiImageView_h

#include "itkImageBase.h"
#include "jdtiGrid.h"
#include "jdtiVolumeView.h"

// ITK 5.2 and 5.3 lack this.
#ifndef itkOverrideGetNameOfClassMacro
#  define itkOverrideGetNameOfClassMacro(thisClass) itkTypeMacro(thisClass, Superclass)
#endif

namespace jdti::core
{

// Kernels count voxels from the start of an image's largest region, and see a 2D image as one slice.

template <unsigned Dimension>
Box
BoxOf(const itk::ImageRegion<Dimension> & region, const itk::ImageBase<Dimension> & image)
{
  static_assert(Dimension == 2 || Dimension == 3, "images have 2 or 3 dimensions");
  Box box = WholeBox({ 1, 1, 1 });
  for (unsigned axis = 0; axis < Dimension; ++axis)
  {
    box[axis] = Span{ 0, static_cast<Index>(region.GetSize(axis)) }.Shifted(
      region.GetIndex(axis) - image.GetLargestPossibleRegion().GetIndex(axis));
  }
  return box;
}

template <unsigned Dimension>
itk::ImageRegion<Dimension>
RegionOf(const Box & box, const itk::ImageBase<Dimension> & image)
{
  itk::ImageRegion<Dimension> region;
  for (unsigned axis = 0; axis < Dimension; ++axis)
  {
    region.SetIndex(axis, box[axis].begin + image.GetLargestPossibleRegion().GetIndex(axis));
    region.SetSize(axis, static_cast<itk::SizeValueType>(box[axis].Size()));
  }
  return region;
}

/** The largest region's grid, turned from ITK's LPS to RAS. */
template <unsigned Dimension>
Grid
GridOf(const itk::ImageBase<Dimension> & image)
{
  Grid grid;
  grid.size = SizeOf(BoxOf(image.GetLargestPossibleRegion(), image));
  for (unsigned row = 0; row < Dimension; ++row)
  {
    const double sign = row < 2 ? -1 : 1;
    grid.origin[row] = sign * image.GetOrigin()[row];
    for (unsigned axis = 0; axis < Dimension; ++axis)
    {
      grid.axes[row][axis] = sign * image.GetDirection()(row, axis) * image.GetSpacing()[axis];
      grid.origin[row] += grid.axes[row][axis] * static_cast<double>(image.GetLargestPossibleRegion().GetIndex(axis));
    }
  }
  return grid;
}

/** The inverse of GridOf, with a start index of zero. */
template <unsigned Dimension>
void
SetGrid(itk::ImageBase<Dimension> & image, const Grid & grid)
{
  typename itk::ImageBase<Dimension>::SizeType      size;
  typename itk::ImageBase<Dimension>::SpacingType   spacing;
  typename itk::ImageBase<Dimension>::PointType     origin;
  typename itk::ImageBase<Dimension>::DirectionType direction;
  for (unsigned axis = 0; axis < Dimension; ++axis)
  {
    size[axis] = static_cast<itk::SizeValueType>(grid.size[axis]);
    spacing[axis] = grid.Spacing()[axis];
    origin[axis] = (axis < 2 ? -1 : 1) * grid.origin[axis];
    for (unsigned row = 0; row < Dimension; ++row)
    {
      direction(row, axis) = (row < 2 ? -1 : 1) * grid.axes[row][axis] / spacing[axis];
    }
  }
  image.SetLargestPossibleRegion(itk::ImageRegion<Dimension>(size));
  image.SetSpacing(spacing);
  image.SetOrigin(origin);
  image.SetDirection(direction);
}

/** The buffered region of an Image or a VectorImage, const if the image is. */
template <typename TImage>
auto
ViewOf(TImage & image)
{
  using Scalar = typename itk::NumericTraits<typename TImage::InternalPixelType>::ValueType;
  using Void = std::conditional_t<std::is_const_v<TImage>, const void, void>;
  constexpr bool variable = !std::is_same_v<typename TImage::InternalPixelType, typename TImage::PixelType>;
  constexpr auto scalarBytes = sizeof(Scalar);
  const auto     components =
    variable ? image.GetNumberOfComponentsPerPixel() : sizeof(typename TImage::PixelType) / scalarBytes;
  return PackedView(static_cast<Void *>(image.GetBufferPointer()),
                    ScalarTypeOf<Scalar>(),
                    BoxOf(image.GetBufferedRegion(), image),
                    static_cast<int>(components),
                    Packing::Interleaved);
}

/** One value an axis, with `missing` for the third axis of a 2D image. */
template <typename T, unsigned Dimension, typename TArray>
std::array<T, 3>
PerAxis(const TArray & values, T missing)
{
  std::array<T, 3> result{ missing, missing, missing };
  for (unsigned axis = 0; axis < Dimension; ++axis)
  {
    result[axis] = static_cast<T>(values[axis]);
  }
  return result;
}

} // namespace jdti::core

#endif
