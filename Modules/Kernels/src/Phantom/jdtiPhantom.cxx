#include "jdtiPhantom.h"

#include "Phantom/jdtiPhantomAnatomy.h"
#include "Simd/jdtiRows.h"
#include "jdtiFit.h"
#include "jdtiTensor.h"
#include "jdtiVoxelLoop.h"

#include <cmath>
#include <numeric>
#include <stdexcept>

namespace jdti::core
{
namespace
{

/** SplitMix64 (Steele, Lea and Flood 2014). The standard's distributions differ from one library to another. */
class NoiseSource
{
public:
  NoiseSource(std::uint64_t seed, std::uint64_t voxel)
    : m_State(Mix(Mix(seed) + voxel))
  {}

  /** The logarithm of the magnitude of a signal with normal noise in both channels, by Marsaglia's polar method. */
  double
  LogRician(double signal, double sigma)
  {
    for (;;)
    {
      const double u = Uniform();
      const double v = Uniform();
      if (const double square = u * u + v * v; square < 1)
      {
        const double scale = sigma * std::sqrt(-2 * std::log(square) / square);
        const double real = signal + scale * u;
        return 0.5 * std::log(real * real + scale * v * scale * v);
      }
    }
  }

private:
  static std::uint64_t
  Mix(std::uint64_t bits)
  {
    bits = (bits ^ bits >> 30U) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27U) * 0x94d049bb133111ebU;
    return bits ^ bits >> 31U;
  }

  /** In (-1, 1), and never 0. */
  double
  Uniform()
  {
    m_State += 0x9e3779b97f4a7c15U;
    return (static_cast<double>(Mix(m_State) >> 12U) + 0.5) * 0x1p-51 - 1;
  }

  std::uint64_t m_State;
};

/** 3 unweighted volumes, and then 30 directions at b = 1000 on a Fibonacci spiral over a hemisphere. */
Protocol
SimulatedProtocol()
{
  constexpr int directions = 30;
  const double  goldenAngle = std::acos(-1.0) * (3 - std::sqrt(5.0));
  GradientTable table;
  table.bValues.resize(3);
  table.directions.resize(3);
  for (int i = 0; i < directions; ++i)
  {
    const double z = (i + 0.5) / directions;
    const double across = std::sqrt(1 - z * z);
    table.bValues.push_back(1000);
    table.directions.push_back({ across * std::cos(i * goldenAngle), across * std::sin(i * goldenAngle), z });
  }
  return { table, static_cast<Index>(table.bValues.size()) };
}

/** The least-squares fit to the logarithms of a simulated scan. */
Six
Measured(const Protocol & protocol, const Six & truth, double signal, double sigma, NoiseSource noise)
{
  Six fit{};
  for (std::size_t n = 0; n < protocol.design.size(); ++n)
  {
    const double exponent =
      protocol.largestB * std::inner_product(truth.begin(), truth.end(), protocol.design[n].begin(), 0.0);
    const double measured = noise.LogRician(signal * std::exp(exponent), sigma) / protocol.largestB;
    for (int c = 0; c < 6; ++c)
    {
      fit[c] += protocol.inverse[n][c] * measured;
    }
  }
  return fit;
}

/** Fibres stretch with the anatomy, except along an axis so short that those that follow it would vanish. */
Six
TrueTensor(const AnatomySample & sample, const Index3 & size)
{
  const Index longest = std::max({ size[0], size[1], size[2] });
  Vector3     v = sample.direction;
  for (int axis = 0; axis < 3; ++axis)
  {
    v[axis] *= static_cast<double>(4 * size[axis] < longest ? longest : size[axis]);
  }
  const double across = sample.tissue.across;
  const double excess = (sample.tissue.along - across) / (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
  return { across + excess * v[0] * v[0], excess * v[0] * v[1], excess * v[0] * v[2],
           across + excess * v[1] * v[1], excess * v[1] * v[2], across + excess * v[2] * v[2] };
}

Six
PhantomVoxel(const Phantom & phantom, const Protocol & protocol, const Index3 & index)
{
  const Index3 & size = phantom.size;
  Vector3        point{};
  for (int axis = 0; axis < 3; ++axis)
  {
    point[axis] = static_cast<double>(2 * index[axis] + 1 - size[axis]) / static_cast<double>(size[axis]);
  }
  const AnatomySample sample = SampleAnatomy(point);
  if (sample.tissue.signal == 0)
  {
    return {};
  }
  const Six truth = TrueTensor(sample, size);
  if (phantom.snr == 0)
  {
    return truth;
  }
  const auto number = static_cast<std::uint64_t>((index[2] * size[1] + index[1]) * size[0] + index[0]);
  return Measured(protocol, truth, sample.tissue.signal, 1 / phantom.snr, { phantom.seed, number });
}

void
CheckPhantom(const Phantom & phantom)
{
  for (const Index voxels : phantom.size)
  {
    if (voxels < 1 || voxels > 32767)
    {
      throw std::invalid_argument("a phantom has 1 to 32767 voxels along each axis");
    }
  }
  if (!(phantom.snr == 0 || phantom.snr >= Phantom::LowestSNR))
  {
    throw std::invalid_argument("the signal-to-noise ratio must be at least 0.001, or 0 for no noise");
  }
}

} // namespace

Grid
Phantom::MakeGrid() const
{
  constexpr double spacing = 2;
  Grid             grid;
  grid.size = size;
  for (int axis = 0; axis < 3; ++axis)
  {
    grid.axes[axis][axis] = spacing;
    grid.origin[axis] = 0.5 * spacing * static_cast<double>(1 - size[axis]);
  }
  return grid;
}

void
DrawPhantom(const Phantom & phantom, const VolumeView & output, const Execution & execution)
{
  CheckPhantom(phantom);

  if ((output.Components() != 6 && output.Components() != 9) || output.type == ScalarType::UInt8 ||
      !Contains(WholeBox(phantom.size), output.box))
  {
    throw std::invalid_argument("the output must be a view of tensors inside the phantom");
  }
  const Protocol         protocol = SimulatedProtocol();
  const std::vector<int> channels = TensorTarget(output).channels;
  ForEachVoxel(output, execution, [&](auto * voxel, const Index3 & index) {
    const Six tensor = PhantomVoxel(phantom, protocol, index);
    for (std::size_t c = 0; c < channels.size(); ++c)
    {
      voxel[output.componentOffset[c]] = tensor[channels[c]];
    }
  });
}

} // namespace jdti::core
