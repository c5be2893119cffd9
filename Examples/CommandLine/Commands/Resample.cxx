#include "Slabs.h"
#include "TensorSource.h"
#include "jdtiResampledHeader.h"
#include "jdtiResampling.h"
#include "jdtiTransformFile.h"

#include <set>

namespace jdti::cli
{
namespace
{

using core::Index;

class Resample : public Command
{
public:
  Resample()
    : Command("resample", "Move tensors to another grid, through any transforms")
  {}

  void
  Declare(Usage & usage) override
  {
    usage.Argument("IN", m_Input, "Tensor file: NIfTI, NRRD or MetaImage");
    usage.Argument("OUT", m_Output, "Output; it keeps the input's order, kind of frame and unit");
    usage.Text("--like", "REF", m_Reference, "Take the grid of this image, whatever it holds");
    usage.NumberPerAxis("--spacing", "MM", Positive, m_Spacing, "Keep the input's axes and extent, at this spacing");
    usage.AtMostOneOf({ "--like", "--spacing" });
    usage.Texts("-t,--transform",
                "FILE",
                m_Transforms,
                "An ANTs or ITK transform: .mat, .txt, .tfm, .h5 or a displacement field; \"[FILE,1]\" is\n"
                "its inverse. Repeat it, in the order that antsApplyTransforms takes");
    usage.Choice("--reorient",
                 { "ppd", "fs", "none" },
                 m_Reorientation,
                 "How tensors turn with the transforms: ppd (default) preserves principal directions,\n"
                 "fs is finite strain, and none keeps their orientation in the world");
    usage.Flag("--no-antialias", m_NoAntialias, "Keep plain linear weights where the output is coarser than the input");
    m_Source.Declare(usage);
    m_Budget.Declare(usage);
    m_Run.Declare(usage);
    usage.Footer("Background has no weight; a voxel is foreground where at least half of its weight is.\n\n"
                 "Example: jdti resample dti.nii.gz warped.nii.gz --like template.nii.gz \\\n"
                 "           --transform 1Warp.nii.gz --transform 0GenericAffine.mat");
  }

  void
  Run() override
  {
    if (m_Reference.empty() && m_Spacing.empty())
    {
      throw UsageError("give the output's grid, with --like REF or --spacing MM");
    }
    core::ReadOptions reading = m_Source.layout.Reading(m_Run);
    reading.memoryLimit = m_Budget.ForFiles();
    TensorSource             source(m_Input, m_Source, m_Run, reading);
    const core::VolumeHeader header = OutputHeader(source.Header());
    core::VolumeWriter       writer(m_Output, header, m_Run.Writing());
    const core::Resampling   resampling = ResamplingBetween(source.Header(), header);
    for (const std::string & path : std::set{ m_Input, m_Reference })
    {
      if (!m_Transforms.empty() && !path.empty() && core::HasDoubtfulPosition(path))
      {
        m_Doubtful.push_back(path);
      }
    }

    // An input that fits is read once. Otherwise each slab of the output reads the slices that it reaches.
    const core::Index3 inputSize = resampling.input.size;
    const Index        affordable = std::max<Index>(m_Budget.ForSlabs() / SliceBytes(source.Header()), 1);
    core::TensorInput  input;
    core::ScreenCounts counts;
    source.FindFloor(affordable);
    for (Index z = 0; z < inputSize[2]; z += affordable)
    {
      input = {};
      input = source.Read({ z, std::min(z + affordable, inputSize[2]) });
      counts += core::CountScreened(input, input.tensors.box, { reading.threads, {} });
    }

    const core::Index3 size = header.grid.size;
    const Index        thickest = std::clamp<Index>(m_Budget.ForSlabs() / 4 / SliceBytes(header), 1, 16);
    const auto fraction = [&](Index slice) { return static_cast<double>(slice) / static_cast<double>(size[2]); };
    Index      foreground = 0;
    for (Index z = 0; z < size[2];)
    {
      core::Box slab = core::SlabBox(size, { z, std::min(z + thickest, size[2]) });
      while (resampling.transforms.IsAffine() && slab[2].Size() > 1 && resampling.Reach(slab)[2].Size() > affordable)
      {
        --slab[2].end;
      }
      if (const core::Box reach = resampling.Reach(slab); !core::Contains(input.tensors.box, reach))
      {
        input = {};
        input = source.Read(reach[2]);
      }
      const core::VolumeView output = writer.Buffer(slab[2]);
      foreground += core::ResampleTensors(
        input, resampling, output, slab, m_Run.Execution().Part(fraction(z), fraction(slab[2].end)));
      writer.Write(output);
      z = slab[2].end;
    }
    writer.Commit();
    source.Report(counts);
    Warn(foreground);
  }

private:
  void
  Warn(Index foreground) const
  {
    for (const std::string & path : m_Doubtful)
    {
      m_Run.Note("warning: " + path +
                 " has a qform and an sform that disagree, or neither, so the program that made the "
                 "transforms may have placed it otherwise; check the result");
    }
    if (foreground == 0)
    {
      m_Run.Note("warning: " + m_Output +
                 " is all background; check that the grids overlap, and the order and direction of the transforms");
    }
  }

  static Index
  SliceBytes(const core::VolumeHeader & header)
  {
    return header.grid.size[0] * header.grid.size[1] * header.components * core::ByteCount(header.type);
  }

  core::VolumeHeader
  OutputHeader(const core::VolumeHeader & input) const
  {
    const core::VolumeHeader header =
      m_Spacing.empty()
        ? core::OnGridOfFile(input, m_Reference)
        : core::OnGrid(input, core::GridWithSpacing(input.grid, { m_Spacing[0], m_Spacing[1], m_Spacing[2] }));
    return m_Transforms.empty() ? header : core::WithoutVoxelExtras(header);
  }

  core::Resampling
  ResamplingBetween(const core::VolumeHeader & input, const core::VolumeHeader & output) const
  {
    core::Resampling resampling;
    resampling.input = input.grid;
    resampling.inputFrame = input.componentsToRAS;
    resampling.output = output.grid;
    resampling.outputFrame = output.componentsToRAS;
    resampling.antialias = !m_NoAntialias;
    if (m_Reorientation != "ppd")
    {
      resampling.reorientation = m_Reorientation == "fs" ? Reorientation::FiniteStrain : Reorientation::None;
    }
    // A point of the output passes through the first one given first.
    for (const std::string & transform : m_Transforms)
    {
      if (transform.empty())
      {
        throw UsageError("--transform: the value is empty");
      }
      resampling.transforms.Append(core::ReadTransform(transform, m_Run.Writing().threads));
    }
    return resampling;
  }

  std::string              m_Input;
  std::string              m_Output;
  std::string              m_Reference;
  std::vector<double>      m_Spacing;
  std::vector<std::string> m_Transforms;
  std::string              m_Reorientation = "ppd";
  bool                     m_NoAntialias = false;
  MemoryBudget             m_Budget;
  SourceOptions            m_Source;
  RunOptions               m_Run;

  std::vector<std::string> m_Doubtful;
};

} // namespace

std::unique_ptr<Command>
MakeResample()
{
  return std::make_unique<Resample>();
}

} // namespace jdti::cli
