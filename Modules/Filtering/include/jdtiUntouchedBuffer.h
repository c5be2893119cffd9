#ifndef jdtiUntouchedBuffer_h
#define jdtiUntouchedBuffer_h

#include "jdtiVolumeView.h"

#include <new>

namespace jdti::core
{

/** Gives an ITK image memory for its requested region, unless it has enough, for a filter that will write every pixel.
 *
 * Allocate() then keeps that memory. Left to itself, it would construct each tensor, on one thread and on small pages,
 * which takes longer than smoothing them. */
template <typename TImage>
void
ReserveUntouched(TImage & image)
{
  using Pixel = typename TImage::PixelType;
  auto &     container = *image.GetPixelContainer();
  const auto count = image.GetRequestedRegion().GetNumberOfPixels();
  // The container frees with delete[], which expects nothing before the elements if they have no destructor.
  if constexpr (std::is_same_v<Pixel, typename TImage::InternalPixelType> && std::is_trivially_destructible_v<Pixel>)
  {
    if (container.Capacity() >= count || count > PTRDIFF_MAX / sizeof(Pixel))
    {
      return;
    }
    // On failure, Allocate() throws ITK's own error.
    if (void * const data = ::operator new[](count * sizeof(Pixel), std::nothrow))
    {
      AdviseHugePages(data, static_cast<Index>(count * sizeof(Pixel)));
      container.SetImportPointer(static_cast<Pixel *>(data), count, true);
    }
  }
}

} // namespace jdti::core

#endif
