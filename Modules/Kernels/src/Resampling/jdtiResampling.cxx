#include "jdtiResampling.h"

#include "Resampling/jdtiInterpolator.h"
#include "Simd/jdtiRowsAhead.h"

#include <atomic>
#include <stdexcept>

namespace jdti::core
{
namespace
{

/** A tile's samples and lifted voxels stay in the second-level cache. */
constexpr Index3
TileSizeFor(Interpolation interpolation)
{
  // With its halo, a row is then two whole packs at most, unless the weights are cubic.
  return { 30, 8, interpolation == Interpolation::Cubic ? 16 : 8 };
}

/** Computes tiles of the output, on one thread. */
class TileResampler
{
public:
  TileResampler(const TensorInput & input,
                const Resampling &  resampling,
                const Turning &     turning,
                const VolumeView &  output)
    : m_Sampling(*turning.sampling)
    , m_Outline(resampling.outline)
    , m_Target(TensorTarget(output))
    , m_Rows(Samples::Channels + 6, VoxelCount(WholeBox(TileSizeFor(resampling.interpolation))))
    , m_Request{ input,
                 WholeBox(resampling.input.size),
                 resampling.interpolation,
                 turning,
                 Samples(m_Rows[0]),
                 m_Rows[0].FromChannel(Samples::Channels),
                 output.type }
  {}

  /** Returns how many voxels are foreground. */
  Index
  Compute(const Box & tile)
  {
    Index foreground = 0;
    if (!m_Sampling.IsAffine() || MayHaveForeground(m_Sampling.Reach(tile)))
    {
      const SampleBounds bounds = m_Sampling.Place(tile, m_Request.samples, m_Scratch);
      foreground = m_Interpolator.Interpolate(m_Request, VoxelCount(tile), bounds);
    }
    Store(tile, foreground > 0);
    return foreground;
  }

private:
  bool
  MayHaveForeground(const Box & reach) const
  {
    const ConstVolumeView & view = m_Request.input.mask ? m_Request.input.mask : m_Request.input.tensors;
    for (Index z = reach[2].begin; z < reach[2].end && VoxelCount(reach) > 0; ++z)
    {
      for (Index y = reach[1].begin; y < reach[1].end; ++y)
      {
        if (m_Outline.empty())
        {
          FetchRowAhead(view, reach, y, z);
        }
        const Span span = m_Outline.empty() ? OccupiedSpan(view, { reach[0].begin, y, z }, reach[0].Size())
                                            : Intersection(reach[0], m_Outline[y + m_Request.image[1].end * z]);
        if (!span.Empty())
        {
          return true;
        }
      }
    }
    return false;
  }

  void
  Store(const Box & tile, bool anyForeground) const
  {
    const Index width = tile[0].Size();
    Index       i = 0;
    for (Index z = tile[2].begin; z < tile[2].end; ++z)
    {
      for (Index y = tile[1].begin; y < tile[1].end; ++y, i += width)
      {
        FetchRowAhead(m_Target.view, tile, y, z);
        if (anyForeground)
        {
          StoreRow(m_Request.centroids.FromVoxel(i), width, m_Target, { tile[0].begin, y, z });
        }
        else
        {
          StoreZeros(width, m_Target.view, { tile[0].begin, y, z });
        }
      }
    }
  }

