#ifndef itkTensorImageFileReader_h
#define itkTensorImageFileReader_h

#include "itkImageSource.h"
#include "jdtiCopyVolume.h"
#include "jdtiFrame.h"
#include "jdtiImageView.h"
#include "jdtiUntouchedBuffer.h"
#include "jdtiPipelineHeader.h"
#include "jdtiRunTiles.h"
#include "jdtiAssembly.h"

namespace itk
{

/** \class TensorImageFileReader
 * \brief Reads diffusion tensors from NIfTI, MRtrix, NRRD, MetaImage and legacy VTK files, whatever their order and
 * frame.
 *
 * The pixels are DiffusionTensor3D or SymmetricSecondRankTensor of float or double. Their components are along the axes
 * of ITK's physical space, LPS, as ITK's transforms expect, unless SetOutputFrame() asks for others. Voxels that the
 * file marks as background are zero; non-finite values are kept. It warns if the anatomy contradicts a frame that was
 * not set.
 *
 * The reader streams. A compressed file is unpacked once, when the output information is read. The file's header
 * and the output's frame travel in the image's dictionary, where this module's filters and writer find them.
 *
 * \ingroup JeffreysDTI
 */
template <typename TImage>
class ITK_TEMPLATE_EXPORT TensorImageFileReader : public ImageSource<TImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(TensorImageFileReader);

  using Self = TensorImageFileReader;
  using Superclass = ImageSource<TImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  using ImageType = TImage;
  static_assert(TImage::ImageDimension == 3 && TImage::PixelType::Length == 6, "the output is a volume of 3x3 tensors");

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(TensorImageFileReader);

  itkSetStringMacro(FileName);
  itkGetStringMacro(FileName);

  /** In place of a file name: six scalar files, xx xy xz yy yz zz, along the voxel axes. */
  void
  SetComponentFileNames(const std::vector<std::string> & names)
  {
    jdti::core::Change(*this, m_ComponentFileNames, names);
  }

  /** In place of a file name: the prefix of the eigenvalues and eigenvectors that FSL's dtifit wrote. */
  itkSetStringMacro(DtifitPrefix);
  itkGetStringMacro(DtifitPrefix);

  /** What the file holds, in place of detection; std::nullopt goes back to that. */
  void
  SetFileOrder(std::optional<jdti::Order> order)
  {
    jdti::core::Change(*this, m_Options.order, order);
  }
  void
  SetFileFrame(std::optional<jdti::Frame> frame)
  {
    jdti::core::Change(*this, m_Options.frame, frame);
  }

  /** Takes the file's frame from its anatomy, unless it is set; reading then fails where that cannot tell. */
  void
  SetAutomaticFileFrame(bool automatic)
  {
    jdti::core::Change(*this, m_Options.automaticFrame, automatic);
  }
  itkBooleanMacro(AutomaticFileFrame);

  void
  SetOutputFrame(jdti::Frame frame)
  {
    jdti::core::Change(*this, m_OutputFrame, frame);
    jdti::core::LetFramesTravel(this->GetOutput());
  }
  jdti::Frame
  GetOutputFrame() const
  {
    return m_OutputFrame;
  }

  /** Bytes. A compressed file that unpacks to more goes to a temporary file. 0, the default, is a quarter of memory. */
  void
  SetMemoryLimit(std::uint64_t bytes)
  {
    jdti::core::Change(
      *this, m_Options.memoryLimit, static_cast<jdti::core::Index>(std::min<std::uint64_t>(bytes, PTRDIFF_MAX)));
  }

  /** One line on the format, order and frame, and how each is known. Empty before UpdateOutputInformation(). */
  std::string
  GetSummary() const
  {
    return m_File ? m_File->Summary() : std::string();
  }

protected:
  TensorImageFileReader() = default;
  ~TensorImageFileReader() override = default;

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    if (m_FileName.empty() && m_ComponentFileNames.empty() && m_DtifitPrefix.empty())
    {
      itkExceptionMacro(<< "FileName is not set");
    }
    if (!m_FileName.empty() + !m_ComponentFileNames.empty() + !m_DtifitPrefix.empty() > 1)
    {
      itkExceptionMacro(<< "set only one of FileName, ComponentFileNames and DtifitPrefix");
    }
  }

  void
  GenerateOutputInformation() override
  {
    using namespace jdti::core;
    m_File.reset();
    m_Options.threads = ThreadCountOf(*this);
    WithITKErrors(*this, [this] {
      ReadOptions options = m_Options;
      if (m_FileName.empty())
      {
        options.held = m_DtifitPrefix.empty() ? AssembleComponents(m_ComponentFileNames, options)
                                              : AssembleDtifit(m_DtifitPrefix, options);
      }
      m_File = std::make_unique<VolumeReader>(options.held ? options.held->files[0] : m_FileName, options);
      if (const auto doubt = m_File->DoubtFrame())
      {
        Warn(*this, *doubt);
      }
    });
    SetGrid(*this->GetOutput(), m_File->Header().grid);
    EncapsulateMetaData(
      this->GetOutput()->GetMetaDataDictionary(), HeaderKey, std::make_shared<const VolumeHeader>(m_File->Header()));
    SetFrameOf(*this->GetOutput(), m_OutputFrame, FrameToRAS(m_OutputFrame, m_File->Header().grid));
  }

  void
  GenerateData() override
  {
    using namespace jdti::core;
    ReserveUntouched(*this->GetOutput());
    this->AllocateOutputs();
    const VolumeView     output = ViewOf(*this->GetOutput());
    const Span           slices = output.box[2];
    const VolumeHeader & header = m_File->Header();
    const Matrix3        turn = TurnBetween(header.componentsToRAS, FrameToRAS(m_OutputFrame, header.grid));
    const auto           thickness = header.SlicesIn(PipelineSlabBytes);

    for (auto z = slices.begin; z < slices.end; z += thickness)
    {
      CheckAbort(*this);
      const VolumeView slab = SlabOf(output, { z, std::min(z + thickness, slices.end) });
      WithITKErrors(*this, [&] { CopyVolume(m_File->Read(slab.box[2]), slab, { m_Options.threads, {} }); });
      if (turn != Identity3)
      {
        TurnComponents(slab, turn, 1, { m_Options.threads, {} });
      }
      this->UpdateProgress(static_cast<float>(slab.box[2].end - slices.begin) / static_cast<float>(slices.Size()));
    }
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    using jdti::core::NameOf;
    Superclass::PrintSelf(os, indent);
    os << indent << "FileName: " << m_FileName << '\n';
    os << indent << "ComponentFileNames: " << m_ComponentFileNames.size() << " files\n";
    os << indent << "DtifitPrefix: " << m_DtifitPrefix << '\n';
    os << indent << "AutomaticFileFrame: " << (m_Options.automaticFrame ? "On" : "Off") << '\n';
    os << indent << "FileOrder: " << (m_Options.order ? NameOf(*m_Options.order) : "from the file") << '\n';
    os << indent << "FileFrame: " << (m_Options.frame ? NameOf(*m_Options.frame) : "from the file") << '\n';
    os << indent << "OutputFrame: " << NameOf(m_OutputFrame) << '\n';
    os << indent << "MemoryLimit: " << m_Options.memoryLimit << '\n';
  }

private:
  std::string                               m_FileName;
  std::vector<std::string>                  m_ComponentFileNames;
  std::string                               m_DtifitPrefix;
  jdti::core::ReadOptions                   m_Options;
  jdti::Frame                               m_OutputFrame = jdti::Frame::LPS;
  std::unique_ptr<jdti::core::VolumeReader> m_File;
};

} // namespace itk

#endif
