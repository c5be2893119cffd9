#include "TensorImages.h"
#include "itkJeffreysDenoisingImageFilter.h"
#include "jdtiPhantom.h"

#include <gtest/gtest.h>

namespace
{
using namespace jdti::core;
using namespace jdti::testing;

template <typename TImage>
class DenoisingFilter : public ::testing::Test
{
protected:
  using Filter = itk::JeffreysDenoisingImageFilter<TImage>;

  const Index3 m_Size{ 19, TImage::ImageDimension == 2 ? 90 : 41, TImage::ImageDimension == 2 ? 1 : 36 };

  typename TImage::Pointer
  Noisy(double snr) const
  {
    auto image = AwkwardImage<TImage>(m_Size);
    DrawPhantom({ m_Size, snr }, ViewOf(*image), {});
    return image;
  }
};

using ImageTypes = ::testing::Types<itk::Image<itk::DiffusionTensor3D<float>, 3>,
                                    itk::Image<itk::SymmetricSecondRankTensor<double, 3>, 2>>;
TYPED_TEST_SUITE(DenoisingFilter, ImageTypes);

TYPED_TEST(DenoisingFilter, MatchesTheKernelAndStreamsOnceFloorAndNoiseAreGiven)
{
  const auto image = this->Noisy(8);
  const auto mask = AwkwardImage<typename TestFixture::Filter::MaskImageType>(this->m_Size);
  for (Index i = 0; i < VoxelCount(WholeBox(this->m_Size)); ++i)
  {
    mask->GetBufferPointer()[i] = i % 37 == 0 ? 0 : 1;
  }
  const StreamingSource<TypeParam> source(image);
  const auto                       filter = TestFixture::Filter::New();
  filter->SetInput(source.monitor->GetOutput());
  filter->SetMaskImage(mask);
  filter->SetStrength(1.3);
  filter->GetMultiThreader()->SetMaximumNumberOfThreads(5);
  filter->SetNumberOfWorkUnits(5);

  const TensorInput unfloored{ ViewOf(*image), MaskViewOf(mask.GetPointer()) };
  const TensorInput input{ unfloored.tensors, unfloored.mask, AutomaticFloor(unfloored.tensors, unfloored.mask) };
  const VolumeView  expected = AllocateVolume(input.tensors.type, input.tensors.box, 6, Packing::Planar);
  const auto        report = DenoiseTensors(input, { this->m_Size, { 1.5, 2, 2.5 }, 1.3 }, expected, expected.box, {});
  EXPECT_EQ(WorstDifference(ViewOf(*Streamed(*filter, 1)), expected), 0);
  EXPECT_EQ(filter->GetAppliedNoiseLevel(), report.noiseLevel);
  EXPECT_EQ(filter->GetNumberOfRaisedVoxels(), report.counts.raised);

  filter->SetFloor(input.floor);
  EXPECT_EQ(WorstDifference(ViewOf(*Streamed(*filter, 3)), expected), 0);
  EXPECT_EQ(filter->GetInput()->GetRequestedRegion(), image->GetLargestPossibleRegion());

  filter->SetNoiseLevel(report.noiseLevel);
  filter->SetNumberOfWorkUnits(1);
  source.monitor->Modified();
  EXPECT_EQ(WorstDifference(ViewOf(*Streamed(*filter, 4)), expected), 0);
  EXPECT_GE(source.monitor->GetOutputRequestedRegions().size(), 3U);
  EXPECT_NE(filter->GetInput()->GetRequestedRegion(), image->GetLargestPossibleRegion());
}

TYPED_TEST(DenoisingFilter, FindsTheNoiseAgainWhenThePixelsChange)
{
  const auto image = this->Noisy(10);
  const auto filter = TestFixture::Filter::New();
  filter->SetInput(image);
  filter->Update();
  const double first = filter->GetAppliedNoiseLevel();
  DrawPhantom({ this->m_Size, 40 }, ViewOf(*image), {});
  image->Modified();
  filter->Update();
  EXPECT_LT(filter->GetAppliedNoiseLevel(), 0.5 * first);

  std::ostringstream text;
  filter->Print(text);
  EXPECT_NE(text.str().find("AutomaticNoiseLevel: On (needs the whole input"), std::string::npos);
}

TYPED_TEST(DenoisingFilter, RefusesBadParametersAndHonorsAbort)
{
  const auto filter = TestFixture::Filter::New();
  filter->SetInput(this->Noisy(20));
  filter->SetStrength(-1);
  EXPECT_THROW(filter->Update(), itk::ExceptionObject);
  filter->SetStrength(1);
  filter->SetNoiseLevel(NAN);
  EXPECT_THROW(filter->Update(), itk::ExceptionObject);

  filter->AutomaticNoiseLevelOn();
  // ITK reports progress only from the calling thread, which may get no tile if there are others.
  filter->SetNumberOfWorkUnits(1);
  filter->AddObserver(itk::ProgressEvent(), [&](const itk::EventObject &) { filter->AbortGenerateDataOn(); });
  EXPECT_THROW(filter->Update(), itk::ProcessAborted);
}

} // namespace
