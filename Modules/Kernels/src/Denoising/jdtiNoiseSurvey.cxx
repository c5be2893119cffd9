// Gathers what blocks of tissue show of the noise.
#include "Denoising/jdtiDenoisingPlan.h"
#include "Fitting/jdtiResiduals.h"
#include "Tensors/jdtiTensorRows.h"
#include "jdtiSurvey.h"

#include <mutex>

namespace jdti::core
{
namespace
{

using Entry = NoiseSurvey::Entry;

/** The coarsest lattice with this many blocks of tissue is kept. */
constexpr Index EnoughBlocks = 12000;

/** Lattice 0 has every voxel, lattice 1 those whose indices have an even sum, lattice 2 those with even indices, and so
 * on. Each treats the axes alike. */
Index
StepOf(int lattice)
{
  return Index{ 1 } << (lattice / 2);
}

int
LatticeOf(const Index3 & voxel, int coarsest)
{
  int lattice = 0;
  for (; lattice < coarsest; ++lattice)
  {
    const Index tested = lattice % 2 == 0 ? voxel[0] + voxel[1] + voxel[2] : voxel[0] | voxel[1] | voxel[2];
    if ((tested & StepOf(lattice)) != 0)
    {
      break;
    }
  }
  return lattice;
}

int
CoarsestLattice(const Index3 & size)
{
  int lattice = 0;
  for (Index blocks = VoxelCount(WholeBox(size)); blocks > EnoughBlocks; ++lattice)
  {
    blocks /= lattice % 2 == 0 ? 2 : 4;
  }
  return lattice;
}

/** The mean square of the five components of a tensor's anisotropic part. */
double
AnisotropicVariance(const std::array<double, 6> & d)
{
  const auto   square = [](double value) { return value * value; };
  const double diagonal = square(d[0] - d[3]) + square(d[3] - d[5]) + square(d[5] - d[0]);
  return (diagonal / 3 + 2 * (d[1] * d[1] + d[2] * d[2] + d[4] * d[4])) / 5;
}

/** The blocks whose low corners are on one row. Bit a of a corner's number is its offset along axis a. */
class BlockRow
{
public:
  BlockRow(const TensorInput & input, const Box & reach)
    : m_Floor(input.limits.floor)
    , m_Reach(reach)
    , m_Rows{
      { { input, reach[0].Size() }, { input, reach[0].Size() }, { input, reach[0].Size() }, { input, reach[0].Size() } }
    }
  {}

  /** Returns the part of the row outside which there is no block. */
  Span
  Load(Index y, Index z)
  {
    for (Index row = 0; row < 4; ++row)
    {
      const Index3 start{ m_Reach[0].begin, y + row % 2, z + row / 2 };
      ScreenCounts unused;
      m_Rows[row].span = {};
      if (m_Reach[1].Contains(start[1]) && m_Reach[2].Contains(start[2]) && (row == 0 || !m_Rows[0].span.Empty()))
      {
        m_Rows[row].Load(start, unused);
      }
    }
    return m_Rows[0].span.Shifted(m_Reach[0].begin);
  }

