#ifndef itkTensorFitImageFilter_h
#define itkTensorFitImageFilter_h

#include "itkDiffusionTensor3D.h"
#include "itkImage.h"
#include "itkImageToImageFilter.h"
#include "itkVectorImage.h"
#include "jdtiFit.h"
#include "jdtiGradientContainer.h"
#include "jdtiImageAnatomy.h"
#include "jdtiImageMask.h"
#include "jdtiNeighborhood.h"

#include <mutex>

namespace itk
{

/** \class TensorFitImageFilter
 * \brief Fits diffusion tensors to a diffusion-weighted scan, by weighted least squares.
 *
 * The input is a VectorImage of any scalar type, with a component for each volume, in 2D or 3D. It and its gradients
 * are given as to DiffusionTensor3DReconstructionImageFilter, or with a b-value for each volume. The tensors are in the
 * unit of 1/b, and carry their frame to this module's filters and writer.
 *
 * Samples that are not positive and finite are left out. Voxels that cannot be fitted, or lie outside the mask, are
 * zero. The filter streams. Where it computes the whole image at once, it warns if the anatomy contradicts the frame,
 * or if the table seems not to be the scan's.
 *
 * \ingroup JeffreysDTI
 */
template <typename TInputImage,
          typename TOutputImage = Image<DiffusionTensor3D<float>, TInputImage::ImageDimension>,
          typename TMaskImage = Image<unsigned char, TInputImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT TensorFitImageFilter : public ImageToImageFilter<TInputImage, TOutputImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(TensorFitImageFilter);

  using Self = TensorFitImageFilter;
  using Superclass = ImageToImageFilter<TInputImage, TOutputImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  using MaskImageType = TMaskImage;
  using RegionType = typename TOutputImage::RegionType;
  using GradientDirectionContainerType = jdti::core::GradientContainer;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(TensorFitImageFilter);

  /** The b-value is that of the longest gradient, and the others' go as their squared lengths. */
  void
  SetGradientImage(const GradientDirectionContainerType * gradients, const TInputImage * image)
  {
    m_Gradients = gradients;
    this->SetInput(image);
    this->Modified();
  }
  itkSetMacro(BValue, double);
  itkGetConstMacro(BValue, double);

  /** In place of those two, with SetInput(). */
  void
  SetGradientTable(const jdti::GradientTable & table)
  {
    m_Gradients = nullptr;
    m_Table = table;
    this->Modified();
  }

  /** Only the shells up to this are fitted. The default, 0, is all. */
  itkSetMacro(MaxB, double);
  itkGetConstMacro(MaxB, double);

  /** The axes of the gradients, and so of the tensors: FSL for those of a .bvec file. By default they are in the
   * measurement frame of an input that came from a NRRD file, or else in LPS, and the tensors are in LPS. */
  void
  SetFrame(jdti::Frame frame)
  {
    jdti::core::LetFramesTravel(this->GetOutput());
    jdti::core::Change(*this, m_Frame, frame);
  }
  jdti::Frame
  GetFrame() const
  {
    return m_Frame.value_or(jdti::Frame::LPS);
  }

  /** Optional: any scalar type, on the input's grid. */
  itkSetInputMacro(MaskImage, MaskImageType);
  itkGetInputMacro(MaskImage, MaskImageType);

