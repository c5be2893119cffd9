#include "../Filtering/TensorImages.h"
#include "itkTensorGlyphSource.h"

#include <gtest/gtest.h>
#include <vtkGlyph3DMapper.h>
#include <vtkPointData.h>

namespace
{

using namespace jdti;
using namespace jdti::core;
using Eigen::Vector3d;
using jdti::testing::AwkwardTensors;
using jdti::testing::Diagonal;
using jdti::testing::RandomTensors;
using jdti::testing::Tensor;
using Image = itk::Image<itk::DiffusionTensor3D<double>, 3>;
using Source = itk::TensorGlyphSource<Image>;

constexpr GlyphShape Solids[] = { GlyphShape::Superquadric, GlyphShape::Ellipsoid, GlyphShape::Box };

Tensor
Fibre(const Vector3d & along)
{
  return 0.3e-3 * Tensor::Identity() + 1.4e-3 * along.normalized() * along.normalized().transpose();
}

Source::Pointer
SourceOf(const std::vector<Tensor> & row, GlyphShape shape = GlyphShape::Superquadric)
{
  auto source = Source::New();
  source->SetInput(AwkwardTensors<Image>({ static_cast<Index>(row.size()), 1, 1 },
                                         [&](const Index3 & voxel) { return row[voxel[0]]; }));
  source->SetStyle({ shape });
  return source;
}

Vector3d
PointAt(vtkPolyData * data, vtkIdType i)
{
  return Vector3d(data->GetPoint(i));
}

Vector3d
TupleAt(vtkPolyData * data, const char * name, vtkIdType i)
{
  return Vector3d(data->GetPointData()->GetArray(name)->GetTuple3(i));
}

/** By the divergence theorem: positive only if the triangles face outward. */
double
VolumeOf(vtkPolyData * surface)
{
  double            volume = 0;
  vtkNew<vtkIdList> corners;
  for (vtkIdType cell = 0; cell < surface->GetNumberOfCells(); ++cell)
  {
    surface->GetCellPoints(cell, corners);
    const auto corner = [&](int i) -> Vector3d { return PointAt(surface, corners->GetId(i)) - PointAt(surface, 0); };
    volume += corner(0).dot(corner(1).cross(corner(2))) / 6;
  }
  return volume;
}

void
ExpectGlyphAlong(vtkPolyData * surface, const Vector3d & center, const Vector3d & direction)
{
  Eigen::Matrix3Xd points(3, surface->GetNumberOfPoints());
  for (vtkIdType i = 0; i < points.cols(); ++i)
  {
    points.col(i) = PointAt(surface, i) - center;
  }
  EXPECT_LT(points.rowwise().mean().norm(), 1e-4);
  const Eigen::SelfAdjointEigenSolver<Tensor> spread(points * points.transpose());
  EXPECT_NEAR(std::abs(spread.eigenvectors().col(2).dot(direction)), 1, 1e-8);
}

TEST(Glyphs, LieAlongTheirFibresOnObliqueGridsOfEitherHandedness)
{
  const Vector3d diagonals[] = { { 1, 1, 0 }, { 1, -1, 0 }, { 1, 0, 1 }, { 1, 0, -1 }, { 0, 1, 1 }, { 0, 1, -1 } };
  for (const double handedness : { 1, -1 })
  {
    for (const Vector3d & diagonal : diagonals)
    {
      const auto image = AwkwardTensors<Image>({ 3, 4, 2 }, [&](const Index3 &) { return Fibre(diagonal); });
      auto       direction = image->GetDirection();
      Tensor     axes;
      for (int row = 0; row < 3; ++row)
      {
        direction(row, 1) *= handedness;
        axes.row(row) = Vector3d(direction[row]);
      }
      image->SetDirection(direction);
      const Image::IndexType voxel = image->GetLargestPossibleRegion().GetUpperIndex();
      Image::PointType       center;
      image->TransformIndexToPhysicalPoint(voxel, center);

      auto source = Source::New();
      source->SetInput(image);
      source->SetRegion({ voxel, { { 1, 1, 1 } } });
      for (const auto & [frame, toLPS] : { std::pair<Frame, Tensor>{ Frame::LPS, Tensor::Identity() },
                                           { Frame::RAS, Diagonal(-1, -1, 1) },
                                           { Frame::Voxel, axes },
                                           { Frame::FSL, axes * Diagonal(-handedness, 1, 1) } })
      {
        source->SetFrame(frame);
        for (const auto shape : { Solids[0], Solids[1], Solids[2], GlyphShape::Line })
        {
          source->SetStyle({ shape });
          ExpectGlyphAlong(source->MakeSurface(), Vector3d(center.GetDataPointer()), toLPS * diagonal.normalized());
        }
      }
    }
  }
}

TEST(Glyphs, HaveTheVolumesOfTheirShapesAndFaceOutward)
{
  const auto filled = [](const Tensor & tensor, GlyphShape shape) {
    const auto source = SourceOf({ RandomTensors(1).Turned(tensor) }, shape);
    return VolumeOf(source->MakeSurface()) / (8 * TupleAt(source->MakePoints(), "Radii", 0).prod());
  };
  const double sphere = std::acos(-1.0) / 6;
  const double cylinder = std::acos(-1.0) / 4;
  EXPECT_NEAR(filled(Diagonal(3, 2, 1), GlyphShape::Box), 0.8 * 0.8 * 0.8, 1e-4);
  EXPECT_NEAR(filled(Diagonal(3, 2, 1), GlyphShape::Ellipsoid), sphere, 0.01);
  EXPECT_NEAR(filled(Diagonal(1, 1, 1), GlyphShape::Superquadric), sphere, 0.01);
  EXPECT_NEAR(filled(Diagonal(1, 0.02, 0.02), GlyphShape::Superquadric), cylinder, 0.01);
  EXPECT_NEAR(filled(Diagonal(1, 1, 0.02), GlyphShape::Superquadric), cylinder, 0.01);
  EXPECT_GT(filled(Diagonal(3, 1, 0.02), GlyphShape::Superquadric), 0.95);
}

TEST(Glyphs, KeepFluidUnderWhiteMatterInAnyUnitAndLeaveOutBackground)
{
  const auto pointsIn = [](double unit) {
    return SourceOf({ unit * Fibre({ 1, 0, 0 }),
                      Tensor::Zero(),
                      Diagonal(1, NAN, 1),
                      -unit * Fibre({ 1, 0, 0 }),
                      unit * Diagonal(3e-3, 3e-3, 3e-3),
                      unit * Diagonal(1e3, 1, -5) })
      ->MakePoints();
  };
  const auto points = pointsIn(1);
  ASSERT_EQ(points->GetNumberOfPoints(), 3);
  const Vector3d fibre = TupleAt(points, "Radii", 0);
  EXPECT_NEAR(fibre[0], 0.54 * 1.5, 1e-6);
  EXPECT_NEAR(fibre[1] / fibre[0], std::sqrt(0.3 / 1.7), 1e-6);
  EXPECT_LT(TupleAt(points, "Radii", 1)[0], 0.6 * fibre[0]);
  EXPECT_LT(TupleAt(points, "Radii", 2)[0], 1.2 * fibre[0]);
  EXPECT_GT(TupleAt(points, "Radii", 2)[2], 0);
  for (const double unit : { 1e-12, 1e6 })
  {
    for (int i = 0; i < 3; ++i)
    {
      EXPECT_LT((TupleAt(pointsIn(unit), "Radii", i) - TupleAt(points, "Radii", i)).norm(), 1e-6);
    }
  }
}

TEST(Glyphs, AreColouredByAnatomicalDirectionOrByAScalar)
{
  const auto source = SourceOf({ Fibre({ 1, 0, 0 }), Fibre({ 0, 1, 0 }), Fibre({ 0, 0, 1 }), Diagonal(1, 1, 1) });
  auto       points = source->MakePoints();
  for (int axis = 0; axis < 3; ++axis)
  {
    EXPECT_EQ(TupleAt(points, "Color", axis)[axis], 255);
    EXPECT_LT(TupleAt(points, "Color", axis).sum(), 255 + 110);
  }
  EXPECT_EQ(TupleAt(points, "Color", 3).minCoeff(), TupleAt(points, "Color", 3).maxCoeff());

  source->SetStyle({ GlyphShape::Box, Measure::FA });
  points = source->MakePoints();
  EXPECT_EQ(TupleAt(points, "Color", 0), TupleAt(points, "Color", 1));
  EXPECT_GT(TupleAt(points, "Color", 0).sum(), TupleAt(points, "Color", 3).sum());
}

TEST(Glyphs, AreInstanced)
{
  const auto actor = SourceOf(std::vector<Tensor>(500, Fibre({ 1, 2, 3 })))->MakeActor();
  ASSERT_NE(vtkGlyph3DMapper::SafeDownCast(actor->GetMapper()), nullptr);
  EXPECT_EQ(actor->GetMapper()->GetInputAsDataSet()->GetNumberOfPoints(), 500);
}

TEST(Glyphs, RefuseWrongSettings)
{
  EXPECT_THROW(Source::New()->MakePoints(), itk::ExceptionObject);
  const auto source = SourceOf({ Fibre({ 1, 0, 0 }) });
  source->SetStyle({ GlyphShape::Box, Measure::V1 });
  EXPECT_THROW(source->MakePoints(), itk::ExceptionObject);
  source->SetStyle({ GlyphShape::Box, Measure::FA, NAN });
  EXPECT_THROW(source->MakePoints(), itk::ExceptionObject);
  source->SetStyle({});
  source->SetRegion(Image::RegionType(Image::SizeType::Filled(2)));
  EXPECT_THROW(source->MakePoints(), itk::ExceptionObject);
}

TEST(Slices, AreSeenTheSameWayHoweverTheVoxelsAreStored)
{
  const Grid stored{ { 4, 5, 6 }, { { { 0, 0, -2 }, { 3, 0, 0 }, { 0, -1, 0 } } }, {} };
  for (const Grid & grid : { Grid{}, stored })
  {
    EXPECT_EQ(SliceAxes(grid, Plane::Axial).towardViewer, (Vector3{ 0, 0, -1 }));
    EXPECT_EQ(SliceAxes(grid, Plane::Axial).right, (Vector3{ -1, 0, 0 }));
    EXPECT_EQ(SliceAxes(grid, Plane::Coronal).right, (Vector3{ -1, 0, 0 }));
    EXPECT_EQ(SliceAxes(grid, Plane::Sagittal).right, (Vector3{ 0, -1, 0 }));
    EXPECT_EQ(SliceAxes(grid, Plane::Sagittal).up, (Vector3{ 0, 0, 1 }));
  }
  EXPECT_EQ(SliceAxes(stored, Plane::Axial).across, 1);
  EXPECT_EQ(SliceAxes(stored, Plane::Sagittal).across, 2);
}

TEST(Slices, FindTheirTwinsAfterDownsampling)
{
  const Grid fine{ { 12, 12, 12 }, Identity3, { 5, -7, 3 } };
  const Box  box = MatchingBox(DownsampledGrid(fine, { 2, 3, 4 }), fine, { { { 2, 8 }, { 0, 12 }, { 7, 8 } } });
  EXPECT_EQ(SizeOf(box), (Index3{ 3, 4, 1 }));
  EXPECT_EQ(box[0].begin, 1);
  EXPECT_EQ(box[2].begin, 1);
}

} // namespace
