// The ITK classes with their defaults, for test_front_ends.py. Usage: FrontEnd OPERATION IN OUT [MASK.nii]
#include "itkDiffusionTensor3D.h"
#include "itkImageFileReader.h"
#include "itkJeffreysDenoisingImageFilter.h"
#include "itkJeffreysDownsamplingImageFilter.h"
#include "itkJeffreysResampleImageFilter.h"
#include "itkJeffreysSmoothingImageFilter.h"
#include "itkNiftiImageIO.h"
#include "itkTensorImageFileReader.h"
#include "itkTensorImageFileWriter.h"

namespace
{

using Image = itk::Image<itk::DiffusionTensor3D<float>, 3>;

template <typename TFilter, typename TSetUp>
void
Run(const std::vector<std::string> & words, TSetUp setUp)
{
  auto reader = itk::TensorImageFileReader<Image>::New();
  auto mask = itk::ImageFileReader<itk::Image<unsigned char, 3>>::New();
  auto filter = TFilter::New();
  auto writer = itk::TensorImageFileWriter<Image>::New();
  reader->SetFileName(words.at(2));
  filter->SetInput(reader->GetOutput());
  setUp(*filter);
  if (words.size() > 4)
  {
    mask->SetImageIO(itk::NiftiImageIO::New());
    mask->SetFileName(words[4]);
    filter->SetMaskImage(mask->GetOutput());
  }
  writer->SetInput(filter->GetOutput());
  writer->SetFileName(words.at(3));
  writer->Update();
}

} // namespace

int
main(int argc, char ** argv)
try
{
  const std::vector<std::string> words(argv, argv + argc);
  if (words.at(1) == "smooth")
  {
    Run<itk::JeffreysSmoothingImageFilter<Image>>(words, [](auto &) {});
  }
  else if (words[1] == "denoise")
  {
    Run<itk::JeffreysDenoisingImageFilter<Image>>(words, [](auto &) {});
  }
  else if (words[1] == "downsample")
  {
    Run<itk::JeffreysDownsamplingImageFilter<Image>>(words, [](auto & filter) { filter.SetFactor(2); });
  }
  else
  {
    Run<itk::JeffreysResampleImageFilter<Image>>(
      words, [](auto & filter) { filter.SetOutputSpacing(Image::SpacingType(3.1)); });
  }
  return 0;
}
catch (const std::exception & error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