  const Sampling &    m_Sampling;
  const Outline &     m_Outline;
  Target              m_Target;
  RowBuffer<double>   m_Rows;
  CentroidRequest     m_Request;
  std::vector<double> m_Scratch;
  Interpolator        m_Interpolator;
};

/** Gives the span of each row's foreground too, unless `spans` is null. */
template <typename T>
ScreenCounts
CountSlice(const TensorInput & input, const Box & box, Index z, Span * spans)
{
  const Index        width = box[0].Size();
  const RowBuffer<T> buffer(LiftedChannels + 1, width);
  T * const          foreground = buffer[0][LiftedChannels];
  ScreenCounts       counts;
  for (Index y = box[1].begin; y < box[1].end; ++y)
  {
    FetchRowAhead(input.mask ? input.mask : input.tensors, box, y, z);
    Span span = LiftTensorRow(input, { { box[0].begin, y, z }, width, { 0, width } }, buffer[0], foreground, counts);
    if (spans != nullptr)
    {
      span.begin = std::find(foreground + span.begin, foreground + span.end, T{ 1 }) - foreground;
      *spans++ = span.Shifted(box[0].begin);
    }
  }
  return counts;
}

/** Adds one voxel on every side. */
Outline
Dilated(const std::vector<Span> & spans, const Index3 & size)
{
  Outline outline(spans.size());
  ForEachIndex(WholeBox({ 1, size[1], size[2] }), [&](const Index3 & row) {
    if (const Span span = spans[row[1] + size[1] * row[2]]; !span.Empty())
    {
      const Box around{ { { 0, 1 }, { row[1] - 1, row[1] + 2 }, { row[2] - 1, row[2] + 2 } } };
      ForEachIndex(Intersection(around, WholeBox(size)), [&](const Index3 & other) {
        Span & known = outline[other[1] + size[1] * other[2]];
        known = Hull(known, { span.begin - 1, span.end + 1 });
      });
    }
  });
  return outline;
}

} // namespace

bool
Resampling::Meets(const TensorInput & part, bool onlyBeyondWarp) const
{
  const AffineMap toPoint = OtherWorld * WorldMapOf(output);
  const AffineMap toIndex = (OtherWorld * WorldMapOf(input)).Inverse();
  Index3          lattice{};
  const Index     finest = onlyBeyondWarp ? 24 : 48;
  std::transform(
    output.size.begin(), output.size.end(), lattice.begin(), [finest](Index n) { return std::min(n, finest); });
  bool meets = false;
  ForEachIndex(onlyBeyondWarp && transforms.IsAffine() ? Box{} : WholeBox(lattice), [&](const Index3 & node) {
    const auto    along = [&](int axis) { return (2 * node[axis] + 1) * output.size[axis] / (2 * lattice[axis]); };
    const Vector3 point = toPoint(PointOf({ along(0), along(1), along(2) }));
    if (!meets && (!onlyBeyondWarp || transforms.PassesUnmoved(point)))
    {
      meets = InterpolateTensor(part, toIndex(transforms.Map(point).point), Interpolation::Nearest)[0] > 0;
    }
  });
  return meets;
}

Advice
ShowsBeyondWarp()
{
  return { "extent",
           "a warp covers only a part of the output, and beyond it the input shows again, unmoved",
           "take for the output the grid that the registration was made on" };
}

void
CheckOutputSize(const Grid & grid)
{
  const Vector3 size = PointOf(grid.size);
  if (!(size[0] * size[1] * size[2] < MostOutputVoxels))
  {
    throw std::invalid_argument("the output's grid has over 1e12 voxels; check its size");
  }
}

Index
ResampleTensors(const TensorInput & input,
                const Resampling &  resampling,
                const VolumeView &  output,
                const Box &         region,
                const Execution &   execution)
{
  const Sampling sampling(resampling);
  CheckInput(input, sampling.Reach(region));
  if (!Contains(output.box, region) || !Contains(WholeBox(resampling.output.size), region))
  {
    throw std::invalid_argument("the region to compute lies outside the output");
  }
  const Turning turning{ sampling.CommonTurn(output.type),
                         resampling.reorientation,
                         resampling.inputFrame,
                         &sampling,
                         AffineMap{ resampling.outputFrame, {} }.Inverse().linear };

  const Index3           tileSize = TileSizeFor(resampling.interpolation);
  const std::vector<Box> strips = CutBox(region, { region[0].Size() + 1, tileSize[1], tileSize[2] });
  // The count of threads is fixed once, since the cores that are allowed can change.
  const Execution                             fixed{ execution.ThreadCount(), execution.progress };
  std::vector<std::unique_ptr<TileResampler>> workers(fixed.threads);
  std::atomic<Index>                          foreground{ 0 };
  // Tiles along x share pages and cache lines, so one thread takes a whole strip of them.
  ParallelFor(static_cast<Index>(strips.size()), fixed, [&](Index strip, unsigned worker) {
    if (!workers[worker])
    {
      workers[worker] = std::make_unique<TileResampler>(input, resampling, turning, output);
    }
    for (const Box & tile : CutBox(strips[strip], tileSize))
    {
      foreground += workers[worker]->Compute(tile);
    }
  });
  return foreground;
}

ScreenCounts
CountScreened(const TensorInput & input, const Box & box, const Execution & execution, Outline * outline)
{
  CheckInput(input, box);
  const Index        rows = box[1].Size();
  std::vector<Span>  spans(outline != nullptr && VoxelCount(box) > 0 ? rows * box[2].Size() : 0);
  const auto         countSlice = input.tensors.type == ScalarType::Float32 ? CountSlice<float> : CountSlice<double>;
  const ScreenCounts total = ParallelSum(CutSlabs(box), execution, [&](const Box & slice) {
    return countSlice(
      input, box, slice[2].begin, spans.empty() ? nullptr : &spans[(slice[2].begin - box[2].begin) * rows]);
  });
  if (!spans.empty())
  {
    *outline = Dilated(spans, SizeOf(box));
  }
  return total;
}

std::array<double, 6>
InterpolateTensor(const TensorInput & input, const Vector3 & index, Interpolation interpolation)
{
  // Kept, so that a call allocates nothing.
  thread_local Interpolator            interpolator;
  thread_local const RowBuffer<double> rows(Samples::Channels + 6, 1);
  const Samples                        sample(rows[0]);
  for (int axis = 0; axis < 3; ++axis)
  {
    sample.index[axis][0] = index[axis];
    sample.radius[axis][0] = 1;
  }
  sample.support[0] = RadiusOf(interpolation);
  const Box &       image = input.tensors.box;
  const Turning     none;
  const Row<double> found = rows[0].FromChannel(Samples::Channels);
  const Index       served =
    interpolator.Interpolate({ input, image, interpolation, none, sample, found, input.tensors.type },
                             1,
                             ClipAndRoundSamples(image, nullptr, interpolation, sample, 1));
  std::array<double, 6> centroid{};
  for (int c = 0; c < 6 && served > 0; ++c)
  {
    centroid[c] = found[c][0];
  }
  return centroid;
}

} // namespace jdti::core
