#ifndef itkTensorImageFileWriter_h
#define itkTensorImageFileWriter_h

#include "itkImage.h"
#include "itkMultiThreaderBase.h"
#include "jdtiCopyVolume.h"
#include "jdtiFrame.h"
#include "jdtiImageAnatomy.h"
#include "jdtiPipelineHeader.h"
#include "jdtiRunTiles.h"

namespace itk
{

/** \class TensorImageFileWriter
 * \brief Writes diffusion tensors to NIfTI, MRtrix, NRRD and MetaImage files, in an order and frame that other tools
 * expect.
 *
 * The extension chooses the format, and the pixel type the width of the numbers. If the image comes from a
 * TensorImageFileReader, through any chain of first inputs, the file gets the order, frame and header fields of the one
 * that was read, with the image's geometry. To the same end, an image can be given the dictionary of the reader's
 * output. Otherwise NIfTI follows ANTs, and NRRD has 7 components and a measurement frame.
 *
 * The image's components are taken to be in the frame that travels with it from that reader, or else in LPS.
 * Where LPS is only assumed, it warns if the anatomy contradicts that; to see, it needs the whole image in one piece.
 *
 * An existing file is replaced, but only by a complete one.
 *
 * \ingroup JeffreysDTI
 */
template <typename TImage>
class ITK_TEMPLATE_EXPORT TensorImageFileWriter : public ProcessObject
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(TensorImageFileWriter);

  using Self = TensorImageFileWriter;
  using Superclass = ProcessObject;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  using ImageType = TImage;
  static_assert(TImage::PixelType::Length == 6, "the input is an image of 3x3 tensors");

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(TensorImageFileWriter);

  using Superclass::SetInput;
  void
  SetInput(const TImage * image)
  {
    this->SetNthInput(0, const_cast<TImage *>(image));
  }
  const TImage *
  GetInput() const
  {
    return static_cast<const TImage *>(this->GetPrimaryInput());
  }

  itkSetStringMacro(FileName);
  itkGetStringMacro(FileName);

  /** In place of the layout of the file that was read. */
  void
  SetConvention(std::optional<jdti::FileConvention> convention)
  {
    jdti::core::Change(*this, m_Convention, convention);
  }

  /** The axes of the image's components, where they are not as the class comment says. */
  void
  SetInputFrame(std::optional<jdti::Frame> frame)
  {
    jdti::core::Change(*this, m_InputFrame, frame);
  }

  /** The slabs in which the input is requested; 1 by default. */
  itkSetClampMacro(NumberOfStreamDivisions, unsigned int, 1, NumericTraits<unsigned int>::max());
  itkGetConstMacro(NumberOfStreamDivisions, unsigned int);

  void
  Update() override
  {
    this->VerifyPreconditions();
    auto & image = const_cast<TImage &>(*this->GetInput());
    image.UpdateOutputInformation();
    this->SetAbortGenerateData(false);
    this->InvokeEvent(StartEvent());
    jdti::core::WithITKErrors(*this, [&] { this->WriteSlabs(image); });
    this->InvokeEvent(EndEvent());
    this->ReleaseInputs();
  }

  void
  UpdateLargestPossibleRegion() override
  {
    this->Update();
  }

protected:
  TensorImageFileWriter() { this->SetNumberOfRequiredInputs(1); }
  ~TensorImageFileWriter() override = default;

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    if (m_FileName.empty())
    {
      itkExceptionMacro(<< "FileName is not set");
    }
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "FileName: " << m_FileName << '\n';
    os << indent << "Convention: " << (m_Convention ? jdti::core::NameOf(*m_Convention) : "as read") << '\n';
    os << indent << "InputFrame: " << (m_InputFrame ? jdti::core::NameOf(*m_InputFrame) : "as read") << '\n';
    os << indent << "NumberOfStreamDivisions: " << m_NumberOfStreamDivisions << '\n';
  }

private:
  jdti::core::VolumeHeader
  HeaderOf(const TImage & image) const
  {
    using namespace jdti::core;
    VolumeHeader header = FindPipelineHeader(&image, GridOf(image));
    header.type = ScalarTypeOf<typename TImage::PixelType::ValueType>();
    header.componentsToRAS = ComponentsToRAS(image, m_InputFrame);
    return header;
  }

  void
  WriteSlabs(TImage & image)
  {
    using namespace jdti::core;
    const VolumeHeader header = this->HeaderOf(image);
    WriteOptions       options;
    options.overwrite = true;
    options.threads = ThreadCountOf(*this);
    options.convention = m_Convention;
    VolumeWriter file(m_FileName, header, options);

    const Index3 & size = header.grid.size;
    const auto     pieces = std::min<jdti::core::Index>(m_NumberOfStreamDivisions, size[2]);
    const auto     thickness = header.SlicesIn(PipelineSlabBytes);
    for (jdti::core::Index piece = 0; piece < pieces; ++piece)
    {
      const Span slices{ size[2] * piece / pieces, size[2] * (piece + 1) / pieces };
      image.SetRequestedRegion(RegionOf(SlabBox(size, slices), image));
      image.PropagateRequestedRegion();
      image.UpdateOutputData();
      if (piece == 0)
      {
        DoubtAssumedFrame(*this, m_InputFrame, { ViewOf(image), {} }, "SetInputFrame");
      }
      for (auto z = slices.begin; z < slices.end; z += thickness)
      {
        CheckAbort(*this);
        const VolumeView slab = file.Buffer({ z, std::min(z + thickness, slices.end) });
        CopyVolume(ViewOf(image), slab, { options.threads, {} });
        file.Write(slab);
        this->UpdateProgress(static_cast<float>(slab.box[2].end) / static_cast<float>(size[2]));
      }
    }
    file.Commit();
  }

  std::string                         m_FileName;
  std::optional<jdti::FileConvention> m_Convention;
  std::optional<jdti::Frame>          m_InputFrame;
  unsigned int                        m_NumberOfStreamDivisions = 1;
};

} // namespace itk

#endif
