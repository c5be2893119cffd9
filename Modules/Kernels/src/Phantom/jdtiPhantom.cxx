#include "jdtiPhantom.h"

#include "Phantom/jdtiPhantomAnatomy.h"
#include "Simd/jdtiRows.h"

#include <cmath>
#include <stdexcept>

namespace jdti::core
{
namespace
{

/** xx xy xz yy yz zz */
using Tensor = std::array<double, 6>;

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

/** A simulated scan and its fit. With one shell, least squares on the logarithms takes the unweighted signal from the
 * unweighted volumes alone. */
class Scanner
{
public:
  Scanner()
  {
    // A Fibonacci spiral over a hemisphere.
    const double goldenAngle = std::acos(-1.0) * (3 - std::sqrt(5.0));
    for (int i = 0; i < Directions; ++i)
    {
      const double z = (i + 0.5) / Directions;
      const double x = std::sqrt(1 - z * z) * std::cos(i * goldenAngle);
      const double y = std::sqrt(1 - z * z) * std::sin(i * goldenAngle);
      m_Design[i] = { B * x * x, 2 * B * x * y, 2 * B * x * z, B * y * y, 2 * B * y * z, B * z * z };
    }
    FindPseudoInverse();
  }

  Tensor
  Measure(const Tensor & truth, double signal, double sigma, NoiseSource noise) const
  {
    double logUnweighted = 0;
    for (int i = 0; i < Unweighted; ++i)
    {
      logUnweighted += noise.LogRician(signal, sigma) / Unweighted;
    }
    Tensor fit{};
    for (int i = 0; i < Directions; ++i)
    {
      double exponent = 0;
      for (int c = 0; c < 6; ++c)
      {
        exponent += m_Design[i][c] * truth[c];
      }
      const double measured = logUnweighted - noise.LogRician(signal * std::exp(-exponent), sigma);
      for (int c = 0; c < 6; ++c)
      {
        fit[c] += m_Solver[i][c] * measured;
      }
    }
    return fit;
  }

private:
  static constexpr int    Directions = 30;
  static constexpr int    Unweighted = 3;
  static constexpr double B = 1000;

  /** Sweeps the design's columns until each is orthogonal to all the others of the design: they are then its dual. */
  void
  FindPseudoInverse()
  {
    m_Solver = m_Design;
    const auto product = [this](int ofSolver, int ofDesign) {
      double sum = 0;
      for (int i = 0; i < Directions; ++i)
      {
        sum += m_Solver[i][ofSolver] * m_Design[i][ofDesign];
      }
      return sum;
    };
    for (int pivot = 0; pivot < 6; ++pivot)
    {
      const double length = product(pivot, pivot);
      for (Tensor & row : m_Solver)
      {
        row[pivot] /= length;
      }
      for (int c = 0; c < 6; ++c)
      {
        const double overlap = c == pivot ? 0 : product(c, pivot);
        for (Tensor & row : m_Solver)
        {
          row[c] -= overlap * row[pivot];
        }
      }
    }
  }

  std::array<Tensor, Directions> m_Design{};
  std::array<Tensor, Directions> m_Solver{};
};

/** Fibres stretch with the anatomy, except along an axis so short that those that follow it would vanish. */
Tensor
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

Tensor
PhantomVoxel(const Phantom & phantom, const Scanner & scanner, const Index3 & index)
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
  const Tensor truth = TrueTensor(sample, size);
  if (phantom.snr == 0)
  {
    return truth;
  }
  const auto number = static_cast<std::uint64_t>((index[2] * size[1] + index[1]) * size[0] + index[0]);
  return scanner.Measure(truth, sample.tissue.signal, 1 / phantom.snr, { phantom.seed, number });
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
  const Box & box = output.box;
  if ((output.Components() != 6 && output.Components() != 9) || output.type == ScalarType::UInt8 ||
      !Contains(WholeBox(phantom.size), box))
  {
    throw std::invalid_argument("the output must be a view of tensors inside the phantom");
  }
  const Scanner scanner;
  const Target  target = TensorTarget(output);
  ParallelFor(box[2].Size(), execution, [&](Index slice, unsigned) {
    const RowBuffer<double> buffer(6, box[0].Size());
    for (Index y = box[1].begin; y < box[1].end; ++y)
    {
      for (Index i = 0; i < box[0].Size(); ++i)
      {
        const Tensor tensor = PhantomVoxel(phantom, scanner, { box[0].begin + i, y, box[2].begin + slice });
        for (int c = 0; c < 6; ++c)
        {
          buffer[0][c][i] = tensor[c];
        }
      }
      StoreRow(buffer[0], box[0].Size(), target, { box[0].begin, y, box[2].begin + slice });
    }
  });
}

VolumeView
MakePhantom(const Phantom & phantom, ScalarType type, const Execution & execution)
{
  CheckPhantom(phantom);
  VolumeView volume = AllocateVolume(type, WholeBox(phantom.size), 6, Packing::Interleaved);
  DrawPhantom(phantom, volume, execution);
  return volume;
}

} // namespace jdti::core
