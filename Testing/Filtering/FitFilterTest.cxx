#include "TensorImages.h"
#include "itkDiffusionTensor3DReconstructionImageFilter.h"
#include "itkTensorFitImageFilter.h"

#include <gtest/gtest.h>

namespace
{

using namespace jdti::testing;

template <typename TPixel>
struct SimulatedScan
{
  using Scan = itk::VectorImage<TPixel, 3>;
  using Filter = itk::TensorFitImageFilter<Scan>;

  /** Two shells, given by the gradients' lengths. */
  SimulatedScan()
  {
    const auto like = AwkwardImage<itk::Image<float, 3>>({ 19, 4, 6 });
    scan->CopyInformation(like);
    scan->SetRegions(like->GetLargestPossibleRegion());
    scan->SetNumberOfComponentsPerPixel(15);
    scan->Allocate();
    for (int n = 0; n < 15; ++n)
    {
      const double          z = n / 15.0, across = std::sqrt(1 - z * z);
      const Eigen::Vector3d g = Eigen::Vector3d(across * std::cos(2.4 * n), across * std::sin(2.4 * n), z) *
                                (n == 0 ? 0 : (n % 2 == 0 ? 1 : 0.7));
      gradients->InsertElement(n, vnl_vector_fixed<double, 3>(g.data()));
      for (int i = 0; i < 19 * 4 * 6; ++i)
      {
        scan->GetBufferPointer()[15 * i + n] = static_cast<TPixel>(30000 * std::exp(-1000 * g.dot(Truth(i) * g)));
      }
    }
    filter->SetGradientImage(gradients, scan);
    filter->SetBValue(1000);
  }

  static Tensor
  Truth(int voxel)
  {
    const Tensor turn = Eigen::AngleAxisd(0.01 * voxel, Eigen::Vector3d(2, 1, 2) / 3).toRotationMatrix();
    return turn * Diagonal(1.5e-3, 5e-4, 3e-4) * turn.transpose();
  }

  typename Scan::Pointer                 scan = Scan::New();
  jdti::core::GradientContainer::Pointer gradients = jdti::core::GradientContainer::New();
  typename Filter::Pointer               filter = Filter::New();
};

TEST(FitFilter, TakesWhatTheStockFilterTakesWholeOrStreamed)
{
  SimulatedScan<short> given;
  const auto           stock = itk::DiffusionTensor3DReconstructionImageFilter<short, short, float>::New();
  // The stock filter normalises the gradients in place, so it gets its own.
  stock->SetGradientImage(SimulatedScan<short>().gradients, given.scan);
  const auto mask = AwkwardImage<itk::Image<unsigned char, 3>>({ 19, 4, 6 });
  mask->FillBuffer(1);
  mask->GetBufferPointer()[7] = 0;
  given.filter->SetMaskImage(mask);
  const auto pieces = Streamed(*given.filter, 3);
  given.filter->SetNumberOfWorkUnits(1);
  given.filter->UpdateLargestPossibleRegion();
  const auto whole = jdti::core::ViewOf(*given.filter->GetOutput());
  EXPECT_EQ(WorstDifference(jdti::core::ViewOf(*pieces), whole), 0);
  int voxel = 0;
  ForEachVoxel(whole.box, [&](const Index3 & at) {
    EXPECT_LT((TensorAt(whole, at) - (voxel == 7 ? 0 : 1) * given.Truth(voxel)).norm(), 1e-6);
    ++voxel;
  });
  EXPECT_EQ(given.filter->GetNumberOfFailedVoxels(), 0U);
}

TEST(FitFilter, ItsOutputCarriesItsFrame)
{
  SimulatedScan<float> given;
  given.filter->SetFrame(jdti::Frame::FSL);
  using Image = decltype(given)::Filter::OutputImageType;
  const auto copier = itk::CastImageFilter<Image, Image>::New();
  copier->SetInput(given.filter->GetOutput());
  copier->InPlaceOff();
  copier->Update();
  const Image::Pointer alone = copier->GetOutput();
  alone->DisconnectPipeline();
  EXPECT_EQ(jdti::core::FrameOf(alone), jdti::Frame::FSL);
}

TEST(FitFilter, TurnsGradientsFromAMeasurementFrameAndNamesABadTable)
{
  SimulatedScan<float> given;
  // Its first axis is y.
  itk::EncapsulateMetaData(given.scan->GetMetaDataDictionary(),
                           "NRRD_measurement frame",
                           std::vector<std::vector<double>>{ { 0, 1, 0 }, { 0, 0, 1 }, { 1, 0, 0 } });
  given.filter->Update();
  EXPECT_NEAR(given.filter->GetOutput()->GetBufferPointer()[0](1, 1), 1.5e-3, 1e-8);
  given.filter->SetMaxB(100);
  EXPECT_THROW(given.filter->Update(), itk::ExceptionObject);
  given.filter->SetGradientTable({});
  EXPECT_THROW(given.filter->Update(), itk::ExceptionObject);
}

} // namespace
