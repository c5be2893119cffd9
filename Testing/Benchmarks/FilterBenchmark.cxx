// The smoothing filter in memory, beside a log-Euclidean ITK pipeline and a memcpy.
#include "itkDiffusionTensor3D.h"
#include "itkDiscreteGaussianImageFilter.h"
#include "itkJeffreysDownsamplingImageFilter.h"
#include "itkJeffreysSmoothingImageFilter.h"
#include "itkUnaryGeneratorImageFilter.h"
#include "TensorFields.h"

#include <benchmark/benchmark.h>

#include <fstream>

#ifdef __GLIBC__
#  include <malloc.h>
#endif

namespace
{
using namespace jdti::core;
using namespace jdti::testing;

using Pixel = itk::DiffusionTensor3D<float>;
using Image = itk::Image<Pixel, 3>;
using Smoother = itk::JeffreysSmoothingImageFilter<Image>;

constexpr Index3 Size{ 145, 174, 145 };
constexpr Index  Bytes = Size[0] * Size[1] * Size[2] * Index{ sizeof(Pixel) };
constexpr double Floor = 7e-5;

/** Random tensors with condition numbers up to 10: everywhere, or in an ellipsoid that fills 36%. */
Image::Pointer
MakeVolume(bool dense)
{
  auto image = Image::New();
  SetGrid(*image, Grid{ Size });
  image->SetRegions(image->GetLargestPossibleRegion());
  image->Allocate();
  RandomTensors    random(1);
  const VolumeView view = ViewOf(*image);
  ForEachVoxel(view.box, [&](const Index3 & v) {
    const auto along = [&](int axis) {
      return (2.0 * static_cast<double>(v[axis]) + 1) / static_cast<double>(Size[axis]) - 1;
    };
    SetTensor(view, v, dense || std::hypot(along(0), along(1), along(2)) < 0.883 ? random.Next() : Tensor::Zero());
  });
  return image;
}

const Image *
Volume(bool dense)
{
  static const Image::Pointer volumes[] = { MakeVolume(false), MakeVolume(true) };
  return volumes[dense ? 1 : 0];
}

struct Job
{
  bool           dense = true;
  double         sigma = 1;
  unsigned       threads = 0;
  bool           touched = true;
  bool           automaticFloor = false;
  InstructionSet highest = InstructionSet::AVX512;
};

Smoother::Pointer
MakeSmoother(const Job & job)
{
  auto filter = Smoother::New();
  filter->SetInput(Volume(job.dense));
  filter->SetSigma(job.sigma);
  filter->SetFloor(Floor);
  filter->SetAutomaticFloor(job.automaticFloor);
  filter->ReleaseDataBeforeUpdateFlagOff();
  if (job.threads > 0)
  {
    filter->SetNumberOfWorkUnits(job.threads);
  }
  return filter;
}

void
Smooth(benchmark::State & state, const Job & job)
{
  LimitInstructionSet(job.highest);
  state.SetLabel(NameOf(ActiveInstructionSet()));
  auto filter = MakeSmoother(job);
  filter->Update();
  for ([[maybe_unused]] auto iteration : state)
  {
    filter = job.touched ? filter : MakeSmoother(job);
    filter->Modified();
    filter->Update();
  }
  LimitInstructionSet(InstructionSet::AVX512);
}

void
Downsample(benchmark::State & state)
{
  auto filter = itk::JeffreysDownsamplingImageFilter<Image>::New();
  filter->SetInput(Volume(true));
  filter->SetFloor(Floor);
  for ([[maybe_unused]] auto iteration : state)
  {
    filter->Modified();
    filter->Update();
  }
}

/** A function of the eigenvalues, by Eigen's closed form in float. */
template <typename TFrom, typename TTo, typename TFunction>
auto
SpectralMap(const TFrom * input, TFunction function)
{
  auto filter = itk::UnaryGeneratorImageFilter<TFrom, TTo>::New();
  filter->SetInput(input);
  filter->SetFunctor([function](const typename TFrom::PixelType & d) {
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3f> solver;
    solver.computeDirect((Eigen::Matrix3f() << d[0], d[1], d[2], d[1], d[3], d[4], d[2], d[4], d[5]).finished());
    const Eigen::Matrix3f m =
      solver.eigenvectors() * solver.eigenvalues().unaryExpr(function).asDiagonal() * solver.eigenvectors().transpose();
    const float values[] = { m(0, 0), m(0, 1), m(0, 2), m(1, 1), m(1, 2), m(2, 2) };
    return typename TTo::PixelType(values);
  });
  return filter;
}

void
LogEuclideanPipeline(benchmark::State & state)
{
  using Logarithms = itk::Image<itk::Vector<float, 6>, 3>;
  const Image * volume = Volume(true);
  for ([[maybe_unused]] auto iteration : state)
  {
    const auto logarithm =
      SpectralMap<Image, Logarithms>(volume, [](float value) { return std::log(std::max(value, float{ Floor })); });
    const auto gaussian = itk::DiscreteGaussianImageFilter<Logarithms>::New();
    gaussian->SetInput(logarithm->GetOutput());
    gaussian->SetVariance(1);
    SpectralMap<Logarithms, Image>(gaussian->GetOutput(), [](float value) { return std::exp(value); })->Update();
  }
}

void
Memcpy(benchmark::State & state)
{
  std::vector<char> copy(Bytes, 1);
  const Image *     volume = Volume(true);
  for ([[maybe_unused]] auto iteration : state)
  {
    std::memcpy(copy.data(), volume->GetBufferPointer(), Bytes);
    benchmark::DoNotOptimize(copy.data());
    benchmark::ClobberMemory();
  }
}

double
StatusInMegabytes(const std::string & field)
{
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != field;)
  {}
  double kilobytes = NAN;
  status >> kilobytes;
  return kilobytes / 1024;
}

/** The rise in peak resident memory during an update into a buffer that is already there. Linux only. */
void
WorkingMemory(benchmark::State & state)
{
  Job job;
  job.threads = 1;
  job.automaticFloor = true;
  const auto filter = MakeSmoother(job);
  filter->Update();
  for ([[maybe_unused]] auto iteration : state)
  {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    std::ofstream("/proc/self/clear_refs") << "5";
    const double before = StatusInMegabytes("VmRSS:");
    filter->Modified();
    filter->Update();
    state.counters["megabytes"] = StatusInMegabytes("VmHWM:") - before;
  }
}

} // namespace

int
main(int argc, char ** argv)
{
  const auto add = [](const char * name, auto function, auto... arguments) {
    benchmark::RegisterBenchmark(name, function, arguments...)->UseRealTime()->Unit(benchmark::kMillisecond);
  };
  add("memcpy", Memcpy);
  add("log-euclidean-itk", LogEuclideanPipeline);
  add("default", Smooth, Job{ true, 1, 0, false, true });
  add("new-output", Smooth, Job{ true, 1, 0, false });
  add("touched", Smooth, Job{});
  add("touched-auto-floor", Smooth, Job{ true, 1, 0, true, true });
  add("touched-brain", Smooth, Job{ false });
  add("touched-one-thread", Smooth, Job{ true, 1, 1 });
  add("touched-two-threads", Smooth, Job{ true, 1, 2 });
  add("touched-sigma-4", Smooth, Job{ true, 4 });
  add("touched-avx2", Smooth, Job{ true, 1, 0, true, false, InstructionSet::AVX2 });
  add("touched-sse4", Smooth, Job{ true, 1, 0, true, false, InstructionSet::SSE4 });
  add("downsample", Downsample);
  add("working-memory", WorkingMemory);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
