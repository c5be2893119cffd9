#include "ReferenceCentroid.h"
#include "TensorImages.h"
#include "itkAffineTransform.h"
#include "itkBSplineTransform.h"
#include "itkCompositeTransform.h"
#include "itkDisplacementFieldTransform.h"
#include "itkJeffreysInterpolateImageFunction.h"
#include "itkJeffreysMeanImageFilter.h"
#include "itkJeffreysResampleImageFilter.h"
#include "itkResampleImageFilter.h"

#include <gtest/gtest.h>

namespace
{
using namespace jdti::core;
using namespace jdti::testing;

using GridVolume = itk::Image<itk::DiffusionTensor3D<float>, 3>;
using GridSlice = itk::Image<itk::SymmetricSecondRankTensor<double, 3>, 2>;

template <typename TImage>
constexpr double Bound = std::is_same_v<typename TImage::PixelType::ValueType, float> ? 1e-4 : 1e-10;

template <typename TImage>
typename TImage::Pointer
DirtyImage(unsigned seed)
{
  RandomTensors random(seed);
  return AwkwardTensors<TImage>({ 19, 52, TImage::ImageDimension == 2 ? 1 : 18 },
                                [&](const Index3 &) { return random.Dirty(); });
}

/** In the plane of the first two axes. */
template <unsigned Dimension>
typename itk::AffineTransform<double, Dimension>::Pointer
Rotation(double angle)
{
  auto transform = itk::AffineTransform<double, Dimension>::New();
  transform->Rotate(0, 1, -angle);
  return transform;
}

template <typename TImage>
class Interpolator : public ::testing::Test
{};

using PixelTypes = ::testing::Types<GridVolume,
                                    GridSlice,
                                    itk::Image<itk::DiffusionTensor3D<double>, 3>,
                                    itk::Image<itk::SymmetricSecondRankTensor<float, 3>, 3>>;
TYPED_TEST_SUITE(Interpolator, PixelTypes);

TYPED_TEST(Interpolator, WorksInTheStockFilterWholeOrStreamed)
{
  constexpr unsigned               dimension = TypeParam::ImageDimension;
  const auto                       image = DirtyImage<TypeParam>(1);
  const auto                       transform = Rotation<dimension>(0.1);
  const auto                       interpolator = itk::JeffreysInterpolateImageFunction<TypeParam>::New();
  const StreamingSource<TypeParam> source(image);
  const auto                       stock = itk::ResampleImageFilter<TypeParam, TypeParam>::New();
  stock->SetInput(source.monitor->GetOutput());
  stock->SetInterpolator(interpolator);
  stock->SetTransform(transform);
  stock->SetOutputParametersFromImage(image);

  const TensorInput input{ ViewOf(*image), {}, AutomaticLimits(ViewOf(*image), {}).floor };
  Resampling        unturned{ GridOf(*image), GridOf(*image), ChainOf(transform.GetPointer()) };
  unturned.reorientation = jdti::Reorientation::None;
  unturned.antialias = false;
  const VolumeView expected = AllocateVolume(input.tensors.type, input.tensors.box, 6, Packing::Planar);
  ASSERT_GT(ResampleTensors(input, unturned, expected, expected.box, {}), 500);

  EXPECT_LT(WorstDifference(ViewOf(*Streamed(*stock, 3)), expected), Bound<TypeParam>);
  EXPECT_EQ(interpolator->GetAppliedFloor(), input.limits.floor);
  interpolator->SetFloor(input.limits.floor);
  source.copier->Modified();
  EXPECT_LT(WorstDifference(ViewOf(*Streamed(*stock, 3)), expected), Bound<TypeParam>);
  interpolator->SetInterpolation(unturned.interpolation = jdti::Interpolation::Cubic);
  ResampleTensors(input, unturned, expected, expected.box, {});
  source.copier->Modified();
  EXPECT_LT(WorstDifference(ViewOf(*Streamed(*stock, 3)), expected), Bound<TypeParam>);
  EXPECT_THROW(interpolator->SetFloor(-1), itk::ExceptionObject);
}

TEST(Interpolator, GivesTheGeometricMeanOfTwoAndIgnoresBackground)
{
  const auto image = AwkwardTensors<GridSlice>(
    { 3, 1, 1 }, [](const Index3 & v) -> Tensor { return Tensor::Identity() * (v[0] == 0 ? 1 : (v[0] == 1 ? 9 : 0)); });
  const auto interpolator = itk::JeffreysInterpolateImageFunction<GridSlice>::New();
  const auto at = [&](double x) {
    itk::ContinuousIndex<double, 2> index(image->GetLargestPossibleRegion().GetIndex());
    index[0] += x;
    return interpolator->EvaluateAtContinuousIndex(index)[0];
  };
  EXPECT_THROW(at(0), itk::ExceptionObject);
  interpolator->SetInputImage(image);
  for (const auto & [x, expected] : { std::pair{ -0.6, 0 }, { -0.4, 1 }, { 0.5, 3 }, { 1.5, 9 }, { 1.6, 0 } })
  {
    EXPECT_NEAR(at(x), expected, 1e-12) << x;
  }
}

template <typename TImage>
class GridFilters : public ::testing::Test
{
protected:
  static constexpr unsigned Dimension = TImage::ImageDimension;
  using Resampler = itk::JeffreysResampleImageFilter<TImage>;
  using Averager = itk::JeffreysMeanImageFilter<TImage>;
  using Field = itk::DisplacementFieldTransform<double, Dimension>;

