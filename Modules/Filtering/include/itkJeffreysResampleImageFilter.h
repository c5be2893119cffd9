#ifndef itkJeffreysResampleImageFilter_h
#define itkJeffreysResampleImageFilter_h

#include "itkDataObjectDecorator.h"
#include "itkImage.h"
#include "itkJeffreysImageFilterBase.h"
#include "jdtiChainOfTransform.h"
#include "jdtiResampling.h"
#include "jdtiImageAnatomy.h"

namespace itk
{

/** \class JeffreysResampleImageFilter
 * \brief Moves tensors to another grid through a transform, and turns them with the tissue.
 *
 * Each output voxel is the Jeffreys centroid of the input about the point that the transform takes it to. The weights
 * widen where the output is the coarser. A voxel is foreground where at least half of its linear weight is. The
 * centroid is then reoriented (Alexander, Pierpaoli, Basser and Gee 2001), and given in the output's frame.
 *
 * The output has the grid of the reference image, or else the input's; OutputSpacing then cuts that grid anew. Size,
 * OutputOrigin and OutputDirection each replace that part of it. It starts at index 0. Given a floor and a linear
 * transform, the filter asks only for the input that it needs.
 *
 * \sa TransformChainReader for the transforms of FSL, MRtrix and other tools.
 * \sa JeffreysImageFilterBase for the mask, which is on the input's grid, and the floor.
 * \ingroup JeffreysDTI
 */
template <typename TImage, typename TMaskImage = Image<unsigned char, TImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT JeffreysResampleImageFilter : public JeffreysImageFilterBase<TImage, TMaskImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(JeffreysResampleImageFilter);

  using Self = JeffreysResampleImageFilter;
  using Superclass = JeffreysImageFilterBase<TImage, TMaskImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  static constexpr unsigned int ImageDimension = TImage::ImageDimension;
  using TransformType = Transform<double, ImageDimension, ImageDimension>;
  using ReferenceImageType = ImageBase<ImageDimension>;
  using SpacingType = typename TImage::SpacingType;
  using SizeType = typename TImage::SizeType;
  using OriginPointType = typename TImage::PointType;
  using DirectionType = typename TImage::DirectionType;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(JeffreysResampleImageFilter);

  /** Takes points of the output to points of the input, as for ResampleImageFilter. The default is the identity. A
   * DisplacementFieldTransform is interpolated linearly, whatever its own interpolator. */
  itkSetGetDecoratedObjectInputMacro(Transform, TransformType);

  /** Any image; only its grid is used. */
  itkSetInputMacro(ReferenceImage, ReferenceImageType);
  itkGetInputMacro(ReferenceImage, ReferenceImageType);

  /** The grid keeps its axes and its first corner, and has enough voxels to cover what it did. The default, all zero,
   * leaves it alone. With a Size, only the spacing changes. */
  itkSetMacro(OutputSpacing, SpacingType);
  itkGetConstReferenceMacro(OutputSpacing, SpacingType);

  /** As in ResampleImageFilter. The defaults, which are all zero and for the origin NaN, leave the grid alone. */
  itkSetMacro(Size, SizeType);
  itkGetConstReferenceMacro(Size, SizeType);
  itkSetMacro(OutputOrigin, OriginPointType);
  itkGetConstReferenceMacro(OutputOrigin, OriginPointType);
  itkSetMacro(OutputDirection, DirectionType);
  itkGetConstReferenceMacro(OutputDirection, DirectionType);

  /** Sets those four. */
  void
  SetOutputParametersFromImage(const ReferenceImageType * image)
  {
    OriginPointType first;
    image->TransformIndexToPhysicalPoint(image->GetLargestPossibleRegion().GetIndex(), first);
    this->SetSize(image->GetLargestPossibleRegion().GetSize());
    this->SetOutputSpacing(image->GetSpacing());
    this->SetOutputOrigin(first);
    this->SetOutputDirection(image->GetDirection());
  }

  /** On by default, so that setting a reference is enough. */
  itkSetMacro(UseReferenceImage, bool);
  itkGetConstMacro(UseReferenceImage, bool);
  itkBooleanMacro(UseReferenceImage);

