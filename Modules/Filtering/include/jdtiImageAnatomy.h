#ifndef jdtiImageAnatomy_h
#define jdtiImageAnatomy_h

#include "jdtiAnatomy.h"
#include "jdtiImageFrame.h"
#include "jdtiImageView.h"
#include "jdtiRunTiles.h"

namespace jdti::core
{

/** For a filter whose result depends on the frame. Where LPS is only assumed, as it is after ITK's own readers, and the
 * whole input is at hand, it warns if the anatomy contradicts that. */
template <typename TFilter>
void
DoubtAssumedFrame(const TFilter &      filter,
                  std::optional<Frame> given,
                  const TensorInput &  input,
                  const std::string &  setter = "SetFrame")
{
  const auto & image = *filter.GetInput();
  bool         known = given.has_value();
  SearchUpstream(&image, [&](const itk::DataObject & data) {
    return known =
             known || data.GetMetaDataDictionary().HasKey(FrameKey) || data.GetMetaDataDictionary().HasKey(HeaderKey);
  });
  if (known || image.GetBufferedRegion() != image.GetLargestPossibleRegion())
  {
    return;
  }
  const auto read = [&input](Span) { return input; };
  if (auto doubt = CheckFrame(GridOf(image), read, { ThreadCountOf(filter), {} }, LPSToRAS, "lps").Doubt("lps"))
  {
    doubt->remedy =
      "name the frame with " + setter +
      "(), which is FSL after a fit to the directions of a .bvec file; or read the file with TensorImageFileReader";
    Warn(filter, *doubt);
  }
}

} // namespace jdti::core

#endif
