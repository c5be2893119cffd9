// The filters for normals and probabilities give what the kernels give, however the pipeline drives them.
#include "TensorImages.h"
#include "VoxelValues.h"
#include "itkJeffreysNormalImageFilter.h"
#include "itkJeffreysProbabilityImageFilter.h"
#include "itkVectorImage.h"

#include <gtest/gtest.h>

#include <sstream>

namespace
{
using jdti::Center;
using namespace jdti::core;
using namespace jdti::testing;

using Covariances = itk::Image<itk::SymmetricSecondRankTensor<float, 3>, 3>;
using Vectors = itk::Image<itk::Vector<float, 3>, 3>;
using Channels = itk::VectorImage<double, 3>;
using Mask = itk::Image<unsigned char, 3>;

class FamilyFilters : public ::testing::Test
{
protected:
  void
  SetUp() override
  {
    RandomTensors random(1);
    m_Covariances = AwkwardTensors<Covariances>(m_Size, [&](const Index3 &) { return random.Dirty(); });
    const auto draw = [&](const Index3 &) { return Eigen::Vector3d(random.Uniform(), random.Uniform(), 0); };
    Fill(ViewOf(*m_Vectors), draw);
    m_Channels->CopyInformation(m_Vectors);
    m_Channels->SetRegions(m_Vectors->GetLargestPossibleRegion());
    m_Channels->Allocate();
    Fill(ViewOf(*m_Channels), draw);
    std::generate_n(m_Mask->GetBufferPointer(), VoxelCount(WholeBox(m_Size)), [&] { return random.Integer(0, 5); });
  }

  /** Whole on many work units, then streamed on one. `source` feeds the filter. */
  template <typename TFilter, typename TSource>
  void
  Check(TFilter & filter, const TSource & source, const ConstVolumeView & expected)
  {
    filter.SetMaskImage(m_Mask);
    filter.GetMultiThreader()->SetMaximumNumberOfThreads(5);
    filter.SetNumberOfWorkUnits(1);
    EXPECT_TRUE(SameValues(ViewOf(*Streamed(filter, 3)), expected));
    EXPECT_LT(source.monitor->GetOutput()->GetRequestedRegion().GetSize(2), static_cast<std::size_t>(m_Size[2]));
    filter.SetNumberOfWorkUnits(5);
    EXPECT_TRUE(SameValues(ViewOf(*Streamed(filter, 1)), expected));
    EXPECT_EQ(filter.GetNumberOfUnconvergedVoxels(), 0U);
  }

  template <typename TFilter, typename TMeans>
  void
  CheckNormals(TFilter & filter, const TMeans & means, const Neighborhood & weights, Center center)
  {
    const Box          box = WholeBox(weights.OutputSize());
    const NormalOutput expected{ AllocateVolume(ScalarType::Float32, box, 6, Packing::Planar),
                                 AllocateVolume(ViewOf(means).type, box, 3, Packing::Planar) };
    NormalCenters(
      { { ViewOf(*m_Covariances), ViewOf(*m_Mask), 5e-5 }, ViewOf(means) }, weights, expected, box, {}, center);

    const StreamingSource<Covariances> source(m_Covariances);
    filter.SetInput(source.monitor->GetOutput());
    filter.SetMeanImage(&means);
    filter.SetFloor(5e-5);
    filter.SetCenter(center);
    Check(filter, source, expected.covariances);

    const auto streamer = itk::StreamingImageFilter<TMeans, TMeans>::New();
    streamer->SetInput(filter.GetMeanOutput());
    streamer->SetNumberOfStreamDivisions(4);
    filter.Modified();
    streamer->Update();
    EXPECT_TRUE(SameValues(ViewOf(*streamer->GetOutput()), expected.means));
    EXPECT_TRUE(SameGrid(GridOf(*streamer->GetOutput()), DownsampledGrid(GridOf(means), weights.Factor())));
  }

  template <typename TFilter, typename TImage>
  void
  CheckProbabilities(TFilter & filter, const TImage & image, const Neighborhood & weights, Center center)
  {
    const VolumeView expected = AllocateVolume(ViewOf(image).type, WholeBox(weights.OutputSize()), 3, Packing::Planar);
    ProbabilityCenters({ ViewOf(image), ViewOf(*m_Mask) }, weights, expected, expected.box, {}, center);
    const StreamingSource<TImage> source(&image);
    filter.SetInput(source.monitor->GetOutput());
    filter.SetCenter(center);
    Check(filter, source, expected);
  }

