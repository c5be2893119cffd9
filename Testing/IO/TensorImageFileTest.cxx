#include "ScratchFolder.h"

#include "itkDiffusionTensor3D.h"
#include "itkImageFileReader.h"
#include "itkImageFileWriter.h"
#include "itkImageRegionIteratorWithIndex.h"
#include "itkMetaImageIO.h"
#include "itkNiftiImageIO.h"
#include "itkNrrdImageIO.h"
#include "itkPipelineMonitorImageFilter.h"
#include "itkTensorImageFileReader.h"
#include "itkTensorImageFileWriter.h"

#include <random>

namespace
{

using Tensor = itk::DiffusionTensor3D<float>;
using Image = itk::Image<Tensor, 3>;
using Reader = itk::TensorImageFileReader<Image>;
using Writer = itk::TensorImageFileWriter<Image>;
using jdti::FileConvention;

/** Random tensors in LPS, on an oblique grid of unequal spacing. */
Image::Pointer
ObliqueImage()
{
  const double         rotation[9] = { 3, -2, 6, 6, 3, -2, -2, 6, 3 };
  Image::DirectionType direction;
  for (unsigned i = 0; i < 9; ++i)
  {
    direction(i / 3, i % 3) = rotation[i] / 7;
  }
  auto image = Image::New();
  image->SetRegions(Image::SizeType{ { 7, 6, 9 } });
  image->SetDirection(direction);
  image->SetSpacing(std::array{ 1.0, 1.5, 2.0 }.data());
  image->SetOrigin(std::array{ 10.0, -20.0, 5.0 }.data());
  image->Allocate();
  std::mt19937                          random(1);
  std::uniform_real_distribution<float> noise(-0.3F, 0.3F);
  for (itk::ImageRegionIterator<Image> voxel(image, image->GetBufferedRegion()); !voxel.IsAtEnd(); ++voxel)
  {
    for (unsigned c = 0; c < 6; ++c)
    {
      voxel.Value()[c] = noise(random) + (c == 0 || c == 3 || c == 5 ? 1.0F : 0.0F);
    }
  }
  return image;
}

/** Over the buffered region of `actual`, with the expected tensors along some axes, given in LPS. */
void
ExpectSame(const Image & actual, const Image & expected, const Image::DirectionType * axes = nullptr)
{
  for (itk::ImageRegionConstIteratorWithIndex<Image> voxel(&actual, actual.GetBufferedRegion()); !voxel.IsAtEnd();
       ++voxel)
  {
    const Tensor plain = expected.GetPixel(voxel.GetIndex());
    const auto   tensor = axes != nullptr ? Tensor(plain.Rotate(Image::DirectionType(axes->GetTranspose()))) : plain;
    for (unsigned c = 0; c < 6; ++c)
    {
      ASSERT_NEAR(voxel.Get()[c], tensor[c], 2e-6);
    }
    Image::PointType here;
    Image::PointType there;
    actual.TransformIndexToPhysicalPoint(voxel.GetIndex(), here);
    expected.TransformIndexToPhysicalPoint(voxel.GetIndex(), there);
    ASSERT_LT(here.EuclideanDistanceTo(there), 1e-4);
  }
}

class TensorImageFile : public ScratchFolder
{
protected:
  void
  Write(const Image *                 input,
        const std::string &           name,
        std::optional<FileConvention> convention = {},
        unsigned                      pieces = 1)
  {
    auto writer = Writer::New();
    writer->SetInput(input);
    writer->SetFileName(Path(name));
    writer->SetConvention(convention);
    writer->SetNumberOfStreamDivisions(pieces);
    writer->Update();
  }

  Reader::Pointer
  Open(const std::string & name)
  {
    auto reader = Reader::New();
    reader->SetFileName(Path(name));
    return reader;
  }

