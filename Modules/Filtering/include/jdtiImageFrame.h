#ifndef jdtiImageFrame_h
#define jdtiImageFrame_h

#include "itkMetaDataObject.h"
#include "itkProcessObject.h"
#include "itkObjectFactoryBase.h"
#include "itkVersion.h"
#include "jdtiFrame.h"
#include "jdtiImageView.h"
#include "jdtiRunTiles.h"

#include <optional>
#include <set>

/** SetFrame and GetFrame, for a class with GetInput() and a std::optional<jdti::Frame> m_Frame. */
#define jdtiSetGetFrameMacro()                                                                                         \
  void SetFrame(jdti::Frame frame)                                                                                     \
  {                                                                                                                    \
    jdti::core::LetFramesTravel(this->GetInput());                                                                     \
    jdti::core::Change(*this, m_Frame, frame);                                                                         \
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

/** Under it, the resampler leaves the dictionary that its reference had from a file. */
constexpr const char * ReferenceKey = "JeffreysDTI_Reference";

/** The frame's name; and its matrix to RAS, which stays true where a stock filter turns the voxel axes. */
constexpr const char * FrameKey = "JeffreysDTI_Frame";
constexpr const char * ToRASKey = "JeffreysDTI_FrameToRAS";

/** The dictionary that holds an image's frame, or null. */
inline const itk::MetaDataDictionary *
NotesOfFrame(const itk::DataObject * image)
{
  const itk::MetaDataDictionary * notes = nullptr;
  SearchUpstream(image, [&](const itk::DataObject & data) {
    notes = data.GetMetaDataDictionary().HasKey(FrameKey) ? &data.GetMetaDataDictionary() : nullptr;
    return notes != nullptr;
  });
  return notes;
}

/** The axes of an image's components: those given, or those that travel with it, or else LPS. */
inline Frame
FrameOf(const itk::DataObject * image, std::optional<Frame> given = std::nullopt)
{
  std::string  name = NameOf(given.value_or(Frame::LPS));
  const auto * notes = given ? nullptr : NotesOfFrame(image);
  return notes == nullptr || itk::ExposeMetaData(*notes, FrameKey, name) ? FromName<Frame>(name) : Frame::LPS;
}

/** The same as a matrix. */
template <unsigned Dimension>
Matrix3
ComponentsToRAS(const itk::ImageBase<Dimension> & image, std::optional<Frame> given = std::nullopt)
{
  const auto * notes = given ? nullptr : NotesOfFrame(&image);
  const auto * noted = notes != nullptr && notes->HasKey(ToRASKey) ? notes->Get(ToRASKey) : nullptr;
  const auto * matrix = dynamic_cast<const itk::MetaDataObject<Matrix3> *>(noted);
  return matrix != nullptr ? matrix->GetMetaDataObjectValue() : FrameToRAS(FrameOf(&image, given), GridOf(image));
}

/** LPS goes without saying where it can, since ITK's own writers copy the dictionary into their files. */
inline void
SetFrameOf(itk::DataObject & image, Frame frame, const Matrix3 & toRAS)
{
  itk::MetaDataDictionary & notes = image.GetMetaDataDictionary();
  notes.Erase(FrameKey);
  notes.Erase(ToRASKey);
  if (frame != Frame::LPS || FrameOf(&image) != frame)
  {
    itk::EncapsulateMetaData(notes, FrameKey, NameOf(frame));
    itk::EncapsulateMetaData(notes, ToRASKey, toRAS);
  }
}

/** An image that takes the frame of what it is made from. Stock filters drop the dictionary, and DisconnectPipeline()
 * then cuts the way upstream. */
template <typename TImage>
class FramedImage : public TImage
{
public:
  using Self = FramedImage;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);

  void
  CopyInformation(const itk::DataObject * data) override
  {
    TImage::CopyInformation(data);
    this->Inherit(data);
  }

  void
  DataHasBeenGenerated() override
  {
    TImage::DataHasBeenGenerated();
    const auto source = this->GetSource();
    if (source && source->GetNumberOfIndexedInputs() > 0 && NotesOfFrame(this) != &this->GetMetaDataDictionary())
    {
      this->Inherit(source->GetIndexedInputs().front());
    }
  }

  /** Makes every TImage::New() give one of these. */
  class Factory : public itk::ObjectFactoryBase
  {
  public:
    using Self = Factory;
    using Pointer = itk::SmartPointer<Self>;
    itkFactorylessNewMacro(Self);

    const char *
    GetITKSourceVersion() const override
    {
      return ITK_SOURCE_VERSION;
    }
    const char *
    GetDescription() const override
    {
      return "Tensor images that keep their frame";
    }

  private:
    Factory()
    {
      this->RegisterOverride(typeid(TImage).name(),
                             typeid(FramedImage).name(),
                             this->GetDescription(),
                             true,
                             itk::CreateObjectFunction<FramedImage>::New());
    }
  };
  /** Before main(), since a filter makes its output when it is constructed. */
  static inline const bool Registered = itk::ObjectFactoryBase::RegisterFactory(Factory::New());

private:
  void
  Inherit(const itk::DataObject * data)
  {
    if (const auto * image = dynamic_cast<const itk::ImageBase<TImage::ImageDimension> *>(data))
    {
      SetFrameOf(*this, FrameOf(image), ComponentsToRAS(*image));
    }
  }
};

/** A program pays for FramedImage only if it has a call that names a frame. */
template <typename TImage>
bool
LetFramesTravel(const TImage *)
{
  return FramedImage<TImage>::Registered;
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
