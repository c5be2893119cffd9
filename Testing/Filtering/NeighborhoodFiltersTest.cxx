#include "ReferenceCentroid.h"
#include "TensorImages.h"
#include "itkJeffreysDownsamplingImageFilter.h"
#include "itkJeffreysSmoothingImageFilter.h"

#include <gtest/gtest.h>

namespace
{
using namespace jdti::core;
using namespace jdti::testing;

using Volume = itk::Image<itk::DiffusionTensor3D<float>, 3>;
using Slice = itk::Image<itk::SymmetricSecondRankTensor<double, 3>, 2>;

template <typename TImage>
class NeighborhoodFilters : public ::testing::Test
{
protected:
  using Mask = itk::Image<float, TImage::ImageDimension>;
  using Smoother = itk::JeffreysSmoothingImageFilter<TImage, Mask>;
  using Downsampler = itk::JeffreysDownsamplingImageFilter<TImage, Mask>;

  static constexpr bool   Flat = TImage::ImageDimension == 2;
  static constexpr double Bound = Flat ? 1e-10 : 1e-4;
  const Index3            m_Size{ 23, 41, Flat ? 1 : 14 };

  void
  SetUp() override
  {
    RandomTensors random(1);
    m_Image = AwkwardTensors<TImage>(m_Size, [&](const Index3 &) { return random.Dirty(); });
    m_Mask = AwkwardImage<Mask>(m_Size);
    std::generate_n(m_Mask->GetBufferPointer(), VoxelCount(WholeBox(m_Size)), [&] {
      return 0.25F * static_cast<float>(random.Integer(0, 5));
    });
  }

  /** Against the reference; then streamed, and on one work unit, against that. */
  template <typename TFilter>
  void
  Check(TFilter & filter, const Neighborhood & weights)
  {
    const StreamingSource<TImage> source(m_Image);
    const auto &                  monitor = source.monitor;
    filter.SetInput(monitor->GetOutput());
    filter.SetMaskImage(m_Mask);
    filter.GetMultiThreader()->SetMaximumNumberOfThreads(5);
    filter.SetNumberOfWorkUnits(5);
    const auto whole = Streamed(filter, 1);
    EXPECT_GT(filter.GetNumberOfRaisedVoxels(), 0U);
    EXPECT_GT(filter.GetNumberOfNonFiniteVoxels(), 0U);
    const TensorInput input{ ViewOf(*m_Image), MaskViewOf(m_Mask.GetPointer()), filter.GetAppliedFloor() };
    EXPECT_EQ(input.limits.floor, AutomaticLimits(input.tensors, input.mask).floor);
    EXPECT_LT(WorstDifference(ViewOf(*whole), ReferenceCenters(input, weights)), Bound);

    EXPECT_EQ(WorstDifference(ViewOf(*Streamed(filter, 3)), ViewOf(*whole)), 0);
    EXPECT_EQ(filter.GetInput()->GetBufferedRegion(), m_Image->GetLargestPossibleRegion());

    filter.SetFloor(input.limits.floor);
    filter.SetNumberOfWorkUnits(1);
    monitor->Modified();
    EXPECT_EQ(WorstDifference(ViewOf(*Streamed(filter, 4)), ViewOf(*whole)), 0);
    for (const auto & region : monitor->GetOutputRequestedRegions())
    {
      EXPECT_LT(region.GetNumberOfPixels(), m_Image->GetLargestPossibleRegion().GetNumberOfPixels());
    }
    EXPECT_GE(monitor->GetOutputRequestedRegions().size(), 3U);
  }

