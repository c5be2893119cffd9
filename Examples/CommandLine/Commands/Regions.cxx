#include "Commands.h"
#include "jdtiStudyJobs.h"

namespace jdti::cli
{
namespace
{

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

} // namespace

Command
Regions()
{
  return JobCommand<jobs::RegionsJob>(
    "regions", "Tabulate FA and diffusivities by region, for many subjects", DeclareRegions, jobs::Run);
}

} // namespace jdti::cli
