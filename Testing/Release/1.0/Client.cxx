// A program written against release 1.0. It must go on compiling and working, unchanged.
#include "itkAffineTransform.h"
#include "itkDiffusionTensor3D.h"
#include "itkJeffreysDenoisingImageFilter.h"
#include "itkJeffreysDownsamplingImageFilter.h"
#include "itkJeffreysInterpolateImageFunction.h"
#include "itkJeffreysMeanImageFilter.h"
#include "itkJeffreysNormalImageFilter.h"
#include "itkJeffreysProbabilityImageFilter.h"
#include "itkJeffreysResampleImageFilter.h"
#include "itkJeffreysSmoothingImageFilter.h"
#include "itkTensorImageFileReader.h"
#include "itkTensorImageFileWriter.h"
#include "itkTensorMetricsImageFilter.h"
#include "jdtiCategorical.h"
#include "jdtiMatrixCentroid.h"
#include "jdtiNormal.h"

int
main(int, char ** argv)
{
  using Image = itk::Image<itk::DiffusionTensor3D<float>, 3>;
  auto reader = itk::TensorImageFileReader<Image>::New();
  reader->SetFileName(argv[1]);
  reader->SetFileOrder(jdti::Order::Upper);
  reader->SetFileFrame(std::nullopt);
  reader->SetOutputFrame(jdti::Frame::LPS);
  reader->SetMemoryLimit(1 << 20);
  reader->Update();

  auto denoiser = itk::JeffreysDenoisingImageFilter<Image>::New();
  denoiser->SetInput(reader->GetOutput());
  denoiser->SetStrength(0);
  denoiser->SetNoiseLevel(0.1);

  auto smoother = itk::JeffreysSmoothingImageFilter<Image>::New();
  smoother->SetInput(denoiser->GetOutput());
  smoother->SetSigma(2.0);
  smoother->SetCenter(jdti::Center::GaussBregman);
  smoother->AutomaticFloorOn();

  auto resampler = itk::JeffreysResampleImageFilter<Image>::New();
  resampler->SetInput(smoother->GetOutput());
  resampler->SetReferenceImage(reader->GetOutput());
  resampler->SetTransform(itk::AffineTransform<double, 3>::New());
  resampler->SetFrame(jdti::Frame::LPS);
  resampler->SetReorientation(jdti::Reorientation::FiniteStrain);
  resampler->AntialiasOff();

  auto mean = itk::JeffreysMeanImageFilter<Image>::New();
  mean->SetInput(0, resampler->GetOutput());
  mean->SetInput(1, reader->GetOutput());
  mean->SetWeights({ 3, 1 });
  mean->SetMinimumCoverage(0.5);

  auto downsampler = itk::JeffreysDownsamplingImageFilter<Image>::New();
  downsampler->SetInput(mean->GetOutput());
  downsampler->SetFactor(2);
  downsampler->SetAntialias(true);
  downsampler->SetFloor(7e-5);

  auto writer = itk::TensorImageFileWriter<Image>::New();
  writer->SetInput(downsampler->GetOutput());
  writer->SetFileName(argv[2]);
  writer->SetConvention(jdti::FileConvention::MRtrix);
  writer->SetInputFrame(std::nullopt);
  writer->Update();

  auto metrics = itk::TensorMetricsImageFilter<Image>::New();
  metrics->SetInput(reader->GetOutput());
  metrics->SetMeasure(jdti::Measure::MD);
  metrics->Update();
  auto interpolator = itk::JeffreysInterpolateImageFunction<Image>::New();
  interpolator->SetInputImage(reader->GetOutput());
  const Image::IndexType voxel{ { 3, 2, 1 } };
  const double           trace = interpolator->EvaluateAtIndex(voxel).GetTrace();

  const Eigen::MatrixXd one = Eigen::MatrixXd::Identity(2, 2);
  const bool            sound = std::abs(jdti::JeffreysCentroid({ one, 4 * one }, { 1, 1 })(0, 0) - 2) < 1e-12 &&
                     std::abs(trace / metrics->GetOutput()->GetPixel(voxel) - 3) < 1e-5 &&
                     smoother->GetAppliedFloor() > 0 && smoother->GetNumberOfRaisedVoxels() == 0 &&
                     denoiser->GetAppliedNoiseLevel() == 0.1 && metrics->GetFrame() == jdti::Frame::LPS &&
                     !reader->GetSummary().empty();
  return sound ? 0 : 1;
}
