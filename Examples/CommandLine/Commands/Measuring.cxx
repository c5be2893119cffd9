// The commands that measure and check tensors.
#include "Commands.h"
#include "jdtiMeasureJobs.h"

#include <iostream>

namespace jdti::cli
{
namespace
{

void
DeclareMetrics(Usage & usage, jobs::MetricsJob & job, Console & console)
{
  usage.Argument("IN", job.input, TensorFile);
  for (std::size_t i = 0; i < core::AllMeasures.size(); ++i)
  {
    usage.Text(std::string("--") + core::AllMeasures[i].name, "FILE", job.maps[i], core::AllMeasures[i].description);
  }
  usage.Choice<Frame>("--v1-frame",
                      job.directionFrame,
                      "The frame of the V1 map; MRtrix needs ras (default: the input's, and ras in a .mif)");
  DeclareFloor(
    usage,
    job.reading,
    "Raise eigenvalues under this first. By default tensors are measured as they are; with 0,\nso are negligible ones");
  DeclareReading(usage, job.reading);
  DeclareMemory(usage, job);
  DeclareRunning(usage, job, console);
  usage.Footer("Background is 0 in every map.");
}

void
DeclareRegions(Usage & usage, jobs::RegionsJob & job, Console & console)
{
  usage.Arguments("IN", job.subjects, "Tensor files on the grid of the labels and in one unit, in any layouts");
  usage.Text("--labels", "FILE", job.labels, "An atlas or a mask; 0 is no region. 'jdti resample' moves one");
  usage.Require("--labels");
  usage.Text("--names", "FILE", job.names, "The labels' names: a table of FreeSurfer or ITK-SNAP, or a BIDS .tsv");
  usage.Text("-o,--output", "OUT.csv", job.output, "The table (default: standard output)");
  DeclareReading(usage, job.reading);
  DeclareMemory(usage, job);
  DeclareRunning(usage, job, console);
  usage.Footer(
    "A row for each file and label: the voxels measured and their volume; the mean and SD of FA, MD, AD and\n"
    "RD; and the mean Dxx, Dyy and Dzz along the scanner's axes. Tensors are measured as they are. Background\n"
    "and wild fits are left out, and counted.\n\n"
    "Example: jdti regions sub-*_tensor.nii.gz --labels atlas.nii.gz --names atlas.tsv -o regions.csv");
}

void
DeclareCompare(Usage & usage, jobs::CompareJob & job, Console & console)
{
  usage.Argument("A", job.first, TensorFile);
  usage.Argument("B", job.second, "Tensor file on the same grid, in any layout");
  usage.Text("--map", "FILE", job.map, "Write the divergence of each voxel; 0 where either is background");
  usage.Flag("--json", console.json, "Print the summary as JSON");
  console.jsonIndent = -1;
  DeclareFloor(usage, job.reading);
  DeclareReading(usage, job.reading);
  DeclareRunning(usage, job, console);
  usage.Footer("The divergence has no unit. Tensors that differ by a tenth in size give 0.014. Both files share one "
               "floor.");
}

struct Call
{
  std::vector<std::string> files;
  jobs::InfoJob            job;
  Console                  console;
};

/** A file that cannot be read does not stop the others. */
void
DescribeAll(Call & call)
{
  if (!call.job.report.empty())
  {
    throw jobs::WrongCall("--report is for one file; for several, give --json");
  }
  std::vector<jobs::Record> records;
  for (const std::string & file : call.files)
  {
    try
    {
      call.job.input = file;
      jobs::Report report = jobs::Run(call.job);
      report.text = call.console.json ? "" : (records.empty() ? "" : "\n") + report.text;
      Console{ call.console.quiet }.Print(report);
      records.push_back(report.found);
    }
    catch (const core::Refusal & error)
    {
      std::cerr << "jdti: error: " << error.advice.Worded(core::FrontEnd::CommandLine) << '\n';
    }
    catch (const std::runtime_error & error)
    {
      std::cerr << "jdti: error: " << error.what() << '\n';
    }
  }
  std::cout << (call.console.json ? jobs::Record::JsonList(records) : "");
  if (records.size() < call.files.size())
  {
    throw std::runtime_error(std::to_string(call.files.size() - records.size()) + " of " +
                             std::to_string(call.files.size()) + " files could not be read");
  }
}

Command::Action
DeclareInfo(Usage & usage)
{
  const auto call = std::make_shared<Call>();
  usage.Arguments("IN", call->files, "Tensor files: NIfTI, MRtrix, NRRD, MetaImage or legacy VTK");
  usage.Flag("--json", call->console.json, "Print one JSON object, or for several files a list of them");
  DeclareReading(usage, call->job.reading);
  DeclareMemory(usage, call->job);
  DeclareRunning(usage, call->job, call->console);
  usage.Footer("The order and frame are each given (by an option), stated (by the header), detected (from the\n"
               "values) or assumed (from the custom of the packages that write such files). The anatomy then\n"
               "supports the frame, contradicts it, or cannot tell.\n\n"
               "Example: jdti info dti_tensor.nii.gz");

  return [call, usage](const std::vector<std::string> &) {
    call->job.input = call->files.front();
    call->files.size() == 1 ? Perform(usage, call->job, call->console, [&] { return jobs::Run(call->job); })
                            : DescribeAll(*call);
  };
}

void
DeclareQuality(Usage & usage, jobs::QualityJob & job, Console & console)
{
  usage.Arguments("IN", job.subjects, "Tensor files, on any grids and in any layouts");
  usage.Text("-o,--output", "OUT.html", job.page, "The page, which needs no other file and no network");
  usage.Text("--csv", "FILE", job.table, "The same figures as a table; with neither output, it is printed");
  DeclareReading(usage, job.reading);
  DeclareRunning(usage, job, console);
  usage.Footer(
    "Each subject has a row, with colour FA in three planes. Doubtful subjects come first, with the reason,\n"
    "which is a warning too. A file that cannot be read does not stop the rest.\n\n"
    "Example: jdti qc sub-*_tensor.nii.gz -o study.html");
}

} // namespace

std::vector<Command>
MeasuringCommands()
{
  return { JobCommand("metrics", "Write maps of FA, diffusivity, shape and direction", DeclareMetrics, jobs::Run),
           JobCommand(
             "regions", "Tabulate FA and diffusivities by region, for many subjects", DeclareRegions, jobs::Run),
           JobCommand("compare", "Measure the Jeffreys divergence between two volumes", DeclareCompare, jobs::Run),
           { "info", "Show a tensor file's geometry, order, frame, unit and faulty voxels", DeclareInfo },
           JobCommand("qc", "Write one page to check a study by", DeclareQuality, jobs::Run) };
}

} // namespace jdti::cli
