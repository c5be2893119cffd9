#include "TensorImages.h"
#include "VoxelValues.h"
#include "itkRGBPixel.h"
#include "itkTensorMetricsImageFilter.h"

#include <gtest/gtest.h>

namespace
{

using namespace jdti;
using namespace jdti::testing;
using core::ViewOf;
using Image = itk::Image<itk::DiffusionTensor3D<float>, 3>;
using Filter = itk::TensorMetricsImageFilter<Image>;

TEST(MetricsFilter, GivesITKsOwnFAWholeOrStreamed)
{
  RandomTensors random(1);
  const Index3  size{ 9, 5, 6 };
  const auto    image = AwkwardTensors<Image>(size, [&](const Index3 &) { return random.Next(); });
  const auto    mask = AwkwardImage<Filter::MaskImageType>(size);
  mask->FillBuffer(1);
  mask->GetBufferPointer()[7] = 0;

  auto whole = Filter::New();
  whole->SetInput(image);
  whole->SetMaskImage(mask);
  whole->SetNumberOfWorkUnits(1);
  whole->Update();
  for (int i = 0; i < 9 * 5 * 6; ++i)
  {
    const double expected = i == 7 ? 0 : image->GetBufferPointer()[i].GetFractionalAnisotropy();
    EXPECT_NEAR(whole->GetOutput()->GetBufferPointer()[i], expected, 1e-4);
  }

  const StreamingSource<Image> source(image);
  auto                         pieces = Filter::New();
  pieces->SetInput(source.monitor->GetOutput());
  pieces->SetMaskImage(mask);
  pieces->SetNumberOfWorkUnits(5);
  pieces->SetFloor(0);
  EXPECT_TRUE(SameValues(ViewOf(*Streamed(*pieces, 3)), ViewOf(*whole->GetOutput())));
  EXPECT_TRUE(source.monitor->VerifyInputFilterExecutedStreaming(3));
}

TEST(MetricsFilter, ColoursByTheFrame)
{
  using Slice = itk::Image<itk::SymmetricSecondRankTensor<double, 3>, 2>;
  auto filter = itk::TensorMetricsImageFilter<Slice, itk::Image<itk::RGBPixel<float>, 2>>::New();
  filter->SetInput(AwkwardTensors<Slice>({ 2, 2, 1 }, [](const Index3 &) { return Diagonal(1, 0, 0); }));
  filter->SetMeasure(Measure::ColorFA);
  filter->Update();
  EXPECT_LT((ValuesAt(ViewOf(*filter->GetOutput()), {}) - Eigen::Vector3d(1, 0, 0)).norm(), 1e-6);
  filter->SetFrame(Frame::Voxel);
  filter->Update();
  EXPECT_LT((ValuesAt(ViewOf(*filter->GetOutput()), {}) - Eigen::Vector3d(std::cos(0.4), std::sin(0.4), 0)).norm(),
            1e-6);
}

TEST(MetricsFilter, RefusesWrongSettings)
{
  auto filter = Filter::New();
  filter->SetInput(AwkwardTensors<Image>({ 2, 2, 2 }, [](const Index3 &) { return Diagonal(1, 1, 1); }));
  filter->SetMeasure(Measure::V1);
  EXPECT_THROW(filter->Update(), itk::ExceptionObject);
  filter->SetMeasure(Measure::MD);
  filter->SetFloor(-1);
  EXPECT_THROW(filter->Update(), itk::ExceptionObject);
  filter->SetFloor(0);
  filter->SetMaskImage(AwkwardImage<Filter::MaskImageType>({ 3, 2, 2 }));
  EXPECT_THROW(filter->Update(), itk::ExceptionObject);
}

} // namespace