  static typename Field::Pointer
  FieldOf(const itk::Transform<double, Dimension, Dimension> & transform, const TImage & grid)
  {
    const auto vectors = Field::DisplacementFieldType::New();
    vectors->CopyInformation(&grid);
    vectors->SetRegions(grid.GetLargestPossibleRegion());
    vectors->Allocate();
    for (itk::ImageRegionIteratorWithIndex it(vectors.GetPointer(), vectors->GetBufferedRegion()); !it.IsAtEnd(); ++it)
    {
      const auto point = vectors->template TransformIndexToPhysicalPoint<double>(it.GetIndex());
      it.Set(transform.TransformPoint(point) - point);
    }
    auto field = Field::New();
    field->SetDisplacementField(vectors);
    return field;
  }
};

using GridTypes = ::testing::Types<GridVolume, GridSlice>;
TYPED_TEST_SUITE(GridFilters, GridTypes);

TYPED_TEST(GridFilters, ResamplingStreamsAndIgnoresWorkUnits)
{
  const auto                       image = DirtyImage<TypeParam>(2);
  const StreamingSource<TypeParam> source(image);
  const auto                       filter = TestFixture::Resampler::New();
  filter->SetInput(source.monitor->GetOutput());
  filter->SetTransform(Rotation<TestFixture::Dimension>(0.1));
  filter->SetReferenceImage(AwkwardImage<itk::Image<short, TestFixture::Dimension>>({ 25, 60, 20 }));
  filter->SetOutputSpacing(typename TypeParam::SpacingType(1.8));
  filter->GetMultiThreader()->SetMaximumNumberOfThreads(5);
  filter->SetNumberOfWorkUnits(5);
  const auto whole = Streamed(*filter, 1);
  EXPECT_EQ(whole->GetLargestPossibleRegion().GetSize(1), 67U);
  EXPECT_GT(filter->GetNumberOfRaisedVoxels(), 0U);
  EXPECT_GT(AutomaticLimits(ViewOf(*whole), {}).floor, 0);

  filter->SetFloor(filter->GetAppliedFloor());
  filter->SetNumberOfWorkUnits(1);
  source.copier->Modified();
  EXPECT_EQ(WorstDifference(ViewOf(*Streamed(*filter, 4)), ViewOf(*whole)), 0);
  EXPECT_LT(filter->GetInput()->GetBufferedRegion().GetNumberOfPixels(),
            image->GetBufferedRegion().GetNumberOfPixels());

  filter->SetInterpolation(jdti::Interpolation::Cubic);
  const auto cubic = Streamed(*filter, 1);
  source.copier->Modified();
  EXPECT_EQ(WorstDifference(ViewOf(*Streamed(*filter, 4)), ViewOf(*cubic)), 0);
  EXPECT_GT(WorstDifference(ViewOf(*whole), ViewOf(*cubic)), 0.01);

  filter->SetOutputSpacing(typename TypeParam::SpacingType(-1));
  EXPECT_THROW(filter->Update(), itk::ExceptionObject);
}

TYPED_TEST(GridFilters, ResamplingTurnsAFibreInEachFrame)
{
  const auto fibreAt = [](double degrees) -> Tensor {
    const Eigen::Vector3d along =
      Eigen::AngleAxisd(degrees * itk::Math::pi / 180, Eigen::Vector3d::UnitZ()) * Eigen::Vector3d::UnitX();
    return 3e-4 * Tensor::Identity() + 1.4e-3 * along * along.transpose();
  };
  const auto rotation = Rotation<TestFixture::Dimension>(itk::Math::pi / 6);
  // Points of the output go 30 degrees one way, so the tissue turns the other.
  ASSERT_GT(rotation->GetMatrix()(1, 0), 0);

  for (const jdti::Frame frame : { jdti::Frame::LPS, jdti::Frame::Voxel })
  {
    const auto image = AwkwardImage<TypeParam>({ 30, 30, 30 });
    Tensor     axes = Tensor::Identity();
    for (unsigned i = 0; i < TestFixture::Dimension * TestFixture::Dimension && frame == jdti::Frame::Voxel; ++i)
    {
      axes(i / TestFixture::Dimension, i % TestFixture::Dimension) =
        image->GetDirection().GetVnlMatrix().data_block()[i];
    }
    const auto view = ViewOf(*image);
    ForEachVoxel(view.box, [&](const Index3 & v) { SetTensor(view, v, axes.transpose() * fibreAt(45) * axes); });
    const auto reference = TypeParam::New();
    reference->SetRegions(TypeParam::SizeType::Filled(3));
    reference->SetOrigin(
      rotation->GetInverseTransform()->TransformPoint(image->template TransformIndexToPhysicalPoint<double>(
        image->GetBufferedRegion().GetIndex() + TypeParam::SizeType::Filled(15))));

    const auto filter = TestFixture::Resampler::New();
    filter->SetInput(image);
    filter->SetReferenceImage(reference);
    filter->SetFrame(frame);
    for (const bool asField : { false, true })
    {
      asField ? filter->SetTransform(TestFixture::FieldOf(*rotation, *reference)) : filter->SetTransform(rotation);
      EXPECT_LT(WorstError(ViewOf(*Streamed(*filter, 1)), [&](const Index3 &) { return fibreAt(15); }),
                Bound<TypeParam>);
    }
  }
}

TYPED_TEST(GridFilters, ChainsMovePointsAsITKDoes)
{
  constexpr unsigned dimension = TestFixture::Dimension;
  RandomTensors      random(3);
  const auto         spline = itk::BSplineTransform<double, dimension>::New();
  spline->SetTransformDomainOrigin(itk::Point<double, dimension>(-100.0));
  typename itk::BSplineTransform<double, dimension>::PhysicalDimensionsType extent;
  extent.Fill(200);
  spline->SetTransformDomainPhysicalDimensions(extent);
  auto parameters = spline->GetParameters();
  std::generate(parameters.begin(), parameters.end(), [&] { return random.Uniform(-20, 20); });
  spline->SetParametersByValue(parameters);
  const auto grid = AwkwardImage<TypeParam>({ 12, 12, 12 });
  const auto composite = itk::CompositeTransform<double, dimension>::New();
  composite->AddTransform(spline);
  composite->AddTransform(Rotation<dimension>(0.3));
  composite->AddTransform(TestFixture::FieldOf(*spline, *grid));

  const TransformChain chain = ChainOf(composite.GetPointer());
  for (int trial = 0; trial < 200; ++trial)
  {
    const Vector3 point = OtherWorld(WorldMapOf(GridOf(*grid))(
      { random.Uniform(-2, 13), random.Uniform(-2, 13), random.Uniform(-2, 13) * (dimension - 2) }));
    const auto    expected = composite->TransformPoint(itk::Point<double, dimension>(point.data()));
    EXPECT_LT(expected.EuclideanDistanceTo(itk::Point<double, dimension>(chain.Map(point).point.data())), 1e-9);

    const auto ahead =
      spline->TransformPoint(itk::Point<double, dimension>(Vector3{ point[0], point[1] + 0.01, point[2] }.data()));
    const MappedPoint mapped = ChainOf(spline.GetPointer()).Map(point);
    EXPECT_NEAR(mapped.jacobian[0][1], (ahead[0] - mapped.point[0]) / 0.01, 1e-4);
  }
}

TYPED_TEST(GridFilters, MeanMatchesTheReferenceWholeOrStreamed)
{
  const std::vector images{ DirtyImage<TypeParam>(4), DirtyImage<TypeParam>(5), DirtyImage<TypeParam>(6) };
  const StreamingSource<TypeParam> source(images[0]);
  const auto                       filter = TestFixture::Averager::New();
  filter->SetInput(0, source.monitor->GetOutput());
  filter->SetInput(1, images[1]);
  filter->PushBackInput(images[2]);
  filter->SetWeights({ 1, 2, 4 });
  filter->SetMinimumCoverage(0.5);
  const auto whole = Streamed(*filter, 1);
  const auto expected = [&](const Index3 & voxel) {
    ReferenceCentroid sum;
    for (int i = 0; i < 3; ++i)
    {
      sum.Add({ TensorAt(ViewOf(*images[i]), voxel), filter->GetAppliedFloor() }, 1 << i);
    }
    return ReferenceCentroid(TensorAt(ViewOf(*images[2]), voxel), 1).IsForeground() ? sum.Value() : Tensor::Zero();
  };
  EXPECT_LT(WorstError(ViewOf(*whole), expected), Bound<TypeParam>);
  const auto * dispersion = filter->GetDispersionOutput();
  EXPECT_EQ(dispersion->GetBufferedRegion(), whole->GetBufferedRegion());
  EXPECT_GT(*std::max_element(dispersion->GetBufferPointer(), dispersion->GetBufferPointer() + 50), 1);

  filter->SetFloor(filter->GetAppliedFloor());
  filter->SetNumberOfWorkUnits(1);
  source.copier->Modified();
  EXPECT_EQ(WorstDifference(ViewOf(*Streamed(*filter, 4)), ViewOf(*whole)), 0);
  EXPECT_LT(filter->GetInput()->GetBufferedRegion().GetNumberOfPixels(),
            whole->GetBufferedRegion().GetNumberOfPixels());
}

TEST(MeanFilter, FollowsEveryInputAndNamesABadOne)
{
  const auto constant = [](double value, Index width = 4) {
    return AwkwardTensors<GridVolume>({ width, 3, 2 },
                                      [&](const Index3 &) -> Tensor { return value * Tensor::Identity(); });
  };
  const auto filter = itk::JeffreysMeanImageFilter<GridVolume>::New();
  const auto fails = [&](const std::string & words) {
    try
    {
      filter->UpdateLargestPossibleRegion();
    }
    catch (const itk::ExceptionObject & error)
    {
      return std::string(error.GetDescription()).find(words) != std::string::npos;
    }
    return false;
  };
  const auto second = constant(1);
  filter->SetInput(0, constant(1));
  filter->SetInput(1, second);
  filter->Update();
  second->FillBuffer(constant(3)->GetBufferPointer()[0]);
  second->Modified();
  filter->Update();
  EXPECT_NEAR(filter->GetAppliedFloor(), 0.2, 1e-6);

  filter->SetInput(2, constant(1000));
  EXPECT_TRUE(fails("input 2: seems to be in another unit"));
  filter->SetFloor(0.1);
  EXPECT_TRUE(fails("input 2: seems to be in another unit"));
  filter->SetInput(2, constant(1, 5));
  EXPECT_TRUE(fails("2 is on another grid"));
  filter->SetWeights({ 1, 2 });
  EXPECT_TRUE(fails("2 weights"));
  filter->SetInput(4, second);
  EXPECT_TRUE(fails("input 3 is not set"));
}

} // namespace