  /** The axes of the components, in the input and in the output alike. The default is the frame that travels with the
   * image from TensorImageFileReader, or else LPS. An ANTs file read with the stock ImageFileReader is in the Voxel
   * frame. */
  jdtiSetGetFrameMacro();

  /** The default is PrincipalDirections. */
  itkSetEnumMacro(Reorientation, jdti::Reorientation);
  itkGetEnumMacro(Reorientation, jdti::Reorientation);

  /** The default is Linear. Cubic keeps far more anisotropy. */
  itkSetEnumMacro(Interpolation, jdti::Interpolation);
  itkGetEnumMacro(Interpolation, jdti::Interpolation);

  /** On by default. Off keeps the weights from widening at any spacing. */
  itkSetMacro(Antialias, bool);
  itkGetConstMacro(Antialias, bool);
  itkBooleanMacro(Antialias);

protected:
  JeffreysResampleImageFilter()
  {
    m_OutputSpacing.Fill(0);
    m_OutputOrigin.Fill(NAN);
    m_OutputDirection.Fill(0);
    this->AddOptionalInputName("Transform");
    this->AddOptionalInputName("ReferenceImage");
  }
  ~JeffreysResampleImageFilter() override = default;

  jdti::core::Box
  Reach(const jdti::core::Box & outputs) const override
  {
    jdti::core::Box reach;
    jdti::core::WithITKErrors(*this, [&] { reach = this->CurrentResampling().Reach(outputs); });
    // Not every source can give an empty region.
    return VoxelCount(reach) > 0 ? reach : jdti::core::WholeBox({ 1, 1, 1 });
  }

  std::vector<jdti::core::Box>
  Tiles(const jdti::core::Box & outputs, unsigned) const override
  {
    return jdti::core::CutBox(outputs, { outputs[0].Size() + 1, 48, 16 });
  }

  bool
  MovesTissue() const override
  {
    return this->GetTransform() != nullptr;
  }

  void
  BeforeThreadedGenerateData() override
  {
    m_Resampling = this->CurrentResampling();
    jdti::core::DoubtAssumedFrame(
      *this, m_Frame, { jdti::core::ViewOf(*this->GetInput()), jdti::core::MaskOfFilter(*this, false) });
    // The pieces of a streamed update warn once.
    const TImage & output = *this->GetOutput();
    if (output.GetRequestedRegion().IsInside(output.GetLargestPossibleRegion().GetIndex()) &&
        m_Resampling.Meets(this->ScreenedInput(), true))
    {
      jdti::core::Warn(*this, jdti::core::ShowsBeyondWarp());
    }
  }

  jdti::core::ScreenCounts
  ComputeTile(const jdti::core::TensorInput & input, const jdti::core::Box & tile) override
  {
    using namespace jdti::core;
    TImage & output = *this->GetOutput();
    ResampleTensors(input, m_Resampling, ViewOf(output), tile, { 1, {} });
    // The reaches of tiles overlap, so the first counts for all.
    const Box all = BoxOf(output.GetRequestedRegion(), output);
    return tile[1].begin == all[1].begin && tile[2].begin == all[2].begin
             ? CountScreened(input, m_Resampling.Reach(all), { 1, {} })
             : ScreenCounts{};
  }

  void
  AfterThreadedGenerateData() override
  {
    m_Resampling = {};
  }

  void
  VerifyPreconditions() const override
  {
    Superclass::VerifyPreconditions();
    const auto valid = [](double spacing) { return spacing > 0 && std::isfinite(spacing); };
    if (this->HasOutputSpacing() && !std::all_of(m_OutputSpacing.Begin(), m_OutputSpacing.End(), valid))
    {
      itkExceptionMacro(<< "OutputSpacing is " << m_OutputSpacing << "; it must be finite and above 0");
    }
  }

