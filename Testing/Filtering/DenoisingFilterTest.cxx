#include "TensorImages.h"
#include "itkJeffreysDenoisingImageFilter.h"
#include "WholePhantom.h"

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

  /** Neighbours along x share their noise, so that the level is not the whole model. */
  typename TImage::Pointer
  Correlated(double snr) const
  {
    const VolumeView white = MakePhantom({ m_Size, snr });
    return AwkwardTensors<TImage>(m_Size, [&](const Index3 & v) -> Tensor {
      const Tensor own = TensorAt(white, v), next = TensorAt(white, { std::min(v[0] + 1, m_Size[0] - 1), v[1], v[2] });
      return own.isZero(0) || next.isZero(0) ? own : (own + next) / 2;
    });
  }
};

using DenoisedTypes = ::testing::Types<itk::Image<itk::DiffusionTensor3D<float>, 3>,
                                       itk::Image<itk::SymmetricSecondRankTensor<double, 3>, 2>>;
TYPED_TEST_SUITE(DenoisingFilter, DenoisedTypes);

TYPED_TEST(DenoisingFilter, MatchesTheKernelAndStreamsOnceFloorAndNoiseAreGiven)
{
  const auto image = this->Correlated(6);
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
  const TensorInput input{ unfloored.tensors,
                           unfloored.mask,
                           AutomaticLimits(unfloored.tensors, unfloored.mask).floor };
  const VolumeView  expected = AllocateVolume(input.tensors.type, input.tensors.box, 6, Packing::Planar);
  NoiseSurvey       survey(this->m_Size);
  survey.Add(input, expected.box, {});
  const NoiseModel   model = survey.Model();
  const ScreenCounts counts =
    DenoiseTensors(input, { this->m_Size, { 1.5, 2, 2.5 }, 1.3, {}, model }, expected, expected.box, {});
  EXPECT_EQ(WorstDifference(ViewOf(*Streamed(*filter, 1)), expected), 0);
  EXPECT_EQ(filter->GetAppliedNoiseLevel(), model.level);
  EXPECT_EQ(filter->GetNumberOfRaisedVoxels(), counts.raised);

  filter->SetFloor(input.limits.floor);
  EXPECT_EQ(WorstDifference(ViewOf(*Streamed(*filter, 3)), expected), 0);
  EXPECT_EQ(filter->GetInput()->GetRequestedRegion(), image->GetLargestPossibleRegion());

  filter->SetNoiseLevel(model.level);
  filter->SetNumberOfWorkUnits(1);
  source.monitor->Modified();
  EXPECT_EQ(WorstDifference(ViewOf(*Streamed(*filter, 4)), expected), 0);
  EXPECT_GE(source.monitor->GetOutputRequestedRegions().size(), 3U);
  for (const auto & region : source.monitor->GetOutputRequestedRegions())
  {
    EXPECT_NE(region, image->GetLargestPossibleRegion());
  }
  EXPECT_GT(filter->GetAppliedNoiseModel().detail, 0.5);
  const auto withSurvey = source.monitor->GetNumberOfUpdates();
  EXPECT_LE(withSurvey, 10U);

  filter->SetNoiseModel(model);
  source.monitor->Modified();
  EXPECT_EQ(WorstDifference(ViewOf(*Streamed(*filter, 4)), expected), 0);
  EXPECT_EQ(source.monitor->GetNumberOfUpdates(), 4U);
}

TYPED_TEST(DenoisingFilter, MeasuresTheNoiseFromTheScan)
{
  // With the directions of an icosahedron, twice, the variance of each anisotropic component is 7.5 times that of a
  // logarithm, over 12 b^2. A uniform noise has a variance of a third of its bound's square.
  GradientTable gradients{ { 0, 0 }, { {}, {} } };
  for (int n = 0; n < 12; ++n)
  {
    Vector3 direction{};
    direction[n % 3] = 0.5257311;
    direction[(n + 1) % 3] = n / 3 % 2 == 0 ? 0.8506508 : -0.8506508;
    gradients.bValues.push_back(1000);
    gradients.directions.push_back(direction);
  }
  const double expected = std::sqrt(7.5 / 12) * 0.03 / std::sqrt(3) / std::exp(-0.8) / 0.8;

  using Dwi = typename TestFixture::Filter::DwiImageType;
  const auto image = this->Noisy(20);
  const auto dwi = Dwi::New();
  dwi->CopyInformation(image);
  dwi->SetRegions(image->GetLargestPossibleRegion());
  dwi->SetNumberOfComponentsPerPixel(14);
  dwi->Allocate();
  RandomTensors random(1);
  for (Index i = 0; i < 14 * VoxelCount(WholeBox(this->m_Size)); ++i)
  {
    dwi->GetBufferPointer()[i] = static_cast<float>(std::exp(i % 14 < 2 ? 0 : -0.8) + random.Uniform(-0.03, 0.03));
  }
  const auto filter = TestFixture::Filter::New();
  filter->SetInput(image);
  filter->SetDwi(dwi);
  EXPECT_THROW(filter->Update(), itk::ExceptionObject);
  filter->SetGradientTable(gradients);
  filter->Update();
  EXPECT_TRUE(filter->GetAppliedNoiseModel().fromScan);
  EXPECT_NEAR(filter->GetAppliedNoiseLevel() / expected, 1, 0.12);

  dwi->SetSpacing(2 * dwi->GetSpacing()[0]);
  EXPECT_THROW(filter->Update(), itk::ExceptionObject);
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
