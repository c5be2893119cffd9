#include "Options.h"

#include "jdtiProcess.h"

#include <algorithm>
#include <iostream>

namespace jdti::cli
{

std::function<void(double)>
Console::Progress() const
{
  if (quiet || !core::StandardErrorIsTerminal())
  {
    return {};
  }
  // The cursor goes back to the start of the line, so that the next note, or the prompt, covers the figure.
  return [](double fraction) { std::cerr << std::to_string(static_cast<int>(100 * fraction)) + "%  \r"; };
}

void
Console::Note(const std::string & note) const
{
  std::cerr << (quiet ? "" : "jdti: " + note + "\n");
}

void
Console::Print(const jobs::Report & report) const
{
  for (const std::string & note : report.notes)
  {
    Note(note);
  }
  std::cout << (json ? report.found.Json(jsonIndent) : report.text) << std::flush;
  for (const core::Advice & warning : report.warnings)
  {
    std::cerr << "jdti: warning: " + warning.Worded(core::FrontEnd::CommandLine) + "\n";
  }
}

void
Perform(const Usage & usage, jobs::Job & job, const Console & console, const std::function<jobs::Report()> & run)
{
  job.call = usage.Given();
  if (usage.caller != nullptr)
  {
    usage.caller->prepare(job);
    usage.caller->report = run();
    return;
  }
  job.progress = console.Progress();
  job.announce = [&console](const std::string & note) { console.Note(note); };
  console.Print(run());
}

void
DeclareRunning(Usage & usage, jobs::Job & job, Console & console)
{
  usage.Number("--threads", "N", { 0, 1024 }, job.threads, "Threads to use; 0 means 1 (default: every core)");
  usage.Flag("--force", job.overwrite, "Replace an existing output");
  usage.Text(
    "--report", "FILE.json", job.report, "Also write what was found, done and doubted, for a batch job to check");
  usage.Flag("--quiet", console.quiet, "Print no notes and no progress; warnings still show");
}

void
DeclareMemory(Usage & usage, jobs::Job & job)
{
  usage.Number("--max-memory",
               "MB",
               { 1, 1e9 },
               job.megabytes,
               "Work in slabs thin enough to stay near this; the result is the same");
}

void
DeclareReading(Usage & usage, jobs::Reading & reading)
{
  usage.Text("--mask", "FILE", reading.mask, "Foreground: the input's voxels, in any order of the axes");
  usage.Choice<Order>(
    "--order",
    reading.order,
    "The input's component order, in place of detection:\nupper xx xy xz yy yz zz (FSL), lower xx xy yy xz "
    "yz zz (ANTs, DIPY),\ndiagonal xx yy zz xy xz yz (MRtrix), vtk xx yy zz xy yz xz");
  DeclareFrame(usage, reading);
}

void
DeclareFrame(Usage & usage, jobs::Reading & reading, const std::string & help)
{
  std::vector<std::string> names = core::AllNames<Frame>();
  names.emplace_back("auto");
  const auto set = [&reading](const std::string & name) {
    reading.automaticFrame = name == "auto";
    reading.frame = name == "auto" ? std::nullopt : std::optional(core::FromName<Frame>(name));
  };
  usage.Choice("--frame", names, set, help);
}

void
DeclareTable(Usage & usage, jobs::TableNames & table)
{
  usage.Text("--bval",
             "FILE",
             table.bValues,
             "The scan's b-values, as text (default: the scan's own table, or the one beside it)");
  usage.Text("--bvec", "FILE", table.directions, "Its gradient directions in FSL's frame, as text in rows or columns");
  usage.Text("--grad", "FILE", table.rows, "Or else MRtrix's table: rows of x, y, z in scanner RAS, and b");
}

void
DeclareFloor(Usage & usage, jobs::Reading & reading, const std::string & help)
{
  const auto set = [&reading](const std::string & text) {
    reading.floor =
      text == "auto" ? std::nullopt : std::optional(ParseNumbers<double>("--floor", text, NotNegative, Count::One)[0]);
    reading.asTheyAre = false;
  };
  usage.Text("--floor", "auto|VALUE", set, help);
}

void
DeclareMaskOutput(Usage & usage, jobs::FilterJob & job)
{
  usage.Text("--mask-out", "FILE", job.maskOutput, "Also write the output's foreground, on the output's grid");
}

void
DeclareConversion(Usage & usage, jobs::ConvertJob & job)
{
  usage.Argument("OUT", job.output, "Output: .nii, .nii.gz, .hdr, .mif, .mif.gz, .mih, .nrrd, .nhdr, .mha or .mhd");
  usage.Choice<FileConvention>("--to",
                               job.convention,
                               "fsl: NIfTI of 6 volumes, xx xy xz yy yz zz, in FSL's frame\n"
                               "mrtrix: NIfTI or .mif of 6 volumes, xx yy zz xy xz yz, in scanner RAS\n"
                               "ants: 5D NIfTI, xx xy yy xz yz zz, or NRRD or MetaImage; along the voxel axes\n"
                               "teem, slicer: NRRD of 7 or 9 components, along the axes of its space");
  usage.Number("--scale", "X", Positive, job.scale, "Multiply the tensors, as by 1e6 from m^2/s to mm^2/s");
  usage.Choice<core::ScalarType>("--type", job.type, "The output's numbers (default: as the input's)");
  DeclareMaskOutput(usage, job);
}

void
DeclareFiltering(Usage & usage, jobs::FilterJob & job, Console & console)
{
  DeclareMaskOutput(usage, job);
  DeclareFloor(usage, job.reading);
  DeclareReading(usage, job.reading);
  DeclareMemory(usage, job);
  DeclareRunning(usage, job, console);
}

void
DeclareNeighborhood(Usage & usage, jobs::NeighborhoodJob & job, Console & console)
{
  usage.Argument("IN", job.input, "Tensors, covariances or probabilities");
  usage.Argument("OUT", job.output, "Output; it keeps the input's order, frame, unit and header");
  usage.Choice(
    "--center",
    CenterNames(),
    [&job](const std::string & name) { job.center = CenterFromName(name); },
    "The centre of a neighbourhood (default: jeffreys). On tensors the first four are equal.\n"
    "Full normals take the first four, and probabilities the first three");
  usage.Choice<Kind>(
    "--kind", job.kind, "probability: IN has one volume a class. Its default floor is 1e-6; outputs sum to one");
  usage.Text("--mean-in",
             "FILE",
             job.meanInput,
             "Vectors that make full normals of IN's covariances, on its grid and along its axes");
  usage.Text("--mean-out", "FILE", job.meanOutput, "Where the filtered means go");
  DeclareFiltering(usage, job, console);
}

} // namespace jdti::cli
