#include "jdtiFilterJobs.h"

#include "jdtiCopyVolume.h"
#include "jdtiFit.h"
#include "jdtiScanFile.h"
#include "jdtiSlabPlan.h"

namespace jdti::jobs
{
namespace
{

using namespace core;

/** The tensors of a scan, in FSL's frame. They are kept where they fit in memory, and else fitted as they are read. */
class Fit
{
public:
  Fit(Work & work, const FitJob & job, const ScanFile & scan, Slices mask, const Execution & execution)
    : header(HeaderOfFit(scan.reader->Header()))
    , protocol(
        NamingFile(scan.name, [&] { return Protocol(scan.table, scan.reader->Header().components, job.highestB); }))
    , m_Signals(scan.signals)
    , m_Mask(std::move(mask))
    , m_Threads(work.Silent().threads)
  {
    const Index3 size = header.grid.size;
    // Each thread holds a slice of the scan.
    const Index affordable = scan.reader->Header().SlicesIn(work.SlabMemory() / 2);
    m_Threads = static_cast<unsigned>(std::min<Index>(work.Silent().ThreadCount(), affordable));
    if (header.SlicesIn(work.SlabMemory() / 2) >= size[2])
    {
      m_Kept = AllocateVolume(header.type, WholeBox(size), 6, Packing::Planar);
    }
    TableCheck check(protocol, size);
    counts = Fill(m_Kept, { 0, size[2] }, { m_Threads, execution.progress }, &check);
    if (const auto doubt = check.Doubt())
    {
      work.Warn(doubt->About(scan.name));
    }
  }

  ConstVolumeView
  Read(Span slices) const
  {
    if (m_Kept)
    {
      return SlabOf(m_Kept, slices);
    }
    const VolumeView tensors = AllocateVolume(header.type, SlabBox(header.grid.size, slices), 6, Packing::Planar);
    Fill(tensors, slices, { 1, {} }, nullptr);
    return tensors;
  }

  const VolumeHeader header;
  const Protocol     protocol;
  FitCounts          counts;

private:
  /** With no view, the tensors are only counted. */
  FitCounts
  Fill(const VolumeView & tensors, Span slices, const Execution & execution, TableCheck * check) const
  {
    return ParallelSum(CutSlabs(SlabBox(header.grid.size, slices)), execution, [&](const Box & slice) {
      const ConstVolumeView signals = m_Signals(slice[2]), mask = m_Mask ? m_Mask(slice[2]) : ConstVolumeView{};
      const VolumeView      output = tensors ? tensors : AllocateVolume(header.type, slice, 6, Packing::Planar);
      const FitCounts       found =
        FitTensors(signals, mask, protocol, output, slice, { header.grid.size[2] > 1 ? 1 : m_Threads, {} });
      if (check != nullptr)
      {
        check->Add(signals, mask, slice);
      }
      return found;
    });
  }

