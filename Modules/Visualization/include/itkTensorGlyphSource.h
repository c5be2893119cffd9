#ifndef itkTensorGlyphSource_h
#define itkTensorGlyphSource_h

#include "itkImage.h"
#include "jdtiFrame.h"
#include "jdtiGlyphs.h"
#include "jdtiImageFrame.h"
#include "jdtiImageView.h"

namespace itk
{

/** \class TensorGlyphSource
 * \brief Turns an ITK tensor image into VTK glyphs, in ITK's physical space.
 *
 * Pixels are DiffusionTensor3D or SymmetricSecondRankTensor of 3x3 floats or doubles, in 2D or 3D. Voxels that are
 * zero, not finite, or without a positive eigenvalue get no glyph. The size comes from the whole image, in any unit,
 * so every region of it is drawn at one scale.
 *
 * Each Make function updates the input and returns new VTK objects, which keep no reference to the image.
 *
 * \ingroup JeffreysDTI
 */
template <typename TImage>
class ITK_TEMPLATE_EXPORT TensorGlyphSource : public Object
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(TensorGlyphSource);

  using Self = TensorGlyphSource;
  using Superclass = Object;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  using RegionType = typename TImage::RegionType;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(TensorGlyphSource);

  itkSetConstObjectMacro(Input, TImage);
  itkGetConstObjectMacro(Input, TImage);

  /** The axes of the components. The default is the frame that travels with the image from TensorImageFileReader, or
   * else LPS. */
  jdtiSetGetFrameMacro();

  /** The voxels to draw, such as one slice. An empty region, the default, draws all. */
  itkSetMacro(Region, RegionType);
  itkGetConstReferenceMacro(Region, RegionType);

  void
  SetStyle(const jdti::GlyphStyle & style)
  {
    m_Style = style;
    this->Modified();
  }
  itkGetConstReferenceMacro(Style, jdti::GlyphStyle);

  /** One point a glyph, with the arrays Tensor (9 values, LPS), FA, MD, Color, Orientation (a quaternion) and Radii. */
  vtkSmartPointer<vtkPolyData>
  MakePoints() const
  {
    using namespace jdti::core;
    if (!m_Input)
    {
      itkExceptionMacro(<< "Input is not set");
    }
    auto & input = const_cast<TImage &>(*m_Input);
    input.UpdateOutputInformation();
    input.SetRequestedRegionToLargestPossibleRegion();
    input.Update();

    const Grid grid = GridOf(input);
    const Box  whole = WholeBox(grid.size);
    const Box  region = m_Region.GetNumberOfPixels() > 0 ? BoxOf(m_Region, input) : whole;
    if (!Contains(whole, region))
    {
      itkExceptionMacro(<< "Region reaches outside the image");
    }
    try
    {
      TensorField field;
      field.input.tensors = ViewOf(*m_Input);
      field.grid = grid;
      field.componentsToRAS = ComponentsToRAS(*this->GetInput(), m_Frame);
      const GlyphScale scale{ Survey(field, whole, {}).diffusivity, CellOf(grid, region) };
      return MakeGlyphPoints(field, region, m_Style, scale, OtherWorld);
    }
    catch (const std::invalid_argument & error)
    {
      itkExceptionMacro(<< error.what());
    }
  }

  /** Ready for a renderer. It draws instances of a few meshes. */
  vtkSmartPointer<vtkActor>
  MakeActor() const
  {
    const auto points = this->MakePoints();
    return jdti::core::MakeGlyphActor(points, m_Style.shape, jdti::core::GlyphDetail(points->GetNumberOfPoints()));
  }

  /** The same glyphs as plain triangles or lines, for files and filters. It takes far more memory. */
  vtkSmartPointer<vtkPolyData>
  MakeSurface() const
  {
    const auto points = this->MakePoints();
    return jdti::core::MakeGlyphSurface(points, m_Style.shape, jdti::core::GlyphDetail(points->GetNumberOfPoints()));
  }

protected:
  TensorGlyphSource() = default;
  ~TensorGlyphSource() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "Frame: " << jdti::core::NameOf(this->GetFrame()) << '\n';
    os << indent << "Region: " << m_Region;
    os << indent << "Style: shape " << static_cast<int>(m_Style.shape) << ", color " << m_Style.color << ", size "
       << m_Style.size << ", minimum FA " << m_Style.minimumFA << '\n';
  }

private:
  typename TImage::ConstPointer m_Input;
  std::optional<jdti::Frame>    m_Frame;
  RegionType                    m_Region;
  jdti::GlyphStyle              m_Style;
};

} // namespace itk

#endif
