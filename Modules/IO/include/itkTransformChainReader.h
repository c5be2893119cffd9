#ifndef itkTransformChainReader_h
#define itkTransformChainReader_h

#include "jdtiChainOfTransform.h"
#include "jdtiImageView.h"
#include "jdtiPipelineHeader.h"
#include "jdtiTransformFile.h"

namespace itk
{

/** \class TransformChainReader
 * \brief Reads the transforms of ANTs, 3D Slicer, FSL, MRtrix, FreeSurfer, AFNI and NiftyReg as one ITK transform.
 *
 * Each file is spelt as for `jdti resample --transform`, such as "warp.nii.gz", "fsl:dti_to_t1.mat" or "[a.mat,1]". A
 * point of the reference passes through them in the order that they were added.
 *
 * The result takes points in LPS millimetres from the reference to the moving image, for JeffreysResampleImageFilter or
 * the stock ResampleImageFilter. It gives NaN where a field does not reach. It has no parameters to change or to write.
 *
 * \ingroup JeffreysDTI
 */
class TransformChainReader : public Object
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(TransformChainReader);

  using Self = TransformChainReader;
  using Superclass = Object;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;
  using TransformType = Transform<double, 3, 3>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(TransformChainReader);

  void
  AddFileName(const std::string & name)
  {
    m_FileNames.push_back(name);
    this->Modified();
  }

  /** The images that were registered, or any on their grids. FSL's and AFNI's transforms need them, and so do ITK's
   * between NRRD files whose unit is not the millimetre. */
  itkSetStringMacro(MovingFileName);
  itkGetStringMacro(MovingFileName);
  itkSetStringMacro(ReferenceFileName);
  itkGetStringMacro(ReferenceFileName);

  /** Reads the files anew. The result does not need this reader. */
  TransformType::ConstPointer
  Read() const
  {
    using namespace jdti::core;
    const auto imageOf = [](const std::string & name) {
      return name.empty() ? std::nullopt : std::optional(RegisteredImageOf(name));
    };
    TransformsRead read;
    WithITKErrors(*this,
                  [&] { read = ReadTransforms(m_FileNames, imageOf(m_MovingFileName), imageOf(m_ReferenceFileName)); });
    for (const Advice & doubt : read.warnings)
    {
      itkWarningMacro(<< doubt.Worded(FrontEnd::ITK));
    }
    return TransformOf(std::move(read.chain));
  }

protected:
  TransformChainReader() = default;
  ~TransformChainReader() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    for (const std::string & name : m_FileNames)
    {
      os << indent << "FileName: " << name << '\n';
    }
    os << indent << "MovingFileName: " << m_MovingFileName << '\n';
    os << indent << "ReferenceFileName: " << m_ReferenceFileName << '\n';
  }

private:
  std::vector<std::string> m_FileNames;
  std::string              m_MovingFileName;
  std::string              m_ReferenceFileName;
};

} // namespace itk

#endif
