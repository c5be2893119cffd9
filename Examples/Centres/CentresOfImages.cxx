// Normals, probabilities and tensors through ITK filters. Each image has a left and a right half, and the program
// prints what becomes of a pixel at the seam.
#include "itkImageRegionIteratorWithIndex.h"
#include "itkJeffreysNormalImageFilter.h"
#include "itkJeffreysProbabilityImageFilter.h"
#include "itkSymmetricSecondRankTensor.h"

#include <iostream>

using Tensor = itk::SymmetricSecondRankTensor<float, 3>;
using Vector = itk::Vector<float, 3>;
using TensorImage = itk::Image<Tensor, 2>;
using VectorImage = itk::Image<Vector, 2>;

template <typename TPixel>
auto
Halves(const std::vector<float> & left, const std::vector<float> & right)
{
  using Image = itk::Image<TPixel, 2>;
  auto image = Image::New();
  image->SetRegions(Image::SizeType::Filled(18));
  image->Allocate();
  for (itk::ImageRegionIteratorWithIndex<Image> pixel(image, image->GetBufferedRegion()); !pixel.IsAtEnd(); ++pixel)
  {
    pixel.Set(TPixel((pixel.GetIndex()[0] < 9 ? left : right).data()));
  }
  return image;
}

int
main()
{
  // A flow that is well measured on the left, and badly on the right. The precise side weighs more.
  const auto flow = itk::JeffreysNormalSmoothingImageFilter<TensorImage>::New();
  flow->SetInput(Halves<Tensor>({ 1, 0, 0, 1, 0, 1 }, { 25, 0, 0, 25, 0, 25 }));
  flow->SetMeanImage(Halves<Vector>({ 0, 0, 0 }, { 10, 0, 0 }));
  flow->SetFloor(0);
  flow->SetSigma(1.5);
  flow->SetCenter(jdti::Center::JeffreysFisherRao);
  flow->Update();
  std::cout << "velocity: " << flow->GetMeanOutput()->GetPixel({ { 8, 8 } }) << '\n'
            << "its covariance: " << flow->GetOutput()->GetPixel({ { 8, 8 } }) << '\n';

  // Grey matter, white matter and fluid. Exact zeros are raised to the floor.
  const auto tissue = itk::JeffreysProbabilityDownsamplingImageFilter<VectorImage>::New();
  tissue->SetInput(Halves<Vector>({ 0.9F, 0.1F, 0 }, { 0.2F, 0.8F, 0 }));
  tissue->SetFactor(2);
  tissue->Update();
  std::cout << "tissue classes: " << tissue->GetOutput()->GetPixel({ { 4, 4 } }) << '\n';

  // Two bundles at right angles. The Euclidean mean swells the tensor; the other two keep its determinant.
  const auto bundles = itk::JeffreysDownsamplingImageFilter<TensorImage>::New();
  bundles->SetInput(Halves<Tensor>({ 4, 0, 0, 1, 0, 1 }, { 1, 0, 0, 4, 0, 1 }));
  for (const auto center : { jdti::Center::Jeffreys, jdti::Center::LogEuclidean, jdti::Center::Euclidean })
  {
    bundles->SetCenter(center);
    bundles->Update();
    std::cout << center << ": " << bundles->GetOutput()->GetPixel({ { 4, 4 } }) << '\n';
  }
}
