#include "Listener.h"
#include "ScratchFolder.h"

#include "itkCastImageFilter.h"
#include "itkDiffusionTensor3D.h"
#include "itkJeffreysMeanImageFilter.h"
#include "itkJeffreysResampleImageFilter.h"
#include "itkJeffreysSmoothingImageFilter.h"
#include "itkTensorImageFileReader.h"
#include "itkTensorImageFileWriter.h"
#include "itkTensorMetricsImageFilter.h"
#include "itkTranslationTransform.h"
#include "itkVersorTransform.h"

#include <fstream>
#include <random>

namespace
{

using Image = itk::Image<itk::DiffusionTensor3D<float>, 3>;
using Reader = itk::TensorImageFileReader<Image>;
using jdti::Frame;

constexpr Image::IndexType Middle{ { 2, 2, 2 } };

class Travelling : public ScratchFolder
{
protected:
  /** One tensor throughout an oblique grid, after any further values. */
  Reader::Pointer
  Open(Frame frame, const std::string & before = "", int components = 6)
  {
    std::ofstream file(Path("in.nrrd"));
    file << "NRRD0005\ntype: float\ndimension: 4\nspace: LPS\nsizes: " << components << " 5 5 5\nencoding: text\n"
         << "space directions: none (0.8,0.6,0) (-0.6,0.8,0) (0,0,1)\n\n";
    for (int i = 0; i < 125; ++i)
    {
      file << before << " 2 0.1 0.2 0.5 0.1 0.4\n";
    }
    file.close();
    auto reader = Reader::New();
    reader->SetFileName(Path("in.nrrd"));
    reader->SetFileOrder(jdti::Order::Upper);
    reader->SetOutputFrame(frame);
    reader->Update();
    return reader;
  }

