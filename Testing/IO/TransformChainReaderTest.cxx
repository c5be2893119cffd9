#include "ScratchFolder.h"
#include "itkAffineTransform.h"
#include "itkDiffusionTensor3D.h"
#include "itkJeffreysResampleImageFilter.h"
#include "itkTransformChainReader.h"

namespace
{
using Volume = itk::Image<itk::DiffusionTensor3D<float>, 3>;
using Point = itk::Point<double, 3>;

class TransformChainReader : public ScratchFolder
{
protected:
  /** A header is all that is read. */
  std::string
  SaveGrid(const std::string & name, const std::string & spacing) const
  {
    return Save(name,
                "ObjectType = Image\nNDims = 3\nDimSize = 5 5 5\nElementSpacing = " + spacing +
                  "\nElementType = MET_UCHAR\nElementDataFile = LOCAL\n" + std::string(125, '\0'));
  }

  itk::TransformChainReader::Pointer reader = itk::TransformChainReader::New();
};

TEST_F(TransformChainReader, JoinsToolsInTheOrderGiven)
{
  reader->AddFileName("mrtrix:" + Save("turn.txt", "0 -1 0 0\n1 0 0 0\n0 0 1 0\n"));
  reader->AddFileName("fsl:" + Save("shift.mat", "1 0 0 3\n0 1 0 2\n0 0 1 0\n0 0 0 1\n") +
                      ",reference=" + SaveGrid("t1.mha", "1 1 1"));
  EXPECT_THROW(reader->Read(), itk::ExceptionObject);
  reader->SetMovingFileName(SaveGrid("dti.mha", "2 2 2"));
  // (1, 2, 3) turns to (-2, 1, 3), which FSL calls (6, 1, 3). That comes from (3, -1, 3), and FSL counts x back from 8.
  for (const auto & transform :
       { reader->Read(), itk::TransformChainReader::TransformType::ConstPointer(reader->Read()->Clone()) })
  {
    EXPECT_LT(transform->TransformPoint(Point({ 1, 2, 3 })).EuclideanDistanceTo(Point({ 5, -1, 3 })), 1e-12);
    EXPECT_TRUE(transform->IsLinear());
  }
}

TEST_F(TransformChainReader, TurnsTensorsInTheFilterAsITKsOwnTransformDoes)
{
  const auto image = Volume::New();
  image->SetRegions(Volume::SizeType::Filled(9));
  image->SetOrigin(Point(-4.0));
  image->Allocate();
  for (int i = 0; i < 9 * 9 * 9; ++i)
  {
    const float components[] = { 3 + static_cast<float>(i % 7), 0.5F, 0, 1, 0, 1 };
    image->GetBufferPointer()[i] = components;
  }
  const auto own = itk::AffineTransform<double, 3>::New();
  own->SetMatrix(itk::Matrix<double, 3, 3>(
    vnl_matrix<double>(std::array{ 0.8, -0.6, 0.0, 0.6, 0.8, 0.0, 0.0, 0.0, 1.0 }.data(), 3, 3)));
  reader->AddFileName("niftyreg:" + Save("turn.txt", "0.8 -0.6 0 0\n0.6 0.8 0 0\n0 0 1 0\n0 0 0 1\n"));

  const auto centre = [&](const itk::Transform<double, 3, 3> * transform, jdti::Interpolation interpolation) {
    const auto filter = itk::JeffreysResampleImageFilter<Volume>::New();
    filter->SetInput(image);
    filter->SetTransform(transform);
    filter->SetInterpolation(interpolation);
    filter->Update();
    return filter->GetOutput()->GetPixel({ 5, 4, 4 });
  };
  const auto cubic = centre(reader->Read(), jdti::Interpolation::Cubic);
  for (unsigned c = 0; c < 6; ++c)
  {
    EXPECT_NEAR(cubic[c], centre(own, jdti::Interpolation::Cubic)[c], 1e-5);
  }
  EXPECT_GT(std::abs(cubic.GetTrace() - centre(own, jdti::Interpolation::Linear).GetTrace()), 0.01);
  EXPECT_NEAR(centre(own, jdti::Interpolation::Nearest).GetTrace(), image->GetPixel({ 5, 5, 4 }).GetTrace(), 1e-5);
}

} // namespace