  /** The reference may lie anywhere. */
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
    TImage &                   output = *this->GetOutput();
    const ReferenceImageType * reference = m_UseReferenceImage ? this->GetReferenceImage() : nullptr;
    Grid                       grid = reference != nullptr ? GridOf(*reference) : GridOf(*this->GetInput());
    const bool                 sized = m_Size != SizeType{};
    WithITKErrors(*this, [&] {
      const bool recut = this->HasOutputSpacing() && !sized;
      grid = recut ? GridWithSpacing(grid, PerAxis<double, ImageDimension>(m_OutputSpacing, 1)) : grid;
      grid.size = sized ? PerAxis<jdti::core::Index, ImageDimension>(m_Size, 1) : grid.size;
      CheckOutputSize(grid);
    });
    SetGrid(output, grid);
    output.SetSpacing(sized && this->HasOutputSpacing() ? m_OutputSpacing : output.GetSpacing());
    output.SetOrigin(std::isnan(m_OutputOrigin[0]) ? output.GetOrigin() : m_OutputOrigin);
    output.SetDirection(m_OutputDirection.GetVnlMatrix().is_zero() ? output.GetDirection() : m_OutputDirection);
    SetFrameOf(output, this->GetFrame(), FrameToRAS(this->GetFrame(), GridOf(output)));

    output.GetMetaDataDictionary().Erase(ReferenceKey);
    SearchUpstream(reference, [&output](const DataObject & data) {
      const MetaDataDictionary & notes = data.GetMetaDataDictionary();
      const bool                 fromFile = notes.HasKey(HeaderKey) || notes.HasKey("sform_code");
      if (fromFile)
      {
        EncapsulateMetaData(
          output.GetMetaDataDictionary(), ReferenceKey, std::make_shared<const MetaDataDictionary>(notes));
      }
      return fromFile;
    });
  }

  void
  GenerateInputRequestedRegion() override
  {
    Superclass::GenerateInputRequestedRegion();
    auto * reference = const_cast<ReferenceImageType *>(this->GetReferenceImage());
    if (reference != nullptr && reference != this->GetInput() && reference != this->GetMaskImage())
    {
      reference->SetRequestedRegion(jdti::core::RegionOf(jdti::core::WholeBox({ 1, 1, 1 }), *reference));
    }
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "OutputSpacing: " << m_OutputSpacing << '\n';
    os << indent << "Size: " << m_Size << '\n';
    os << indent << "OutputOrigin: " << m_OutputOrigin << '\n';
    os << indent << "OutputDirection: " << m_OutputDirection << '\n';
    os << indent << "UseReferenceImage: " << (m_UseReferenceImage ? "On" : "Off") << '\n';
    os << indent << "Frame: " << jdti::core::NameOf(this->GetFrame()) << '\n';
    os << indent << "Reorientation: " << jdti::core::NameOf(m_Reorientation) << '\n';
    os << indent << "Interpolation: " << jdti::core::NameOf(m_Interpolation) << '\n';
    os << indent << "Antialias: " << (m_Antialias ? "On" : "Off") << '\n';
  }

private:
  bool
  HasOutputSpacing() const
  {
    return std::any_of(m_OutputSpacing.Begin(), m_OutputSpacing.End(), [](double spacing) { return spacing != 0; });
  }

  jdti::core::Resampling
  CurrentResampling() const
  {
    using namespace jdti::core;
    const Grid input = GridOf(*this->GetInput());
    const Grid output = GridOf(*this->GetOutput());
    return { input,
             output,
             ChainOf(this->GetTransform()),
             ComponentsToRAS(*this->GetInput(), m_Frame),
             FrameToRAS(this->GetFrame(), output),
             m_Reorientation,
             m_Antialias,
             m_Interpolation };
  }

  SpacingType                m_OutputSpacing;
  SizeType                   m_Size{};
  OriginPointType            m_OutputOrigin;
  DirectionType              m_OutputDirection;
  bool                       m_UseReferenceImage{ true };
  std::optional<jdti::Frame> m_Frame;
  jdti::Reorientation        m_Reorientation{ jdti::Reorientation::PrincipalDirections };
  jdti::Interpolation        m_Interpolation{ jdti::Interpolation::Linear };
  bool                       m_Antialias{ true };
  jdti::core::Resampling     m_Resampling;
};

} // namespace itk

#endif