  const Index3         m_Size{ 13, 21, 18 };
  const Neighborhood   m_Gaussian = GaussianNeighborhood(m_Size, { 1.5, 2, 2.5 }, { 1.5, 1.5, 1.5 });
  const Neighborhood   m_Blocks = BlockNeighborhood(m_Size, { 2, 2, 2 }, false, 0);
  Covariances::Pointer m_Covariances;
  Vectors::Pointer     m_Vectors = AwkwardImage<Vectors>(m_Size);
  Channels::Pointer    m_Channels = Channels::New();
  Mask::Pointer        m_Mask = AwkwardImage<Mask>(m_Size);
};

template <typename TFilter>
std::string
ErrorOf(TFilter & filter)
{
  try
  {
    filter.Update();
  }
  catch (const itk::ExceptionObject & error)
  {
    return error.GetDescription();
  }
  return {};
}

TEST_F(FamilyFilters, SmoothAndDownsampleNormals)
{
  CheckNormals(
    *itk::JeffreysNormalSmoothingImageFilter<Covariances>::New(), *m_Vectors, m_Gaussian, Center::JeffreysFisherRao);
  CheckNormals(
    *itk::JeffreysNormalDownsamplingImageFilter<Covariances, Channels>::New(), *m_Channels, m_Blocks, Center::Jeffreys);
}

TEST_F(FamilyFilters, SmoothAndDownsampleProbabilities)
{
  CheckProbabilities(
    *itk::JeffreysProbabilitySmoothingImageFilter<Vectors>::New(), *m_Vectors, m_Gaussian, Center::GaussBregman);
  const auto filter = itk::JeffreysProbabilityDownsamplingImageFilter<Channels>::New();
  filter->AutomaticFloorOn();
  CheckProbabilities(*filter, *m_Channels, m_Blocks, Center::Jeffreys);

  filter->SetCenter(Center::Euclidean);
  EXPECT_NE(ErrorOf(*filter).find("probabilities have no such center"), std::string::npos);
}

TEST_F(FamilyFilters, TensorFiltersTakeACenter)
{
  const auto filter = itk::JeffreysSmoothingImageFilter<Covariances>::New();
  filter->SetInput(m_Covariances);
  filter->Update();
  filter->SetCenter(Center::LogEuclidean);
  filter->Update();
  const VolumeView expected = AllocateVolume(ScalarType::Float32, WholeBox(m_Size), 6, Packing::Planar);
  TensorCenters({ ViewOf(*m_Covariances), {}, filter->GetAppliedFloor() },
                m_Gaussian,
                expected,
                expected.box,
                {},
                Center::LogEuclidean);
  EXPECT_TRUE(SameValues(ViewOf(*filter->GetOutput()), expected));

  std::ostringstream text;
  filter->Print(text);
  EXPECT_NE(text.str().find("Center: log-euclidean"), std::string::npos);
}

TEST_F(FamilyFilters, NormalsNameWhatIsWrongAndCountFailures)
{
  const auto filter = itk::JeffreysNormalSmoothingImageFilter<Covariances>::New();
  filter->SetInput(m_Covariances);
  EXPECT_NE(ErrorOf(*filter).find("MeanImage"), std::string::npos);
  filter->SetMeanImage(AwkwardImage<Vectors>({ 3, 3, 3 }));
  EXPECT_NE(ErrorOf(*filter).find("MeanImage is on another grid"), std::string::npos);
  filter->SetMeanImage(m_Vectors);
  filter->SetCenter(Center::LogEuclidean);
  EXPECT_NE(ErrorOf(*filter).find("full normals have no such center"), std::string::npos);

  filter->SetCenter(Center::GaussBregman);
  m_Vectors->FillBuffer(Vectors::PixelType(1e12F));
  ::testing::internal::CaptureStderr();
  filter->Update();
  EXPECT_NE(::testing::internal::GetCapturedStderr().find("did not converge"), std::string::npos);
  EXPECT_GT(filter->GetNumberOfUnconvergedVoxels(), 0U);
}

} // namespace