  Slices     m_Signals, m_Mask;
  unsigned   m_Threads;
  VolumeView m_Kept;
};

/** Checks the anatomy, unless the frame is given. Returns what mends the table, if that is asked for. */
Matrix3
CheckAnatomy(Work & work, const FitJob & job, const Fit & fit, const Slices & mask)
{
  if (const auto held = job.held.find(job.input);
      job.reading.frame || (held != job.held.end() && !held->second->placed))
  {
    return Identity3;
  }
  const auto read = [&](Span slices) {
    return TensorInput{ fit.Read(slices), mask ? mask(slices) : ConstVolumeView{} };
  };
  const FrameFinding finding = CheckFrame(fit.header.grid, read, work.Silent(), fit.header.componentsToRAS, "fsl");
  work.details.Set("anatomy/verdict", NameOf(finding.verdict));
  if (job.reading.automaticFrame)
  {
    const Matrix3 repair = finding.Repair(job.input);
    work.details.Set("turned_from", finding.verdict == Verdict::Contradicted ? finding.supported : "");
    work.Note(finding.verdict == Verdict::Contradicted
                ? "the directions were in the frame " + finding.supported + ", and were mended"
                : "the anatomy supports the directions as they are");
    return repair;
  }
  if (auto doubt = finding.Doubt("fsl"))
  {
    doubt->cause =
      "the anatomy contradicts the gradient table: the fibres follow their tracts in the frame " + finding.supported;
    doubt->remedy = finding.repair ? "give {frame auto} to mend it, and {bvec-out} to keep the mended table"
                                   : "if the scan was moved, turn its table with it";
    work.Warn(doubt->About(job.input));
  }
  return Identity3;
}

void
Describe(Work & work, const ScanFile & scan, const Fit & fit)
{
  const auto & [fitted, incomplete, failed] = fit.counts;
  const long largest = std::lround(fit.protocol.largestB);
  work.Note(scan.name + ": " + std::to_string(fit.protocol.volumes.size()) + " of " +
            std::to_string(scan.table.bValues.size()) + " volumes fitted, up to b = " + std::to_string(largest));
  for (const Advice & note : fit.protocol.notes)
  {
    work.Note(note.Worded(FrontEnd::CommandLine));
  }
  work.Note(std::to_string(fitted) + " voxels fitted, " + std::to_string(incomplete) +
            " of them without samples that were not positive; " + std::to_string(failed) +
            " failed, and are background");
  work.details.Set("table", scan.files);
  work.details.Set("volumes", fit.protocol.volumes.size());
  work.details.Set("highest_b", fit.protocol.largestB);
  work.details.Set("counts/fitted", fitted);
  work.details.Set("counts/incomplete", incomplete);
  work.details.Set("counts/failed", failed);
}

} // namespace

Report
Run(const FitJob & given)
{
  FitJob                  job = given;
  Work                    work(job);
  std::optional<ScanFile> scan(std::in_place, work, "DWI", job.input, job, job.input);
  const Slices            mask = OpenMask(work, job.reading.mask, job.input);
  const VolumeHeader      header = HeaderOfFit(scan->reader->Header());
  Output &                result = work.CreateResult(job, header);
  const File * const bValues = job.bValuesOutput.empty() ? nullptr : &work.CreatePlain("--bval-out", job.bValuesOutput);
  const File * const directions =
    job.directionsOutput.empty() ? nullptr : &work.CreatePlain("--bvec-out", job.directionsOutput);

  scan->table = Turned(
    TurnBetween(job.reading.frame ? FrameToRAS(*job.reading.frame, header.grid) : scan->toRAS, header.componentsToRAS),
    scan->table);
  const double share = job.denoise ? 0.5 : 0.9;
  auto         fit = std::make_shared<Fit>(work, job, *scan, mask, work.Execution().Part(0, share));
  if (const Matrix3 repair = CheckAnatomy(work, job, *fit, mask); repair != Identity3)
  {
    scan->table = Turned(repair, scan->table);
    fit.reset();
    fit = std::make_shared<Fit>(work, job, *scan, mask, work.Silent());
  }
  for (const auto & [file, text] :
       { std::pair(bValues, TextOf(scan->table).first), { directions, TextOf(scan->table).second } })
  {
    if (file != nullptr)
    {
      Append(*file, text);
    }
  }
  Describe(work, *scan, *fit);

  if (job.denoise)
  {
    const std::string name = "the fit of " + job.input;
    const auto        open = [fit]() -> Slices { return [fit](Span slices) { return fit->Read(slices); }; };
    job.held[name] = std::make_shared<HeldVolume>(
      HeldVolume{ header, { {}, Order::Upper, {} }, Basis::Stated, {}, true, false, {}, open });
    Source source(work, "the fit", name, { job.reading.mask, {}, {}, {} });
    Denoise(work, {}, source, std::move(scan), result, work.Execution().Part(share, 1));
  }
  else
  {
    SlabPlan(header.grid.size, 2 * header.BytesPerVoxel(), work)
      .Fill(result, work.Execution().Part(share, 1), [&](const VolumeView & slab, const Execution & execution) {
        CopyVolume(fit->Read(slab.box[2]), slab, execution);
      });
  }
  if (result.writer)
  {
    work.Note(result.writer->Summary());
  }
  return work.Finish();
}

} // namespace jdti::jobs
