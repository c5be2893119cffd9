#ifndef TensorImages_h
#define TensorImages_h

#include "TensorFields.h"
#include "itkCastImageFilter.h"
#include "itkDiffusionTensor3D.h"
#include "itkImage.h"
#include "itkPipelineMonitorImageFilter.h"
#include "itkStreamingImageFilter.h"
#include "jdtiImageView.h"

namespace jdti::testing
{

/** An image with a non-zero start index and origin, unequal spacing and an oblique direction. */
template <typename TImage>
typename TImage::Pointer
AwkwardImage(const Index3 & size)
{
  constexpr unsigned             dimension = TImage::ImageDimension;
  typename TImage::RegionType    region;
  typename TImage::SpacingType   spacing;
  typename TImage::PointType     origin;
  typename TImage::DirectionType direction;
  const Tensor                   rotation =
    Eigen::AngleAxisd(0.4, dimension == 2 ? Eigen::Vector3d(0, 0, 1) : Eigen::Vector3d(1, 2, 2) / 3).toRotationMatrix();
  for (unsigned axis = 0; axis < dimension; ++axis)
  {
    region.SetIndex(axis, 7 - 6 * static_cast<Index>(axis));
    region.SetSize(axis, static_cast<itk::SizeValueType>(size[axis]));
    spacing[axis] = 1.5 + 0.5 * axis;
    origin[axis] = 10 - 17.0 * axis;
    for (unsigned row = 0; row < dimension; ++row)
    {
      direction(row, axis) = rotation(row, axis);
    }
  }
  auto image = TImage::New();
  image->SetRegions(region);
  image->SetSpacing(spacing);
  image->SetOrigin(origin);
  image->SetDirection(direction);
  image->Allocate();
  return image;
}

template <typename TImage, typename TTensorOf>
typename TImage::Pointer
AwkwardTensors(const Index3 & size, TTensorOf tensorOf)
{
  auto       image = AwkwardImage<TImage>(size);
  const auto view = core::ViewOf(*image);
  ForEachVoxel(view.box, [&](const Index3 & voxel) { SetTensor(view, voxel, tensorOf(voxel)); });
  return image;
}

/** Gives just the regions that are asked of it, and records them. */
template <typename TImage>
struct StreamingSource
{
  explicit StreamingSource(const TImage * image)
  {
    copier->InPlaceOff();
    copier->SetInput(image);
    monitor->SetInput(copier->GetOutput());
  }

  typename itk::CastImageFilter<TImage, TImage>::Pointer    copier = itk::CastImageFilter<TImage, TImage>::New();
  typename itk::PipelineMonitorImageFilter<TImage>::Pointer monitor = itk::PipelineMonitorImageFilter<TImage>::New();
};

/** The filter's output, computed in pieces. */
template <typename TFilter>
typename TFilter::OutputImageType::Pointer
Streamed(TFilter & filter, unsigned pieces)
{
  using Image = typename TFilter::OutputImageType;
  auto streamer = itk::StreamingImageFilter<Image, Image>::New();
  streamer->SetInput(filter.GetOutput());
  streamer->SetNumberOfStreamDivisions(pieces);
  filter.Modified();
  streamer->Update();
  return streamer->GetOutput();
}

} // namespace jdti::testing

#endif
