#include "jdtiNeighborhood.h"

#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

namespace jdti::core
{
namespace
{

Index
DivideUp(Index value, Index divisor)
{
  return value <= 0 ? 0 : (value - 1) / divisor + 1;
}

/** A Gaussian about the middle of each block, or equal weights for an infinite sigma, reaching `margin` voxels beyond
 * the block. Taps that could never fall in the image are dropped, so that no width is too large. */
AxisWeights
Weights(Index size, Index stride, double margin, double sigma)
{
  AxisWeights axis;
  axis.stride = stride;
  const Index lastBlock = std::max<Index>(size - 1, 0) / stride * stride;
  axis.first = -static_cast<Index>(std::min(margin, static_cast<double>(lastBlock)));
  const auto end =
    static_cast<Index>(std::min(static_cast<double>(stride) + margin, static_cast<double>(std::max<Index>(size, 1))));
  axis.weights.clear();
  for (Index offset = axis.first; offset < end; ++offset)
  {
    const double distance = static_cast<double>(offset) - static_cast<double>(stride - 1) / 2;
    axis.weights.push_back(distance == 0 ? 1 : std::exp(-std::pow(distance / sigma, 2) / 2));
  }
  // A common factor cancels in every centre; this one keeps the sums near the size of the input.
  const double total = std::accumulate(axis.weights.begin(), axis.weights.end(), 0.0);
  for (double & weight : axis.weights)
  {
    weight /= total;
  }
  return axis;
}

constexpr double Flat = std::numeric_limits<double>::infinity();

} // namespace

Index3
Neighborhood::OutputSize() const
{
  return { DivideUp(inputSize[0], axes[0].stride),
           DivideUp(inputSize[1], axes[1].stride),
           DivideUp(inputSize[2], axes[2].stride) };
}

Box
Neighborhood::Reach(const Box & outputs) const
{
  return Intersection({ axes[0].Reach(outputs[0]), axes[1].Reach(outputs[1]), axes[2].Reach(outputs[2]) },
                      WholeBox(inputSize));
}

std::vector<Box>
Neighborhood::Tiles(const Box & outputs, unsigned threads, Index bytesPerVoxel) const
{
  if (VoxelCount(outputs) == 0)
  {
    return {};
  }
  // A tile keeps one plane for each tap along z, and lifts its halo again: it should be a few halos wide.
  const auto lengthOf = [&](int axis, Index usual, Index halos) {
    return DivideUp(std::max(usual, halos * (axes[axis].Taps() - axes[axis].stride)), axes[axis].stride);
  };
  constexpr Index memory = Index{ 12 } << 20;
  const Index3    size = SizeOf(outputs);
  Index3          pieces{ DivideUp(size[0], lengthOf(0, 256, 4)), 1, DivideUp(size[2], lengthOf(2, 256, 16)) };

  const Index rowBytes = (axes[0].Reach({ 0, DivideUp(size[0], pieces[0]) }).Size() + 48) * bytesPerVoxel;
  const Index rowsThatFit = std::max<Index>(memory / (rowBytes * (axes[2].Taps() + 1)), 1);
  pieces[1] = DivideUp(size[1], std::min(lengthOf(1, 32, 2), rowsThatFit));

  const Index workers = threads;
  if (pieces[0] * pieces[1] * pieces[2] < workers)
  {
    pieces[2] =
      std::max(pieces[2], std::min(DivideUp(workers, pieces[0] * pieces[1]), DivideUp(size[2], lengthOf(2, 8, 2))));
  }
  if (const Index others = pieces[0] * pieces[2]; others * pieces[1] < 8 * workers)
  {
    // With few tiles, an odd one out would leave the other threads idle.
    const Index even = DivideUp(DivideUp(others * pieces[1], workers) * workers, others);
    pieces[1] = std::max(pieces[1], std::min(even, DivideUp(size[1], lengthOf(1, 8, 1))));
  }

  const auto piece = [&](int axis, Index i) {
    return Span{ size[axis] * i / pieces[axis], size[axis] * (i + 1) / pieces[axis] }.Shifted(outputs[axis].begin);
  };
  std::vector<Box> tiles;
  for (Index z = 0; z < pieces[2]; ++z)
  {
    // From the middle outwards: a head's full tiles come first, and its light ones even out the end.
    for (Index turn = 0; turn < pieces[1]; ++turn)
    {
      const Index y = pieces[1] / 2 + (turn % 2 == 0 ? turn / 2 : -(turn + 1) / 2);
      for (Index x = 0; x < pieces[0]; ++x)
      {
        tiles.push_back({ piece(0, x), piece(1, y), piece(2, z) });
      }
    }
  }
  return tiles;
}

Neighborhood
GaussianNeighborhood(const Index3 & size, const Vector3 & spacing, const Vector3 & sigma)
{
  Neighborhood neighborhood{ size, {}, 0 };
  for (int axis = 0; axis < 3; ++axis)
  {
    if (!(sigma[axis] >= 0 && std::isfinite(sigma[axis])))
    {
      throw std::invalid_argument("sigma must be finite and not negative");
    }
    if (!(spacing[axis] > 0 && std::isfinite(spacing[axis])))
    {
      throw std::invalid_argument("the spacing must be finite and positive");
    }
    // Headers round the spacing to float, each format in its own way; that must not add a tap.
    const double voxels = sigma[axis] / spacing[axis];
    neighborhood.axes[axis] = Weights(size[axis], 1, std::ceil(3 * voxels * (1 - 1e-5)), voxels);
  }
  return neighborhood;
}

Neighborhood
BoxNeighborhood(const Index3 & size, const Index3 & radius)
{
  Neighborhood neighborhood{ size, {}, 0 };
  for (int axis = 0; axis < 3; ++axis)
  {
    if (radius[axis] < 0)
    {
      throw std::invalid_argument("the radius must not be negative");
    }
    neighborhood.axes[axis] = Weights(size[axis], 1, static_cast<double>(radius[axis]), Flat);
  }
  return neighborhood;
}

Neighborhood
BlockNeighborhood(const Index3 & size, const Index3 & factor, bool antialias, double minimumCoverage)
{
  if (!(minimumCoverage >= 0 && minimumCoverage <= 1))
  {
    throw std::invalid_argument("the minimum coverage must be from 0 to 1");
  }
  Neighborhood neighborhood{ size, {}, minimumCoverage };
  for (int axis = 0; axis < 3; ++axis)
  {
    if (factor[axis] < 1 || factor[axis] > std::numeric_limits<int>::max())
    {
      throw std::invalid_argument("the factor must be from 1 to 2147483647");
    }
    const Index step = size[axis] > 1 ? factor[axis] : 1;
    const auto  width = static_cast<double>(step);
    neighborhood.axes[axis] =
      antialias && step > 1 ? Weights(size[axis], step, width, width / 2) : Weights(size[axis], step, 0, Flat);
  }
  return neighborhood;
}

double
DefaultSigma(const Index3 & size, const Vector3 & spacing)
{
  double smallest = Flat;
  for (int axis = 0; axis < 3; ++axis)
  {
    smallest = size[axis] > 1 ? std::min(smallest, spacing[axis]) : smallest;
  }
  return smallest < Flat ? smallest : spacing[0];
}

double
SigmaFromFWHM(double fwhm)
{
  return fwhm / std::sqrt(8 * std::log(2.0));
}

} // namespace jdti::core
