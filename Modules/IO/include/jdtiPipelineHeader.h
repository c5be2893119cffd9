#ifndef jdtiPipelineHeader_h
#define jdtiPipelineHeader_h

#include "jdtiImageFrame.h"
#include "jdtiResampledHeader.h"

namespace jdti::core
{

constexpr Index PipelineSlabBytes = 8 << 20;

/** The header of the file that an image came from, or an empty one. What belongs to single voxels is dropped, unless
 * every filter since has said that it left them in place. */
inline VolumeHeader
FindPipelineHeader(const itk::DataObject * image)
{
  std::shared_ptr<const VolumeHeader> header;
  bool                                unmoved = true;
  SearchUpstream(image, [&](const itk::DataObject & data) {
    const bool   found = itk::ExposeMetaData(data.GetMetaDataDictionary(), HeaderKey, header);
    const auto * filter = dynamic_cast<const TissueMover *>(data.GetSource().GetPointer());
    unmoved = unmoved && (found || (filter != nullptr && !filter->MovesTissue()));
    return found;
  });
  return !header ? VolumeHeader{} : (unmoved ? *header : WithoutVoxelExtras(*header));
}

/** Runs the work, and throws the errors of files as ITK's. */
template <typename TWork>
void
WithFileErrors(const itk::Object & object, const TWork & work)
{
  try
  {
    work();
  }
  catch (const std::runtime_error & error)
  {
    throw itk::ExceptionObject(__FILE__, __LINE__, error.what(), object.GetNameOfClass());
  }
  catch (const std::invalid_argument & error)
  {
    throw itk::ExceptionObject(__FILE__, __LINE__, error.what(), object.GetNameOfClass());
  }
}

} // namespace jdti::core

#endif
