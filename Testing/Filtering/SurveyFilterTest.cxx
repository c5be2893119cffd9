#include "Listener.h"
#include "TensorImages.h"
#include "itkJeffreysSmoothingImageFilter.h"

#include <gtest/gtest.h>

namespace jdti::testing
{
namespace
{

using SurveyImage = itk::Image<itk::DiffusionTensor3D<float>, 3>;
using SurveyMask = itk::Image<float, 3>;

class Surveying : public ::testing::Test
{
protected:
  Surveying()
  {
    itk::OutputWindow::SetInstance(listener);
    filter->SetInput(image);
  }
  ~Surveying() override { itk::OutputWindow::SetInstance(nullptr); }

  const Index3 size{ 12, 8, 8 };
  /** Tissue where x is under 4, and then what DIPY writes for nothing. */
  SurveyImage::Pointer image = AwkwardTensors<SurveyImage>(size, [](const Index3 & voxel) -> Tensor {
    return (voxel[0] < 4 ? Eigen::Vector3d(1.5e-3, 5e-4, 4e-4) : Eigen::Vector3d(1e-9, 1e-9, 1e-9)).asDiagonal();
  });
  itk::JeffreysSmoothingImageFilter<SurveyImage, SurveyMask>::Pointer filter =
    itk::JeffreysSmoothingImageFilter<SurveyImage, SurveyMask>::New();
  Listener::Pointer listener = Listener::New();
};

TEST_F(Surveying, NegligibleVoxelsAreBackgroundAndAHighFloorGetsAWarning)
{
  filter->Update();
  EXPECT_NEAR(filter->GetAppliedFloor(), 8e-5, 1e-9);
  EXPECT_NEAR(*core::ViewOf(*filter->GetOutput()).At<float>({ 3, 4, 4 }), 1.5e-3, 1e-8);
  EXPECT_EQ(*core::ViewOf(*filter->GetOutput()).At<float>({ 4, 4, 4 }), 0);
  EXPECT_EQ(listener->text, "");
  filter->SetFloor(1e-3);
  filter->Update();
  EXPECT_NE(listener->text.find("SetFloor(8e-05)"), std::string::npos) << listener->text;
}

TEST_F(Surveying, AMaskMayRingAndRunBackwardsButMustMeetTheData)
{
  core::Grid grid = core::GridOf(*image);
  for (int row = 0; row < 3; ++row)
  {
    grid.origin[row] += 11 * grid.axes[row][0];
    grid.axes[row][0] *= -1;
  }
  const auto mask = SurveyMask::New();
  core::SetGrid(*mask, grid);
  mask->SetRegions(mask->GetLargestPossibleRegion());
  mask->Allocate();
  mask->FillBuffer(-0.1F);
  mask->SetPixel({ { 10, 2, 7 } }, 1);
  filter->SetMaskImage(mask);
  filter->SetFloor(1e-5);
  const auto streamed = Streamed(*filter, 3);
  EXPECT_NEAR(*core::ViewOf(*streamed).At<float>({ 1, 2, 7 }), 1.5e-3, 1e-8);
  EXPECT_EQ(*core::ViewOf(*streamed).At<float>({ 1, 2, 0 }), 0);
  EXPECT_EQ(listener->text, "");

  mask->FillBuffer(0);
  mask->Modified();
  filter->UpdateLargestPossibleRegion();
  EXPECT_NE(listener->text.find("all background"), std::string::npos);
}

} // namespace
} // namespace jdti::testing