  /** Fills in what the tensors of a block of the entry's shape show; false where they are not tissue. */
  bool
  Describe(Index x, Entry & entry) const
  {
    const Index             i = x - m_Reach[0].begin;
    Block                   block;
    std::array<unsigned, 8> corners{};
    if (!Gather(i, entry.axes, block, corners) || !IsTissue(block))
    {
      return false;
    }

    double size = 0;
    for (int k = 0; k < block.count; ++k)
    {
      const double own = MeanDiffusivity(block.voxels[k]);
      size += own / block.count;
      entry.anisotropy[k] = static_cast<float>(AnisotropicVariance(block.voxels[k]) / (own * own));
      // Where the weighted signals are all zero, dtifit gives perfect spheres.
      if (entry.anisotropy[k] < 1e-9)
      {
        return false;
      }
    }
    const double                one = 1 / size;
    const std::array<double, 8> signs{ one, -one, -one, one, -one, one, one, -one };
    const auto                  contrast = [&](unsigned alternating) {
      std::array<double, 6> sum{};
      for (int k = 0; k < block.count; ++k)
      {
        const double weight = signs[corners[k] & alternating];
        for (int c = 0; c < 6; ++c)
        {
          sum[c] += weight * block.voxels[k][c];
        }
      }
      return static_cast<float>(AnisotropicVariance(sum) / block.count);
    };
    double scatter = 0;
    for (int k = 0; k < block.count; ++k)
    {
      scatter += signs[corners[k]] * MeanDiffusivity(block.voxels[k]);
    }
    entry.size = static_cast<float>(MeanDiffusivity(block.voxels[0]));
    entry.finestSize = static_cast<float>(scatter * scatter / block.count);
    // The axes along which the signs alternate.
    constexpr unsigned X = 1, Y = 2, Z = 4;
    entry.finest = contrast(X | Y | Z);
    entry.coarser = { contrast(Y | Z), contrast(X | Z), contrast(X | Y) };
    return true;
  }

private:
  /** The tensors have had the floor, so that a noisy scan keeps its blocks. Those with half at the floor are air. */
  bool
  Gather(Index i, unsigned axes, Block & block, std::array<unsigned, 8> & corners) const
  {
    int raised = 0;
    block.count = 0;
    for (unsigned corner = 0; corner < 8; ++corner)
    {
      if ((corner & ~axes) != 0)
      {
        continue;
      }
      const LiftedRow & row = m_Rows[corner / 2];
      if (!row.HasWeight(i + corner % 2))
      {
        return false;
      }
      block.voxels[block.count] = row.Part(0, i + corner % 2);
      corners[block.count++] = corner;
      raised += 3 * MeanDiffusivity(row.Part(6, i + corner % 2)) * m_Floor > 1 ? 1 : 0;
    }
    return 2 * raised < block.count;
  }

