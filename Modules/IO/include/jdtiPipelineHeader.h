#ifndef jdtiPipelineHeader_h
#define jdtiPipelineHeader_h

#include "itkMetaDataObject.h"
#include "itkProcessObject.h"
#include "jdtiVolumeFile.h"

#include <set>

namespace jdti::core
{

/** What the reader leaves in an image's dictionary for the writer. */
struct PipelineHeader
{
  static constexpr const char * Key = "JeffreysDTI_Header";

  VolumeHeader file;
  Frame        imageFrame = Frame::LPS;
};

/** From the image or, since most filters drop the dictionary, from the first inputs upstream. Null if there is none. */
inline std::shared_ptr<const PipelineHeader>
FindPipelineHeader(const itk::DataObject * data)
{
  std::shared_ptr<const PipelineHeader> header;
  std::set<const itk::DataObject *>     seen;
  while (data != nullptr && seen.insert(data).second &&
         !itk::ExposeMetaData(data->GetMetaDataDictionary(), PipelineHeader::Key, header))
  {
    const auto source = data->GetSource();
    data = source && source->GetNumberOfIndexedInputs() > 0 ? source->GetIndexedInputs().front().GetPointer() : nullptr;
  }
  return header;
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