  /** Those of the last region that had some signal, but too few samples or a wild fit. */
  SizeValueType
  GetNumberOfFailedVoxels() const
  {
    return m_Counts.failed;
  }

protected:
  TensorFitImageFilter()
  {
    this->AddOptionalInputName("MaskImage");
    this->DynamicMultiThreadingOn();
  }
  ~TensorFitImageFilter() override = default;

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    if (m_Gradients ? !(m_BValue > 0) : m_Table.bValues.empty())
    {
      itkExceptionMacro(<< "call SetGradientImage() and SetBValue(), or SetGradientTable()");
    }
  }

  void
  VerifyInputInformation() const override
  {
    jdti::core::RequireSameGrid(*this, *this->GetInput(), this->GetMaskImage(), "MaskImage");
  }

  void
  GenerateOutputInformation() override
  {
    using namespace jdti::core;
    Superclass::GenerateOutputInformation();
    SetFrameOf(*this->GetOutput(), this->GetFrame(), FrameToRAS(this->GetFrame(), GridOf(*this->GetInput())));
  }

  void
  GenerateInputRequestedRegion() override
  {
    using namespace jdti::core;
    Superclass::GenerateInputRequestedRegion();
    RequestMask(this->GetMaskImage(),
                GridOf(*this->GetInput()),
                BoxOf(this->GetOutput()->GetRequestedRegion(), *this->GetOutput()));
  }

  void
  GenerateData() override
  {
    using namespace jdti::core;
    this->AllocateOutputs();
    const Grid grid = GridOf(*this->GetInput());
    const Box  requested = BoxOf(this->GetOutput()->GetRequestedRegion(), *this->GetOutput());
    const bool whole = SizeOf(requested) == grid.size;
    m_Mask = MaskOfFilter(*this, requested[2].begin == 0);
    m_Counts = {};
    WithITKErrors(*this, [&] {
      m_Protocol.emplace(this->Table(),
                         this->GetInput()->GetNumberOfComponentsPerPixel(),
                         m_MaxB > 0 ? std::optional(m_MaxB) : std::nullopt);
      m_Check.reset(whole ? new TableCheck(*m_Protocol, grid.size) : nullptr);
      RunTiles(*this, CutSlabs(requested), [this](const Box & slice) {
        this->DynamicThreadedGenerateData(RegionOf(slice, *this->GetOutput()));
      });
    });
    if (whole)
    {
      this->WarnOfDoubts(grid);
    }
    m_Mask = {};
    m_Check.reset();
  }

  void
  DynamicThreadedGenerateData(const RegionType & region) override
  {
    using namespace jdti::core;
    const TInputImage & input = *this->GetInput();
    const Box           box = BoxOf(region, *this->GetOutput());
    const VolumeView    output = ViewOf(*this->GetOutput());
    const int           volumes = static_cast<int>(input.GetNumberOfComponentsPerPixel());
    using Real = typename TOutputImage::PixelType::ValueType;
    const VolumeView signals = AllocateVolume(ScalarTypeOf<Real>(), box, volumes, Packing::Interleaved);
    ForEachIndex({ { { box[0].begin, box[0].begin + 1 }, box[1], box[2] } }, [&](const Index3 & at) {
      const auto first =
        RegionOf({ { { at[0], at[0] + 1 }, { at[1], at[1] + 1 }, { at[2], at[2] + 1 } } }, input).GetIndex();
      std::copy_n(
        input.GetBufferPointer() + input.ComputeOffset(first) * volumes, box[0].Size() * volumes, signals.At<Real>(at));
    });
    const FitCounts counts = FitTensors(signals, m_Mask, *m_Protocol, output, box, { 1, {} });
    if (m_Check)
    {
      m_Check->Add(signals, m_Mask, box);
    }
    const std::lock_guard lock(m_CountsMutex);
    m_Counts += counts;
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "Gradients: " << (m_Gradients ? m_Gradients->Size() : m_Table.bValues.size()) << '\n';
    os << indent << "BValue: " << m_BValue << '\n';
    os << indent << "MaxB: " << m_MaxB << '\n';
    os << indent << "Frame: " << jdti::core::NameOf(this->GetFrame()) << '\n';
    os << indent << "NumberOfFailedVoxels: " << m_Counts.failed << '\n';
  }

private:
  jdti::GradientTable
  Table() const
  {
    using namespace jdti::core;
    jdti::GradientTable              table = m_Gradients ? TableOf(*m_Gradients, m_BValue) : m_Table;
    std::vector<std::vector<double>> columns;
    if (!m_Frame && ExposeMetaData(this->GetInput()->GetMetaDataDictionary(), "NRRD_measurement frame", columns) &&
        columns.size() == 3)
    {
      const auto column = [&](int i) { return Vector3{ columns[i].at(0), columns[i].at(1), columns[i].at(2) }; };
      return Turned(MatrixTranspose({ column(0), column(1), column(2) }), table);
    }
    return table;
  }

  void
  WarnOfDoubts(const jdti::core::Grid & grid)
  {
    using namespace jdti::core;
    const auto        read = [this](Span) { return TensorInput{ ViewOf(*this->GetOutput()), m_Mask }; };
    const std::string frame = NameOf(this->GetFrame());
    if (const auto doubt = m_Check->Doubt())
    {
      Warn(*this, *doubt);
    }
    if (auto doubt =
          CheckFrame(grid, read, { ThreadCountOf(*this), {} }, FrameToRAS(this->GetFrame(), grid), frame).Doubt(frame))
    {
      doubt->remedy =
        "name the frame of the gradients with SetFrame(), which is FSL for those of a .bvec file; or mend them";
      Warn(*this, *doubt);
    }
  }

  typename GradientDirectionContainerType::ConstPointer m_Gradients;
  double                                                m_BValue{ 0 };
  jdti::GradientTable                                   m_Table;
  double                                                m_MaxB{ 0 };
  std::optional<jdti::Frame>                            m_Frame;

  std::optional<jdti::core::Protocol>     m_Protocol;
  std::unique_ptr<jdti::core::TableCheck> m_Check;
  jdti::core::ConstVolumeView             m_Mask;
  jdti::core::FitCounts                   m_Counts;
  std::mutex                              m_CountsMutex;
};

} // namespace itk

#endif
