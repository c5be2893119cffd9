#ifndef jdtiImageFrame_h
#define jdtiImageFrame_h

#include "itkMetaDataObject.h"
#include "itkProcessObject.h"
#include "jdtiConventions.h"

#include <optional>
#include <set>

/** SetFrame and GetFrame, for a class with GetInput() and a std::optional<jdti::Frame> m_Frame. */
#define jdtiSetGetFrameMacro()                                                                                         \
  void SetFrame(jdti::Frame frame)                                                                                     \
  {                                                                                                                    \
    if (m_Frame != frame)                                                                                              \
    {                                                                                                                  \
      m_Frame = frame;                                                                                                 \
      this->Modified();                                                                                                \
    }                                                                                                                  \
  }                                                                                                                    \
  jdti::Frame GetFrame() const                                                                                         \
  {                                                                                                                    \
    return jdti::core::FrameOf(this->GetInput(), m_Frame);                                                             \
  }                                                                                                                    \
  static_assert(true)

namespace jdti::core
{

/** Visits an image and, since most filters drop the dictionary, the first inputs upstream, until `visit` returns true.
 */
template <typename TVisit>
void
SearchUpstream(const itk::DataObject * data, const TVisit & visit)
{
  std::set<const itk::DataObject *> seen;
  while (data != nullptr && seen.insert(data).second && !visit(*data))
  {
    const auto source = data->GetSource();
    data = source && source->GetNumberOfIndexedInputs() > 0 ? source->GetIndexedInputs().front().GetPointer() : nullptr;
  }
}

/** Under it, TensorImageFileReader leaves the file's header in an image's dictionary. */
constexpr const char * HeaderKey = "JeffreysDTI_Header";

/** Holds the frame's name. */
constexpr const char * FrameKey = "JeffreysDTI_Frame";

/** The axes of an image's components: those given, or those that travel with it, or else LPS. */
inline Frame
FrameOf(const itk::DataObject * image, std::optional<Frame> given = std::nullopt)
{
  std::string name = NameOf(Frame::LPS);
  SearchUpstream(image,
                 [&](const auto & data) { return itk::ExposeMetaData(data.GetMetaDataDictionary(), FrameKey, name); });
  return given ? *given : FromName<Frame>(name);
}

/** LPS goes without saying where it can, since ITK's own writers copy the dictionary into their files. */
inline void
SetFrameOf(itk::DataObject & image, Frame frame)
{
  image.GetMetaDataDictionary().Erase(FrameKey);
  if (frame != Frame::LPS || FrameOf(&image) != frame)
  {
    itk::EncapsulateMetaData(image.GetMetaDataDictionary(), FrameKey, NameOf(frame));
  }
}

/** A filter that can tell whether what belongs to an input voxel still belongs at that place of the output. */
class TissueMover
{
public:
  virtual bool
  MovesTissue() const
  {
    return false;
  }

protected:
  ~TissueMover() = default;
};

} // namespace jdti::core

#endif
