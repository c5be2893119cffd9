#ifndef jdtiImageMask_h
#define jdtiImageMask_h

#include "jdtiImageView.h"
#include "jdtiMask.h"
#include "jdtiRunTiles.h"

namespace jdti::core
{

/** Throws unless another input of a filter, if it is set, lies on the grid of the first; a mask's axes may run any way.
 * ITK's own check is tighter than the rounding of a file header, and leaves out the size. */
template <unsigned Dimension>
void
RequireSameGrid(const itk::Object &               filter,
                const itk::ImageBase<Dimension> & first,
                const itk::ImageBase<Dimension> * other,
                const std::string &               name)
{
  const auto match = other != nullptr ? MatchAxes(GridOf(*other), GridOf(first)) : AxisMatch{};
  if (!match || (!match->IsIdentity() && name != "MaskImage"))
  {
    const std::string difference =
      match ? "its axes run another way" : DescribeDifference(GridOf(*other), GridOf(first));
    throw itk::ExceptionObject(__FILE__,
                               __LINE__,
                               name + " is on another grid than the first input (" + difference +
                                 "); resample it onto that grid",
                               filter.GetNameOfClass());
  }
}

/** A mask of real numbers is judged whole, and one whose axes run another way is read whole. */
template <typename TMask>
void
RequestMask(const TMask * mask, const Grid & grid, const Box & needed)
{
  if (mask != nullptr)
  {
    const bool part = std::is_integral_v<typename TMask::PixelType> && SameGrid(grid, GridOf(*mask));
    const_cast<TMask *>(mask)->SetRequestedRegion(part ? RegionOf(needed, *mask) : mask->GetLargestPossibleRegion());
  }
}

/** The buffered region of a mask of any scalar type, as bytes. */
template <typename TMask>
ConstVolumeView
MaskViewOf(const TMask * mask, const itk::ProcessObject * filterToWarn = nullptr)
{
  using Pixel = typename TMask::PixelType;
  if (mask == nullptr)
  {
    return {};
  }
  if constexpr (std::is_same_v<Pixel, std::uint8_t>)
  {
    return ViewOf(*mask);
  }
  else if constexpr (std::is_floating_point_v<Pixel>)
  {
    MaskValues values;
    values.Add(ViewOf(*mask));
    if (const auto doubt = values.Doubt(); doubt && filterToWarn != nullptr)
    {
      Warn(*filterToWarn, doubt->About("MaskImage"));
    }
    return Thresholded(ViewOf(*mask), values.Threshold());
  }
  else
  {
    const VolumeView view =
      AllocateVolume(ScalarType::UInt8, BoxOf(mask->GetBufferedRegion(), *mask), 1, Packing::Planar);
    std::transform(mask->GetBufferPointer(),
                   mask->GetBufferPointer() + VoxelCount(view.box),
                   static_cast<std::uint8_t *>(view.data),
                   [](Pixel value) { return value != 0; });
    return view;
  }
}

/** A filter's mask, with the indices of its first input. */
template <typename TFilter>
ConstVolumeView
MaskOfFilter(const TFilter & filter, bool warn)
{
  const auto *          mask = filter.GetMaskImage();
  const ConstVolumeView view = MaskViewOf(mask, warn ? &filter : nullptr);
  return view ? MatchAxes(GridOf(*mask), GridOf(*filter.GetInput())).value().Apply(view) : view;
}

} // namespace jdti::core

#endif
