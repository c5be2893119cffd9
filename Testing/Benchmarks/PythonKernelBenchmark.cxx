// The bare C++ side of python_calls.py. Usage: PythonKernelBenchmark FILE X Y Z, where FILE holds float32 tensors,
// x fastest and interleaved. For each job and number of threads on standard input, it prints the seconds taken,
// by the clock and by the processor.
#include "jdtiDenoising.h"
#include "jdtiMeasureMaps.h"
#include "jdtiNeighborhoodCenters.h"
#include "jdtiSubjectMean.h"

#include <chrono>
#include <ctime>
#include <fstream>
#include <iostream>

namespace
{
using namespace jdti::core;

/** As Python does, it takes new memory for the output. */
VolumeView
Run(const std::string & job, const TensorInput & input, const Execution & execution)
{
  const Box &  box = input.tensors.box;
  const Index3 size = SizeOf(box);
  const auto   weights = job == "downsample" ? BlockNeighborhood(size, { 2, 2, 2 }, false, 0)
                                             : GaussianNeighborhood(size, { 1, 1, 1 }, { 1, 1, 1 });
  VolumeView   output =
    AllocateVolume(ScalarType::Float32, WholeBox(weights.OutputSize()), job == "fa" ? 1 : 6, Packing::Interleaved);
  if (job == "denoise")
  {
    NoiseSurvey survey(size);
    survey.Add(input, box, execution);
    DenoiseTensors(input, { size, { 1, 1, 1 }, 1, {}, survey.Model() }, output, box, execution);
  }
  else if (job == "fa")
  {
    ComputeMeasures(input, Identity3, { { jdti::Measure::FA, output } }, box, execution);
  }
  else if (job == "mean")
  {
    SubjectMean mean(box);
    for (int subject = 0; subject < 4; ++subject)
    {
      mean.Add(input, 1, execution);
    }
    mean.Write(output, {}, 0, execution);
  }
  else
  {
    TensorCenters(input, weights, output, output.box, execution);
  }
  return output;
}

} // namespace

int
main(int argc, char ** argv)
{
  if (argc != 5)
  {
    std::cerr << "usage: PythonKernelBenchmark FILE X Y Z\n";
    return 2;
  }
  const Box        box = WholeBox({ std::stol(argv[2]), std::stol(argv[3]), std::stol(argv[4]) });
  const VolumeView tensors = AllocateVolume(ScalarType::Float32, box, 6, Packing::Interleaved);
  if (!std::ifstream(argv[1], std::ios::binary).read(static_cast<char *>(tensors.data), VoxelCount(box) * 6 * 4))
  {
    std::cerr << argv[1] << ": is missing or too short\n";
    return 1;
  }

  std::string job;
  Execution   execution;
  while (std::cin >> job >> execution.threads)
  {
    const auto start = std::chrono::steady_clock::now();
    const auto ticks = std::clock();
    double     floor = 0;
    if (job != "fa")
    {
      for (int subject = 0; subject < (job == "mean" ? 4 : 1); ++subject)
      {
        floor = AutomaticLimits(tensors).floor;
      }
    }
    Run(job, { tensors, {}, floor }, execution);
    std::cout << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() << ' '
              << static_cast<double>(std::clock() - ticks) / CLOCKS_PER_SEC << std::endl;
  }
}