  /** The stored values of the middle voxel, once the image is written like the input. */
  std::vector<float>
  Written(const Image * image)
  {
    auto writer = itk::TensorImageFileWriter<Image>::New();
    writer->SetInput(image);
    writer->SetFileName(Path("out.nrrd"));
    writer->Update();
    jdti::core::ReadOptions options;
    options.content = jdti::core::Content::Channels;
    const auto         view = jdti::core::VolumeReader(Path("out.nrrd"), options).Read({ 2, 3 });
    std::vector<float> values;
    for (const auto offset : view.componentOffset)
    {
      values.push_back(view.At<float>({ 2, 2, 2 })[offset]);
    }
    return values;
  }
};

template <typename TValues>
void
ExpectNear(const TValues & a, const TValues & b, unsigned count)
{
  for (unsigned c = 0; c < count; ++c)
  {
    EXPECT_NEAR(a[c], b[c], 1e-5);
  }
}

TEST_F(Travelling, TheFrameReachesTheResamplerTheMapsAndTheMean)
{
  auto turn = itk::VersorTransform<double>::New();
  turn->SetRotation(itk::Vector<double, 3>(std::array{ 1.0, 0.0, 0.0 }.data()), 0.5);
  turn->SetCenter(std::array{ 0.4, 2.8, 2.0 }.data());
  std::vector<std::vector<float>>    turned;
  std::vector<itk::Vector<float, 3>> colours;
  std::vector<Image::Pointer>        images;
  for (const Frame frame : { Frame::LPS, Frame::Voxel, Frame::RAS })
  {
    const auto reader = Open(frame);
    auto       smoother = itk::JeffreysSmoothingImageFilter<Image>::New();
    smoother->SetInput(reader->GetOutput());
    smoother->Update();
    images.emplace_back(smoother->GetOutput())->DisconnectPipeline();

    auto resampler = itk::JeffreysResampleImageFilter<Image>::New();
    resampler->SetInput(reader->GetOutput());
    resampler->SetTransform(turn);
    EXPECT_EQ(resampler->GetFrame(), frame);
    turned.push_back(Written(resampler->GetOutput()));
    ExpectNear(turned.back(), turned.front(), 6);
    resampler->SetFrame(Frame::FSL);
    EXPECT_EQ(resampler->GetFrame(), Frame::FSL);

    auto metrics = itk::TensorMetricsImageFilter<Image, itk::Image<itk::Vector<float, 3>, 3>>::New();
    metrics->SetInput(images.back());
    metrics->SetMeasure(jdti::Measure::ColorFA);
    metrics->Update();
    colours.push_back(metrics->GetOutput()->GetPixel(Middle));
    ExpectNear(colours.back(), colours.front(), 3);
  }
  EXPECT_GT(std::abs(turned[0][1] - 0.1), 0.02);

  auto mean = itk::JeffreysMeanImageFilter<Image>::New();
  for (unsigned i = 0; i < 3; ++i)
  {
    mean->SetInput(i, images[i]);
  }
  mean->Update();
  ExpectNear(mean->GetOutput()->GetPixel(Middle), images[0]->GetPixel(Middle), 6);
}

TEST_F(Travelling, CaminosSignalIsKeptOnlyWhereTissueStaysInPlace)
{
  const auto reader = Open(Frame::LPS, "0 7", 8);
  auto       resampler = itk::JeffreysResampleImageFilter<Image>::New();
  resampler->SetInput(reader->GetOutput());
  EXPECT_EQ(Written(resampler->GetOutput())[1], 7);
  auto shift = itk::TranslationTransform<double, 3>::New();
  shift->SetOffset(itk::Vector<double, 3>(0.5));
  resampler->SetTransform(shift);
  EXPECT_EQ(Written(resampler->GetOutput())[1], 0);

  auto mean = itk::JeffreysMeanImageFilter<Image>::New();
  mean->SetInput(reader->GetOutput());
  EXPECT_EQ(Written(mean->GetOutput())[1], 0);
}

TEST_F(Travelling, TheAnatomyContradictsAWrongFrameAndRepairsIt)
{
  using namespace jdti::core;
  const auto listener = Listener::New();
  itk::OutputWindow::SetInstance(listener);
  const auto warns = [&](itk::ProcessObject & process) {
    listener->text.clear();
    process.Update();
    return listener->text.find("the anatomy contradicts") != std::string::npos;
  };

  // Straight tracts at random, whose components are in RAS; nothing says so.
  const auto image = Image::New();
  SetGrid(*image, Grid{ { 40, 40, 40 } });
  image->SetRegions(image->GetLargestPossibleRegion());
  image->Allocate();
  image->FillBuffer(Image::PixelType(std::array{ 1e-3F, 0.0F, 0.0F, 1e-3F, 0.0F, 1e-3F }.data()));
  std::mt19937                    random(1);
  std::normal_distribution<float> normal;
  Image::IndexType                inside{};
  for (int tract = 0; tract < 300; ++tract)
  {
    const auto draw = [&] {
      return itk::Vector<float, 3>(std::array{ normal(random), normal(random), normal(random) }.data());
    };
    const auto centre = draw() * 8;
    auto       along = draw();
    along.Normalize();
    Image::PixelType fibre;
    for (unsigned i = 0; i < 9; ++i)
    {
      fibre(i / 3, i % 3) = 1.4e-3F * along[i / 3] * along[i % 3] + (i % 4 == 0 ? 3e-4F : 0);
    }
    for (int step = -30; step < 30; ++step)
    {
      const auto             point = centre + along * (0.5F * static_cast<float>(step));
      const Image::IndexType voxel{
        { std::lround(20 + point[0]), std::lround(20 + point[1]), std::lround(20 + point[2]) }
      };
      if (image->GetLargestPossibleRegion().IsInside(voxel))
      {
        image->SetPixel(inside = voxel, fibre);
      }
    }
  }

  const auto resampler = itk::JeffreysResampleImageFilter<Image>::New();
  resampler->SetInput(image);
  EXPECT_TRUE(warns(*resampler));
  resampler->SetFrame(Frame::RAS);
  EXPECT_FALSE(warns(*resampler));

  const auto writer = itk::TensorImageFileWriter<Image>::New();
  writer->SetInput(image);
  writer->SetFileName(Path("wrong.mif"));
  writer->Update();
  const auto reader = Reader::New();
  reader->SetFileName(Path("wrong.mif"));
  reader->SetOutputFrame(Frame::RAS);
  EXPECT_TRUE(warns(*reader));
  reader->AutomaticFileFrameOn();
  EXPECT_FALSE(warns(*reader));
  ExpectNear(reader->GetOutput()->GetPixel(inside) * 1e3, image->GetPixel(inside) * 1e3, 6);

  const auto metrics = itk::TensorMetricsImageFilter<Image, itk::Image<itk::Vector<float, 3>, 3>>::New();
  metrics->SetInput(image);
  metrics->SetMeasure(jdti::Measure::V1);
  EXPECT_FALSE(warns(*metrics));
  const auto plain = metrics->GetOutput()->GetPixel(inside);
  metrics->SetV1Frame(Frame::RAS);
  EXPECT_TRUE(warns(*metrics));
  ExpectNear(
    metrics->GetOutput()->GetPixel(inside), decltype(plain)(std::array{ -plain[0], -plain[1], plain[2] }.data()), 3);
  itk::OutputWindow::SetInstance(nullptr);
}

TEST_F(Travelling, TheFrameSurvivesAStockFilterAndADisconnection)
{
  const auto reader = Open(Frame::Voxel);
  const auto copier = itk::CastImageFilter<Image, Image>::New();
  copier->SetInput(reader->GetOutput());
  copier->InPlaceOff();
  copier->Update();
  const Image::Pointer alone = copier->GetOutput();
  alone->DisconnectPipeline();
  EXPECT_EQ(jdti::core::FrameOf(alone), Frame::Voxel);
}

TEST_F(Travelling, TheResamplerHasTheSettersOfITKsOwn)
{
  const auto reader = Open(Frame::LPS);
  const auto resampler = itk::JeffreysResampleImageFilter<Image>::New();
  resampler->SetInput(reader->GetOutput());
  resampler->SetSize({ { 2, 3, 4 } });
  resampler->SetOutputOrigin(reader->GetOutput()->TransformIndexToPhysicalPoint<double>(Middle));
  resampler->SetOutputSpacing(Image::SpacingType(0.25));
  resampler->SetOutputDirection(Image::New()->GetDirection());
  resampler->Update();
  const Image & output = *resampler->GetOutput();
  EXPECT_EQ(output.GetBufferedRegion().GetSize(), (Image::SizeType{ { 2, 3, 4 } }));
  EXPECT_EQ(output.GetDirection()(0, 0), 1);
  EXPECT_EQ(output.GetSpacing()[1], 0.25);
  ExpectNear(output.GetPixel({ { 1, 2, 3 } }), reader->GetOutput()->GetPixel(Middle), 6);
}

TEST_F(Travelling, TheReaderAssemblesComponents)
{
  std::vector<std::string> names;
  const std::array         components{ 2.0F, 0.1F, 0.2F, 0.5F, 0.3F, 0.4F };
  for (const float component : components)
  {
    std::ofstream(names.emplace_back(Path(std::to_string(component) + ".nrrd")))
      << "NRRD0005\ntype: float\ndimension: 3\nsizes: 1 1 1\nencoding: text\n\n"
      << component << '\n';
  }
  const auto reader = Reader::New();
  reader->SetComponentFileNames(names);
  reader->Update();
  ExpectNear(reader->GetOutput()->GetPixel({}), Image::PixelType(components.data()), 6);
  reader->SetDtifitPrefix(Path("dti"));
  EXPECT_THROW(reader->Update(), itk::ExceptionObject);
}

} // namespace