  typename TImage::Pointer m_Image;
  typename Mask::Pointer   m_Mask;
};

using ImageTypes = ::testing::Types<Volume, Slice>;
TYPED_TEST_SUITE(NeighborhoodFilters, ImageTypes);

TYPED_TEST(NeighborhoodFilters, SmoothsByTheSmallestSpacingUnlessToldOtherwise)
{
  const Vector3 spacing{ 1.5, 2, 2.5 };
  this->Check(*TestFixture::Smoother::New(), GaussianNeighborhood(this->m_Size, spacing, { 1.5, 1.5, 1.5 }));

  const auto filter = TestFixture::Smoother::New();
  filter->SetRadius(5);
  filter->SetSigma(1.2);
  this->Check(*filter, GaussianNeighborhood(this->m_Size, spacing, { 1.2, 1.2, 1.2 }));
  filter->SetRadius(1);
  filter->AutomaticFloorOn();
  this->Check(*filter, BoxNeighborhood(this->m_Size, { 1, 1, 1 }));
  EXPECT_EQ(filter->GetOutput()->GetLargestPossibleRegion(), this->m_Image->GetLargestPossibleRegion());
}

TYPED_TEST(NeighborhoodFilters, Downsamples)
{
  for (const bool antialias : { false, true })
  {
    const auto filter = TestFixture::Downsampler::New();
    filter->SetAntialias(antialias);
    filter->SetMinimumCoverage(0.5);
    this->Check(*filter, BlockNeighborhood(this->m_Size, { 2, 2, 2 }, antialias, 0.5));
  }
}

TYPED_TEST(NeighborhoodFilters, ADownsampledBlobStaysInPlace)
{
  using Point = typename TypeParam::PointType;
  const auto centreOfMass = [](const TypeParam & image) {
    typename Point::VectorType sum{};
    double                     count = 0;
    for (itk::SizeValueType i = 0; i < image.GetBufferedRegion().GetNumberOfPixels(); ++i)
    {
      Point point;
      image.TransformIndexToPhysicalPoint(image.ComputeIndex(static_cast<itk::OffsetValueType>(i)), point);
      const double weight = image.GetBufferPointer()[i][0] > 0 ? 1 : 0;
      sum += point.GetVectorFromOrigin() * weight;
      count += weight;
    }
    return sum / count;
  };
  const auto blob = AwkwardTensors<TypeParam>(this->m_Size, [](const Index3 & v) -> Tensor {
    return Tensor::Identity() * (v[0] / 12 == 0 && v[1] / 12 == 1 && v[2] < 12 ? 1 : 0);
  });
  for (const unsigned factor : { 1, 2, 3, 4 })
  {
    const auto filter = TestFixture::Downsampler::New();
    filter->SetInput(blob);
    filter->SetFactor(factor);
    filter->Update();
    EXPECT_LT((centreOfMass(*filter->GetOutput()) - centreOfMass(*blob)).GetNorm(), 1e-10);
    EXPECT_EQ(filter->GetOutput()->GetLargestPossibleRegion().GetSize(0), (22 + factor) / factor);
    EXPECT_NEAR(filter->GetOutput()->GetSpacing()[1], 2 * factor, 1e-14);
  }
}

TYPED_TEST(NeighborhoodFilters, NameABadParameter)
{
  const auto expectError = [this](auto filter, const char * words, auto spoil) {
    filter->SetInput(this->m_Image);
    spoil(*filter);
    try
    {
      filter->Update();
      ADD_FAILURE() << "no error about " << words;
    }
    catch (const itk::ExceptionObject & error)
    {
      EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
    }
  };
  using Smoother = typename TestFixture::Smoother;
  using Downsampler = typename TestFixture::Downsampler;
  expectError(Smoother::New(), "sigma must", [](Smoother & filter) { filter.SetSigma(-1); });
  expectError(Smoother::New(), "sigma must", [](Smoother & filter) { filter.SetSigma(NAN); });
  expectError(Smoother::New(), "Floor is", [](Smoother & filter) { filter.SetFloor(-1); });
  expectError(Downsampler::New(), "factor must", [](Downsampler & filter) { filter.SetFactor(0); });
  expectError(Downsampler::New(), "coverage must", [](Downsampler & filter) { filter.SetMinimumCoverage(2); });
  this->m_Mask->SetSpacing(this->m_Mask->GetSpacing() * 1.1);
  expectError(Smoother::New(), "another grid", [this](Smoother & filter) { filter.SetMaskImage(this->m_Mask); });
}

TYPED_TEST(NeighborhoodFilters, ReportProgressAndHonourAbort)
{
  const auto filter = TestFixture::Smoother::New();
  filter->SetInput(this->m_Image);
  filter->SetNumberOfWorkUnits(1);
  float      seen = 0;
  const auto tag = filter->AddObserver(itk::ProgressEvent(), [&](const itk::EventObject &) {
    if (filter->GetProgress() > 0 && seen == 0)
    {
      seen = filter->GetProgress();
      filter->AbortGenerateDataOn();
    }
  });
  EXPECT_THROW(filter->Update(), itk::ProcessAborted);
  EXPECT_GT(seen, 0);
  EXPECT_LT(seen, 1);

  filter->RemoveObserver(tag);
  filter->Update();
  EXPECT_NEAR(filter->GetProgress(), 1, 1e-5);
  std::ostringstream text;
  filter->Print(text);
  EXPECT_NE(text.str().find("needs the whole input"), std::string::npos);
}

} // namespace
