#include "NeighborhoodJob.h"

#include "Slabs.h"
#include "jdtiFrame.h"
#include "jdtiNeighborhoodCenters.h"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <iostream>
#include <sstream>

namespace jdti::cli
{
namespace
{

core::VolumeHeader
OutputHeader(core::VolumeHeader header, const core::Neighborhood & neighborhood)
{
  header.grid = core::DownsampledGrid(header.grid, neighborhood.Factor());
  return header;
}

core::Index
BytesPerVoxel(const core::VolumeHeader & header)
{
  return header.components * core::ByteCount(header.type);
}

bool
SamePath(const std::string & a, const std::string & b)
{
  const auto resolved = [](const std::string & path) {
    std::error_code error;
    const auto      full = std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
    return error ? std::filesystem::path(path) : full;
  };
  return resolved(a) == resolved(b);
}

/** Equal for files of one format. */
std::string
FormatOf(const std::string & path)
{
  std::string ending = std::filesystem::path(path).extension().string();
  std::transform(ending.begin(), ending.end(), ending.begin(), [](unsigned char c) { return std::tolower(c); });
  if (ending == ".nrrd" || ending == ".nhdr")
  {
    return "NRRD";
  }
  return ending == ".mha" || ending == ".mhd" ? "MetaImage" : "NIfTI";
}

/** A writer may turn components to suit another format, and would turn means and covariances differently. */
void
CheckSameFormat(const std::string & input, const std::string & output)
{
  if (FormatOf(input) != FormatOf(output))
  {
    throw UsageError(output + ": must be " + FormatOf(input) + " like " + input +
                     ", so that means and covariances stay in one frame");
  }
}

std::unique_ptr<core::VolumeReader>
OpenMeans(const std::string &        path,
          core::ReadOptions          reading,
          const core::VolumeHeader & covariances,
          const std::string &        covariancePath)
{
  reading.content = core::Content::Vector;
  reading.order.reset();
  auto means = OpenOnGrid(path, reading, covariances.grid, covariancePath);
  if (means->Description().frameBasis == core::Basis::Stated &&
      !core::SameFrame(means->Header().componentsToRAS, covariances.componentsToRAS))
  {
    throw std::runtime_error(path + ": states another frame than that of " + covariancePath +
                             "; convert the covariances to it or, if the two do share one, name it with --frame");
  }
  return means;
}

void
CheckClassesOf(const std::string & path, int classes, double floor)
{
  try
  {
    core::CheckClasses(classes, floor);
  }
  catch (const std::invalid_argument & error)
  {
    throw std::runtime_error(path + ": " + error.what());
  }
}

std::string
DescribeProbabilities(int classes, double floor, const core::ProbabilityCounts & counts)
{
  std::ostringstream line;
  line << classes << " classes; floor " << floor << "; " << counts.raised << " voxels raised to it; " << counts.improper
       << " with a negative class or a sum far from one, normalised; " << counts.nonFinite
       << " non-finite voxels taken as background";
  return line.str();
}

} // namespace

void
NeighborhoodJob::DeclareFiles(Usage & usage)
{
  usage.Argument("IN", m_Input, "Tensors, covariances or probabilities: NIfTI, NRRD or MetaImage");
  usage.Argument("OUT", m_Output, "Output; it keeps the input's order, frame, unit and header");
}

void
NeighborhoodJob::DeclareOptions(Usage & usage)
{
  usage.Choice("--center",
               CenterNames(),
               m_Center,
               "The centre of a neighbourhood (default: jeffreys). On tensors the first four are equal.\n"
               "Full normals take the first four, and probabilities the first three");
  usage.Choice("--kind",
               { "tensor", "probability" },
               m_Kind,
               "probability: IN has one volume a class. Its default floor is 1e-6; outputs sum to one");
  usage.Text("--mean-in",
             "FILE",
             m_MeanInput,
             "Vectors that make full normals of IN's covariances, on its grid and along its axes");
  usage.Text("--mean-out", "FILE", m_MeanOutput, "Where the filtered means go");
  m_Source.Declare(usage);
  usage.Integer("--max-memory",
                "MB",
                { 1, 1e9 },
                m_MaxMemory,
                "Work in slabs thin enough to stay near this; the result is the same");
  m_Run.Declare(usage);
}

Center
NeighborhoodJob::CheckedCenter() const
{
  const bool normals = !m_MeanInput.empty();
  if (normals == m_MeanOutput.empty())
  {
    throw UsageError("--mean-in and --mean-out go together; give both or neither");
  }
  if (normals && SamePath(m_Output, m_MeanOutput))
  {
    throw UsageError(m_Output + ": is named for both the covariances and the means; give --mean-out another name");
  }
  if (const auto layout = m_Source.layout.Reading(m_Run);
      HasProbabilities() && (normals || layout.order || layout.frame))
  {
    throw UsageError("--kind probability has no use for --mean-in, --order or --frame; leave them out");
  }
  const Center center = CenterFromName(m_Center);
  try
  {
    if (normals)
    {
      CheckSameFormat(m_Input, m_Output);
      CheckSameFormat(m_MeanInput, m_MeanOutput);
      core::CheckNormalCenter(center);
    }
    if (HasProbabilities())
    {
      core::CheckProbabilityCenter(center);
    }
  }
  catch (const std::invalid_argument & error)
  {
    throw UsageError("--center " + m_Center + ": " + error.what());
  }
  return center;
}

void
NeighborhoodJob::Run(const std::function<core::Neighborhood(const core::Grid &)> & weightsOn) const
{
  const Center       center = CheckedCenter();
  const MemoryBudget budget(m_MaxMemory);
  core::ReadOptions  reading = m_Source.layout.Reading(m_Run);
  reading.content = HasProbabilities() ? core::Content::Channels : core::Content::Tensor;
  reading.memoryLimit = budget.ForFiles() / (m_MeanInput.empty() ? 1 : 2);
  TensorSource source(m_Input, m_Source, m_Run, reading);
  const double probabilityFloor = m_Source.floor.Value().value_or(core::DefaultProbabilityFloor);
  if (HasProbabilities())
  {
    source.SetDefaultFloor(probabilityFloor);
    CheckClassesOf(m_Input, source.Header().components, probabilityFloor);
  }

  const core::Neighborhood neighborhood = weightsOn(source.Header().grid);
  core::VolumeWriter       writer(m_Output, OutputHeader(source.Header(), neighborhood), m_Run.Writing());

  std::unique_ptr<core::VolumeReader> means;
  std::optional<core::VolumeWriter>   meanWriter;
  if (!m_MeanInput.empty())
  {
    means = OpenMeans(m_MeanInput, reading, source.Header(), m_Input);
    core::VolumeHeader header = OutputHeader(means->Header(), neighborhood);
    if (FormatOf(m_MeanOutput) == "NRRD" && !core::SameFrame(header.componentsToRAS, source.Header().componentsToRAS))
    {
      // NRRD output states its frame, which is that of the covariances. Given the old header, the writer would turn the
      // vectors to the frame that was only assumed for it.
      header.native.reset();
      header.componentsToRAS = source.Header().componentsToRAS;
    }
    meanWriter.emplace(m_MeanOutput, header, m_Run.Writing());
  }

  const SlabPlan plan(
    neighborhood, BytesPerVoxel(source.Header()) + (means ? BytesPerVoxel(means->Header()) : 0), budget);
  source.FindFloor(plan.InputSlices());
  core::ProbabilityCounts counts;
  plan.ForEach(m_Run.Execution(), [&](const core::Box & slab, const core::Execution & execution) {
    const core::Span        slices = neighborhood.Reach(slab)[2];
    const core::VolumeView  output = writer.Buffer(slab[2]);
    const core::TensorInput input = source.Read(slices);
    if (means)
    {
      const core::VolumeView meanOutput = meanWriter->Buffer(slab[2]);
      counts += core::NormalCenters(
        { input, means->Read(slices) }, neighborhood, { output, meanOutput }, slab, execution, center);
      meanWriter->Write(meanOutput);
    }
    else if (HasProbabilities())
    {
      const auto found = core::ProbabilityCenters(
        { input.tensors, input.mask, input.floor }, neighborhood, output, slab, execution, center);
      counts += found;
      counts.improper += found.improper;
    }
    else
    {
      counts += core::TensorCenters(input, neighborhood, output, slab, execution, center);
    }
    writer.Write(output);
  });
  if (meanWriter)
  {
    meanWriter->Commit();
  }
  writer.Commit();

  if (HasProbabilities())
  {
    m_Run.Note(m_Input + ": " + DescribeProbabilities(source.Header().components, probabilityFloor, counts));
  }
  else
  {
    source.Report(counts);
  }
  if (means)
  {
    m_Run.Note(m_MeanInput + ": means, taken along the axes of the covariances");
  }
  if (counts.unconverged > 0)
  {
    // Even with --quiet.
    std::cerr << "jdti: warning: the " << center << " center did not converge in " << counts.unconverged << " voxels"
              << (means
                    ? ", which hold the precision-weighted mean; if the means are far from zero, subtract an offset\n"
                    : "\n");
  }
}

} // namespace jdti::cli
