// ITK's PatchBasedDenoisingImageFilter as a program, for accuracy.py to score and time.
#include "itkDiffusionTensor3D.h"
#include "itkPatchBasedDenoisingImageFilter.h"
#include "itkSpatialNeighborSubsampler.h"
#include "itkTensorImageFileReader.h"
#include "itkTensorImageFileWriter.h"

#include <iostream>

namespace
{
using Image = itk::Image<itk::DiffusionTensor3D<float>, 3>;
using Filter = itk::PatchBasedDenoisingImageFilter<Image, Image>;

void
Denoise(const std::vector<std::string> & arguments)
{
  const auto reader = itk::TensorImageFileReader<Image>::New();
  reader->SetFileName(arguments[0]);

  // Every patch within two voxels, which is as far as jdti looks.
  const auto sampler = itk::Statistics::SpatialNeighborSubsampler<Filter::PatchSampleType, Image::RegionType>::New();
  sampler->SetRadius(2);

  const auto filter = Filter::New();
  filter->SetInput(reader->GetOutput());
  filter->SetSampler(sampler);
  filter->SetPatchRadius(1);
  filter->SetNumberOfIterations(std::stoi(arguments[2]));
  // The bandwidth is a multiple of ITK's default. Its own estimate crashes ITK 5.2.1 on some of these crops.
  filter->SetKernelBandwidthMultiplicationFactor(std::stod(arguments[3]));

  const auto writer = itk::TensorImageFileWriter<Image>::New();
  writer->SetInput(filter->GetOutput());
  writer->SetFileName(arguments[1]);
  writer->Update();
}

} // namespace

int
main(int argc, char ** argv)
{
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() != 4)
  {
    std::cerr << "usage: PatchBenchmark IN OUT ITERATIONS BANDWIDTH_FACTOR\n";
    return 2;
  }
  try
  {
    Denoise(arguments);
  }
  catch (const std::exception & error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
