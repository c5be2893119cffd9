#ifndef jdtiPipelineHeader_h
#define jdtiPipelineHeader_h

#include "jdtiImageFrame.h"
#include "jdtiResampledHeader.h"
#include "jdtiRunTiles.h"

namespace jdti::core
{

constexpr Index PipelineSlabBytes = 8 << 20;

/** The header of the file that an image came from, or an empty one, on the image's grid and in the space of any
 * reference that it was resampled on to. What belongs to single voxels is dropped, unless
 * every filter since has said that it left them in place. */
inline VolumeHeader
FindPipelineHeader(const itk::DataObject * image, const Grid & grid)
{
  std::shared_ptr<const VolumeHeader>            header;
  bool                                           unmoved = true;
  std::shared_ptr<const itk::MetaDataDictionary> reference;
  SearchUpstream(image, [&](const itk::DataObject & data) {
    if (!reference)
    {
      itk::ExposeMetaData(data.GetMetaDataDictionary(), ReferenceKey, reference);
    }
    const bool   found = itk::ExposeMetaData(data.GetMetaDataDictionary(), HeaderKey, header);
    const auto * filter = dynamic_cast<const TissueMover *>(data.GetSource().GetPointer());
    unmoved = unmoved && (found || (filter != nullptr && !filter->MovesTissue()));
    return found;
  });
  VolumeHeader found = !header ? VolumeHeader{} : (unmoved ? *header : WithoutVoxelExtras(*header));
  found.grid = grid;
  if (reference && itk::ExposeMetaData(*reference, HeaderKey, header))
  {
    VolumeHeader model = *header;
    model.grid = grid;
    return OnGridOf(found, model);
  }
  // ITK's own reader notes the codes of a NIfTI file.
  const auto code = [&reference](const char * key) {
    std::string text;
    return reference && itk::ExposeMetaData(*reference, key, text) ? std::atoi(text.c_str()) : 0;
  };
  return InSpace(found, code("qform_code"), code("sform_code"));
}

} // namespace jdti::core

#endif