  double                   m_Floor;
  Box                      m_Reach;
  std::array<LiftedRow, 4> m_Rows;
};

/** With a scan, the coarsest lattice of cells with this many voxels of tissue is kept. */
constexpr Index EnoughProbes = 16000;

/** Each lattice has half the cells of the one before, drawn alike whatever the order of the axes. */
int
LatticeOfCell(const Index3 & cell, int coarsest)
{
  const auto mixed = [](std::uint64_t value) {
    value = (value + 1) * 0x9E3779B97F4A7C15U;
    value = (value ^ value >> 31U) * 0xD6E8FEB86659FD93U;
    return value ^ value >> 29U;
  };
  int lattice = 0;
  for (auto bits = mixed(mixed(cell[0]) + mixed(cell[1]) + mixed(cell[2])); lattice < coarsest && bits % 2 == 0;
       bits /= 2)
  {
    ++lattice;
  }
  return lattice;
}

/** Drops the finer lattices while the coarser ones hold enough. */
template <typename TItem, typename TCounts>
void
ThinOut(std::vector<TItem> & items, int & lattice, Index enough, TCounts counts)
{
  while (std::count_if(items.begin(), items.end(), [&](const TItem & item) {
           return item.lattice > lattice && counts(item);
         }) >= enough)
  {
    ++lattice;
  }
  items.erase(std::remove_if(items.begin(), items.end(), [&](const TItem & item) { return item.lattice < lattice; }),
              items.end());
}

} // namespace

NoiseSurvey::NoiseSurvey(const Index3 & imageSize)
  : m_Size(imageSize)
{}

Box
NoiseSurvey::Reach(const Box & region) const
{
  Box reach = region;
  for (Span & span : reach)
  {
    ++span.end;
  }
  return Intersection(reach, WholeBox(m_Size));
}

void
NoiseSurvey::Add(const TensorInput & input, const Box & region, const Execution & execution, const Scan & scan)
{
  CheckInput(input, Reach(region));
  std::optional<ResidualFit> fit;
  if (scan.signals)
  {
    CheckView(scan.signals, scan.signals.Components(), Reach(region), "the scan");
    fit.emplace(scan.gradients, scan.signals.Components());
    AddProbes(input, Intersection(region, WholeBox(m_Size)), { execution.threads, {} }, scan);
  }

  const std::vector<Box> pieces = CutBox(Intersection(region, WholeBox(m_Size)), { 512, 128, 8 });
  const int              coarsest = CoarsestLattice(m_Size);
  const unsigned         axes = ExtendedAxes(m_Size);
  std::mutex             entriesMutex;
  // A finer lattice is visited only while the coarser ones hold too little.
  for (int visited = coarsest; visited >= lattice && axes != 0; --visited)
  {
    const Index step = StepOf(visited);
    const auto  visit = [&](Index i, unsigned) {
      const Box &        piece = pieces[i];
      BlockRow           row(input, Reach(piece));
      std::vector<Entry> found;
      ResidualFit::Voxel measured;
      const auto         take = [&](const Index3 & voxel, unsigned shape) {
        Entry      entry{ visited, shape };
        const bool tissue = row.Describe(voxel[0], entry);
        if (tissue && fit)
        {
          entry.fitted =
            fit->Measure(scan.signals, voxel, measured) ? measured.variances : decltype(entry.fitted){ -1 };
          entry.fittedSize = measured.diffusivities;
        }
        if (tissue)
        {
          found.push_back(entry);
        }
        return tissue;
      };
      for (Index z = RoundUp(piece[2].begin, step); z < piece[2].end; z += step)
      {
        for (Index y = RoundUp(piece[1].begin, step); y < piece[1].end; y += step)
        {
          const Span span = Intersection(row.Load(y, z), piece[0]);
          for (Index x = RoundUp(span.begin, step); x < span.end; x += step)
          {
            // Squares stand in for a cube where the tissue is thin, or so noisy that few cubes pass for it.
            if (LatticeOf({ x, y, z }, coarsest) == visited && !take({ x, y, z }, axes) && axes == Cube)
            {
              for (const unsigned square : { 3U, 5U, 6U })
              {
                take({ x, y, z }, square);
              }
            }
          }
        }
      }
      const std::lock_guard lock(entriesMutex);
      entries.insert(entries.end(), found.begin(), found.end());
    };
    const Index done = coarsest - visited;
    ParallelFor(static_cast<Index>(pieces.size()), execution.Part({ done, done + 1 }, coarsest + 1), visit);
    Thin();
  }
}

void
NoiseSurvey::AddProbes(const TensorInput & input, const Box & region, const Execution & execution, const Scan & scan)
{
  const ResidualFit fit(scan.gradients, scan.signals.Components());
  const int coarsest = std::max(std::ilogb(static_cast<double>(VoxelCount(WholeBox(m_Size))) / EnoughProbes), 0);
  Box       cells;
  std::transform(region.begin(), region.end(), cells.begin(), [](Span span) {
    return Span{ span.begin / CellWidth, RoundUp(span.end, CellWidth) / CellWidth };
  });
  std::mutex probesMutex;
  for (int visited = coarsest; visited >= probeLattice; --visited)
  {
    std::vector<Box> boxes;
    ForEachIndex(cells, [&](const Index3 & cell) {
      const auto along = [&](int axis) { return Span{ 0, CellWidth }.Shifted(cell[axis] * CellWidth); };
      if (LatticeOfCell(cell, coarsest) == visited)
      {
        boxes.push_back(Intersection(region, { along(0), along(1), along(2) }));
      }
    });
    ParallelFor(static_cast<Index>(boxes.size()), execution, [&](Index i, unsigned) {
      const Box &        box = boxes[i];
      RowBuffer<float>   row(6, CellWidth);
      ResidualFit::Voxel measured;
      std::vector<Probe> found;
      ForEachIndex(box, [&](const Index3 & voxel) {
        if (voxel[0] == box[0].begin)
        {
          LoadTensorRow(input.tensors, voxel, box[0].Size(), row[0]);
        }
        Probe probe{ voxel, {}, {}, visited, false, fit.CanProbe() };
        for (int c = 0; c < 6; ++c)
        {
          probe.tensor[c] = row[0][c][voxel[0] - box[0].begin];
        }
        if (probe.tensor != decltype(probe.tensor){} && (!input.mask || *input.mask.At<std::uint8_t>(voxel) != 0))
        {
          probe.tissue = fit.Measure(scan.signals, voxel, measured) && measured.attenuates;
          probe.noise = probe.tissue ? measured.probe : probe.noise;
          found.push_back(probe);
        }
      });
      const std::lock_guard lock(probesMutex);
      probes.insert(probes.end(), found.begin(), found.end());
    });
    Thin();
  }
}

void
NoiseSurvey::Merge(const NoiseSurvey & other)
{
  // A part leaves out a lattice only where it alone has enough on the coarser ones.
  lattice = std::max(lattice, other.lattice);
  entries.insert(entries.end(), other.entries.begin(), other.entries.end());
  probeLattice = std::max(probeLattice, other.probeLattice);
  probes.insert(probes.end(), other.probes.begin(), other.probes.end());
  Thin();
}

void
NoiseSurvey::Thin()
{
  ThinOut(entries, lattice, EnoughBlocks, [](const Entry &) { return true; });
  ThinOut(probes, probeLattice, EnoughProbes, [](const Probe & probe) { return probe.tissue; });
}

} // namespace jdti::core