  const Image::Pointer image = ObliqueImage();
};

TEST_F(TensorImageFile, EveryConventionGivesBackTheSamePhysicalTensors)
{
  const std::vector<std::pair<std::string, std::optional<FileConvention>>> files{
    { "fsl.nii.gz", FileConvention::FSL },     { "mrtrix.nii", FileConvention::MRtrix },
    { "ants.hdr", FileConvention::ANTs },      { "teem.nhdr", FileConvention::Teem },
    { "slicer.nrrd", FileConvention::Slicer }, { "plain.mha", std::nullopt }
  };
  for (const auto & [name, convention] : files)
  {
    SCOPED_TRACE(name);
    Write(image, name, convention);
    const auto reader = Open(name);
    reader->Update();
    ExpectSame(*reader->GetOutput(), *image);
  }
}

TEST_F(TensorImageFile, StockITKReadsTheANTsConventionAlongTheVoxelAxes)
{
  const std::vector<std::pair<std::string, itk::ImageIOBase::Pointer>> files{
    { "a.nii.gz", itk::NiftiImageIO::New().GetPointer() },
    { "a.nrrd", itk::NrrdImageIO::New().GetPointer() },
    { "a.mha", itk::MetaImageIO::New().GetPointer() }
  };
  for (const auto & [name, io] : files)
  {
    SCOPED_TRACE(name);
    Write(image, name, FileConvention::ANTs);
    auto stock = itk::ImageFileReader<Image>::New();
    stock->SetImageIO(io);
    stock->SetFileName(Path(name));
    stock->Update();
    ExpectSame(*stock->GetOutput(), *image, &image->GetDirection());
  }
}

TEST_F(TensorImageFile, ReadsWhatStockITKWrites)
{
  const std::vector<std::pair<std::string, itk::ImageIOBase::Pointer>> files{
    { "a.nii.gz", itk::NiftiImageIO::New().GetPointer() },
    { "a.nhdr", itk::NrrdImageIO::New().GetPointer() },
    { "a.mhd", itk::MetaImageIO::New().GetPointer() }
  };
  for (const auto & [name, io] : files)
  {
    SCOPED_TRACE(name);
    auto stock = itk::ImageFileWriter<Image>::New();
    stock->SetImageIO(io);
    stock->SetInput(image);
    stock->SetFileName(Path(name));
    stock->UseCompressionOn();
    stock->Update();
    const auto reader = Open(name);
    reader->SetFileFrame(jdti::Frame::LPS);
    reader->Update();
    ExpectSame(*reader->GetOutput(), *image);
  }
}

TEST_F(TensorImageFile, ReadsOnlyTheRequestedRegion)
{
  Write(image, "a.nii");
  const auto              reader = Open("a.nii");
  const Image::RegionType part({ { 2, 1, 3 } }, { { 3, 4, 2 } });
  reader->SetOutputFrame(jdti::Frame::Voxel);
  reader->GetOutput()->SetRequestedRegion(part);
  reader->Update();
  EXPECT_EQ(reader->GetOutput()->GetBufferedRegion(), part);
  ExpectSame(*reader->GetOutput(), *image, &image->GetDirection());
}

TEST_F(TensorImageFile, StreamsAndCarriesTheHeaderThroughAFilter)
{
  Write(image, "in.nii", FileConvention::FSL);
  Save("in.nii", Contents("in.nii").replace(148, 9, "subject 7"));
  const auto reader = Open("in.nii");
  reader->SetOutputFrame(jdti::Frame::FSL);
  auto monitor = itk::PipelineMonitorImageFilter<Image>::New();
  monitor->SetInput(reader->GetOutput());
  Write(monitor->GetOutput(), "out.nii", std::nullopt, 3);
  EXPECT_TRUE(monitor->VerifyAllInputCanStream(3));
  EXPECT_EQ(Contents("out.nii"), Contents("in.nii"));
}

TEST_F(TensorImageFile, AStartIndexMovesTheOrigin)
{
  image->SetRegions(Image::RegionType({ { 3, -2, 5 } }, image->GetBufferedRegion().GetSize()));
  Write(image, "a.nrrd", std::nullopt, 2);
  const auto reader = Open("a.nrrd");
  reader->Update();
  Image::PointType first;
  image->TransformIndexToPhysicalPoint({ { 3, -2, 5 } }, first);
  EXPECT_LT(first.EuclideanDistanceTo(reader->GetOutput()->GetOrigin()), 1e-9);
  EXPECT_EQ(reader->GetOutput()->GetPixel({ { 1, 1, 8 } }), image->GetPixel({ { 4, -1, 13 } }));
}

TEST_F(TensorImageFile, FailuresAreITKExceptions)
{
  EXPECT_THROW(Reader::New()->Update(), itk::ExceptionObject);
  EXPECT_THROW(Open("missing.nii")->Update(), itk::ExceptionObject);
  EXPECT_THROW(Writer::New()->Update(), itk::ExceptionObject);
  EXPECT_THROW(Write(image, "a.png"), itk::ExceptionObject);
  EXPECT_THROW(Write(image, "a.nrrd", FileConvention::FSL), itk::ExceptionObject);
  EXPECT_TRUE(std::filesystem::is_empty(folder));
}

TEST_F(TensorImageFile, AnAbortedWriteLeavesNothing)
{
  auto writer = Writer::New();
  writer->SetInput(image);
  writer->SetFileName(Path("a.nii.gz"));
  writer->SetNumberOfStreamDivisions(3);
  writer->AddObserver(itk::ProgressEvent(), [&](const itk::EventObject &) { writer->AbortGenerateDataOn(); });
  EXPECT_THROW(writer->Update(), itk::ProcessAborted);
  EXPECT_TRUE(std::filesystem::is_empty(folder));
}

} // namespace
