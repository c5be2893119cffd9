#include "itkDiffusionTensor3D.h"
#include "itkImageFileReader.h"
#include "itkJeffreysDownsamplingImageFilter.h"
#include "itkJeffreysSmoothingImageFilter.h"
#include "itkTensorImageFileReader.h"
#include "itkTensorImageFileWriter.h"

int
main(int argc, char ** argv)
try
{
  if (argc != 3 && argc != 4)
  {
    std::cerr << "usage: " << argv[0] << " IN OUT [MASK]\n";
    return 2;
  }
  using Image = itk::Image<itk::DiffusionTensor3D<float>, 3>;

  auto reader = itk::TensorImageFileReader<Image>::New();
  reader->SetFileName(argv[1]);

  auto smoother = itk::JeffreysSmoothingImageFilter<Image>::New();
  smoother->SetInput(reader->GetOutput());
  smoother->SetSigma(2.0); // mm
  if (argc == 4)
  {
    // Tensors need our reader, but a mask is an ordinary image.
    smoother->SetMaskImage(itk::ReadImage<itk::Image<unsigned char, 3>>(argv[3]));
  }

  auto downsampler = itk::JeffreysDownsamplingImageFilter<Image>::New();
  downsampler->SetInput(smoother->GetOutput());
  downsampler->SetFactor(2);

  auto writer = itk::TensorImageFileWriter<Image>::New();
  writer->SetInput(downsampler->GetOutput());
  writer->SetFileName(argv[2]);
  writer->Update();
  return 0;
}
catch (const itk::ExceptionObject & error)
{
  std::cerr << error.GetDescription() << '\n';
  return 1;
}
