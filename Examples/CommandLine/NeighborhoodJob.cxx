#include "NeighborhoodJob.h"

#include "MeanFiles.h"
#include "jdtiNeighborhoodCenters.h"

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
  m_Budget.Declare(usage);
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
      MeanFiles::CheckNames({ m_MeanInput, m_MeanOutput }, { m_Input, m_Output });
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
  const Center      center = CheckedCenter();
  core::ReadOptions reading = m_Source.layout.Reading(m_Run);
  reading.content = HasProbabilities() ? core::Content::Channels : core::Content::Tensor;
  reading.memoryLimit = m_Budget.ForFiles() / (m_MeanInput.empty() ? 1 : 2);
  TensorSource source(m_Input, m_Source, m_Run, reading);
  const double probabilityFloor = m_Source.floor.Value().value_or(core::DefaultProbabilityFloor);
  if (HasProbabilities())
  {
    source.SetDefaultFloor(probabilityFloor);
    CheckClassesOf(m_Input, source.Header().components, probabilityFloor);
  }

  const core::Neighborhood neighborhood = weightsOn(source.Header().grid);
  core::VolumeWriter       writer(m_Output, OutputHeader(source.Header(), neighborhood), m_Run.Writing());

  std::optional<MeanFiles> means;
  if (!m_MeanInput.empty())
  {
    means.emplace(MeanFiles::Names{ m_MeanInput, m_MeanOutput },
                  m_Input,
                  source.Header(),
                  neighborhood.Factor(),
                  reading,
                  m_Run.Writing());
  }

  const SlabPlan plan(
    neighborhood, BytesPerVoxel(source.Header()) + (means ? BytesPerVoxel(means->reader->Header()) : 0), m_Budget);
  source.FindFloor(plan.InputSlices());
  core::ProbabilityCounts counts;
  plan.ForEach(m_Run.Execution(), [&](const core::Box & slab, const core::Execution & execution) {
    const core::Span        slices = neighborhood.Reach(slab)[2];
    const core::VolumeView  output = writer.Buffer(slab[2]);
    const core::TensorInput input = source.Read(slices);
    if (means)
    {
      const core::VolumeView meanOutput = means->writer.Buffer(slab[2]);
      counts += core::NormalCenters(
        { input, means->reader->Read(slices) }, neighborhood, { output, meanOutput }, slab, execution, center);
      means->writer.Write(meanOutput);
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
  if (means)
  {
    means->writer.Commit();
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
