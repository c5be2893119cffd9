// The commands that write tensors without changing them, and the phantom.
#include "Commands.h"
#include "jdtiFileJobs.h"

namespace jdti::cli
{
namespace
{

void
DeclareConvert(Usage & usage, jobs::ConvertJob & job, Console & console)
{
  usage.Argument("IN", job.input, TensorFile);
  DeclareConversion(usage, job);
  DeclareReading(usage, job.reading);
  DeclareMemory(usage, job);
  DeclareRunning(usage, job, console);
  usage.Footer("Without --to, a file of the input's format keeps its layout; other NIfTI follows ANTs, and other\n"
               "NRRD has 7 components and a measurement frame. Non-finite voxels are written as zero.\n\n"
               "Example: jdti convert dti_tensor.nii.gz for_mrtrix.nii.gz --to mrtrix");
}

void
DeclareAssemble(Usage & usage, jobs::AssembleJob & job, Console & console)
{
  usage.Texts("--components",
              "XX XY XZ YY YZ ZZ",
              job.components,
              "Six scalar files, along the voxel axes, as DSI Studio and qsirecon write them",
              6);
  usage.Text(
    "--dtifit", "PREFIX", job.dtifit, "PREFIX_L1 to PREFIX_V3, which FSL's dtifit writes without --save_tensor");
  usage.AtMostOneOf({ "--components", "--dtifit" });
  DeclareConversion(usage, job);
  DeclareReading(usage, job.reading);
  DeclareMemory(usage, job);
  DeclareRunning(usage, job, console);
  usage.Footer("Without --to, NIfTI is in FSL's layout.\n\n"
               "Example: jdti assemble dti_tensor.nii.gz --dtifit dti");
}

void
DeclarePhantom(Usage & usage, jobs::PhantomJob & job, Console & console)
{
  usage.Argument("OUT", job.output, "Noisy tensors, in mm^2/s on voxels of 2 mm");
  usage.Numbers("--size", "N", { 1, 32767 }, job.size, "Voxels along each axis (default: 60,72,60)", Count::PerAxis);
  usage.Number("--snr", "X", NotNegative, job.snr, "Of unweighted white matter; 0 for no noise (default: 20)");
  usage.Number("--seed", "N", NotNegative, job.seed, "The same seed gives the same noise (default: 1)");
  usage.Text("--truth", "FILE", job.truth, "Also write the tensors without noise");
  DeclareRunning(usage, job, console);
  usage.Footer("Curved and touching bundles, grey matter and fluid, in a background of zeros. The noise is that of a\n"
               "least-squares fit to a Rician scan of 30 directions at b = 1000 and 3 unweighted volumes.\n\n"
               "Example: jdti phantom noisy.nii.gz --snr 10 --truth truth.nii.gz");
}

} // namespace

std::vector<Command>
ConvertingCommands()
{
  return { JobCommand("convert", "Change the format, component order, frame or unit", DeclareConvert, jobs::Run),
           JobCommand("assemble", "Make one tensor file from files of its parts", DeclareAssemble, jobs::Run),
           JobCommand("phantom", "Make a brain-like tensor volume with known truth", DeclarePhantom, jobs::Run) };
}

} // namespace jdti::cli
