#include "Slabs.h"
#include "TensorSource.h"
#include "jdtiAffineMap.h"
#include "jdtiResampledHeader.h"
#include "jdtiSubjectMean.h"
#include "jdtiWeights.h"


namespace jdti::cli
{
namespace
{

using core::Index;

class Mean : public Command
{
public:
  Mean()
    : Command("mean", "Average subjects, voxel by voxel")
  {}

  void
  Declare(Usage & usage) override
  {
    usage.Arguments("IN", m_Inputs, "Tensor files on one grid and in one unit, in any layouts");
    usage.Text("-o,--output", "OUT", m_Output, "Output, with the first input's order, frame and header");
    usage.Require("--output");
    usage.Numbers("--weights", "W,...", NotNegative, m_Weights, "One for each input, of any sum (default: equal)");
    usage.Text("--dispersion", "MAP", m_Dispersion, "Also write the subjects' mean Jeffreys divergence from the mean");
    usage.Number("--min-coverage",
                 "F",
                 Fraction,
                 m_Coverage,
                 "The fraction of all the weight that must be foreground (default: one subject)");
    m_Source.Declare(usage);
    m_Budget.Declare(usage);
    m_Run.Declare(usage);
    usage.Footer(
      "At each voxel, subjects that are background there are left out. Memory does not grow with the number\n"
      "of inputs. --order and --frame apply to all of them.\n\n"
      "Example: jdti mean warped/*.nii.gz -o template.nii.gz --min-coverage 0.5");
  }

  void
  Run() override
  {
    CheckCall();
    m_Reading = m_Source.layout.Reading(m_Run);
    m_Reading.memoryLimit = m_Budget.ForFiles();
    m_Header = core::WithoutVoxelExtras(core::VolumeReader(m_Inputs.front(), m_Reading).Header());
    const core::Index3 size = m_Header.grid.size;
    if (!m_Source.mask.empty())
    {
      core::ReadOptions reading;
      reading.content = core::Content::Mask;
      m_Mask = OpenOnGrid(m_Source.mask, reading, m_Header.grid, m_Inputs.front());
    }

    core::VolumeWriter                writer(m_Output, m_Header, m_Run.Writing());
    std::optional<core::VolumeWriter> mapWriter;
    if (!m_Dispersion.empty())
    {
      core::VolumeHeader header = m_Header;
      header.content = core::Content::Scalar;
      header.components = 1;
      mapWriter.emplace(m_Dispersion, header, m_Run.Writing());
    }

    // A given floor and a single slab need only one reading of each file.
    const Index  slices = SlicesAtOnce();
    const bool   surveyFirst = !m_Source.floor.Value() || slices < size[2];
    const double surveyShare = surveyFirst ? 0.3 : 0;
    if (surveyFirst)
    {
      Survey(slices, m_Run.Execution().Part(0, surveyShare));
    }
    m_Floor = m_Source.floor.Value().value_or(m_Cohort.Floor());

    for (Index z = 0; z < size[2]; z += slices)
    {
      const core::Span slab{ z, std::min(z + slices, size[2]) };
      const auto fraction = [&](Index slice) { return static_cast<double>(slice) / static_cast<double>(size[2]); };
      core::SubjectMean mean(core::SlabBox(size, slab));
      AddSubjects(
        mean, slab, !surveyFirst, m_Run.Execution().Part(surveyShare, 1).Part(fraction(z), fraction(slab.end)));
      Write(mean, slab, writer, mapWriter);
    }
    if (mapWriter)
    {
      mapWriter->Commit();
    }
    writer.Commit();
    Report();
  }

private:
  void
  CheckCall()
  {
    try
    {
      m_Weights = core::NormalizeWeights(m_Weights, m_Inputs.size());
    }
    catch (const std::invalid_argument & error)
    {
      throw UsageError(std::string("--weights: ") + error.what() + "; give one for each input");
    }
    if (!m_Dispersion.empty() && ResolvedPath(m_Dispersion) == ResolvedPath(m_Output))
    {
      throw UsageError("--dispersion and -o both name " + m_Output + "; give each a file of its own");
    }
    // On a second run, *.nii takes in the result of the first.
    if (std::any_of(m_Inputs.begin(), m_Inputs.end(), [&](const auto & input) {
          return ResolvedPath(input) == ResolvedPath(m_Output);
        }))
    {
      m_Notes.push_back("warning: the old " + m_Output + " was one of the inputs");
    }
  }

  /** Each further slab reads the files again, so there is one unless memory is short. */
  Index
  SlicesAtOnce() const
  {
    const core::Index3 size = m_Header.grid.size;
    const Index perVoxel = core::SubjectMean::BytesPerVoxel + m_Header.components * core::ByteCount(m_Header.type);
    return std::clamp<Index>(m_Budget.ForSlabs() / (size[0] * size[1] * perVoxel), 1, size[2]);
  }

  /** Opens one subject after another, leaving out those of weight zero. */
  template <typename TVisit>
  void
  ForEachSubject(const core::Execution & execution, TVisit visit) const
  {
    for (std::size_t i = 0; i < m_Inputs.size(); ++i)
    {
      if (m_Weights[i] > 0)
      {
        visit(i, *OpenOnGrid(m_Inputs[i], m_Reading, m_Header.grid, m_Inputs.front()));
      }
      if (execution.progress)
      {
        execution.progress(static_cast<double>(i + 1) / static_cast<double>(m_Inputs.size()));
      }
    }
  }

  core::TensorInput
  Read(core::VolumeReader & reader, core::Span slices) const
  {
    return { reader.Read(slices), m_Mask ? m_Mask->Read(slices) : core::ConstVolumeView{}, m_Floor };
  }

  core::Execution
  Silent() const
  {
    return { m_Reading.threads, {} };
  }

  /** Finds what the floor and the check of units need. */
  void
  Survey(Index slices, const core::Execution & execution)
  {
    ForEachSubject(execution, [&](std::size_t i, core::VolumeReader & reader) {
      core::PositiveMedian median;
      for (Index z = 0; z < m_Header.grid.size[2]; z += slices)
      {
        const core::TensorInput slab = Read(reader, { z, std::min(z + slices, m_Header.grid.size[2]) });
        core::AddMeanDiffusivities(slab.tensors, slab.mask, Silent(), median);
      }
      m_Cohort.Add(m_Inputs[i], median);
    });
    m_Cohort.CheckUnits();
  }

  void
  AddSubjects(core::SubjectMean & mean, core::Span slab, bool survey, const core::Execution & execution)
  {
    const core::AffineMap toOutputFrame = core::AffineMap{ m_Header.componentsToRAS, {} }.Inverse();
    ForEachSubject(execution, [&](std::size_t i, core::VolumeReader & reader) {
      const core::TensorInput subject = Read(reader, slab);
      const core::Matrix3 &   frame = reader.Header().componentsToRAS;
      const core::Matrix3     turn =
        frame == m_Header.componentsToRAS ? core::Identity3 : (toOutputFrame * core::AffineMap{ frame, {} }).linear;
      m_Counts += mean.Add(subject, m_Weights[i], Silent(), turn);
      if (survey)
      {
        core::PositiveMedian median;
        core::AddMeanDiffusivities(subject.tensors, subject.mask, Silent(), median);
        m_Cohort.Add(m_Inputs[i], median);
      }
      if (slab.begin == 0)
      {
        m_Notes.push_back(reader.Summary());
      }
    });
    m_Cohort.CheckUnits();
  }

  /** A few slices at a time, so that the output takes little memory beside the sums. */
  void
  Write(const core::SubjectMean &           mean,
        core::Span                          slab,
        core::VolumeWriter &                writer,
        std::optional<core::VolumeWriter> & mapWriter) const
  {
    constexpr Index step = 16;
    for (Index z = slab.begin; z < slab.end; z += step)
    {
      const core::Span       slices{ z, std::min(z + step, slab.end) };
      const core::VolumeView centroids = writer.Buffer(slices);
      const core::VolumeView map = mapWriter ? mapWriter->Buffer(slices) : core::VolumeView{};
      mean.Write(centroids, map, m_Coverage.value_or(0), Silent());
      writer.Write(centroids);
      if (mapWriter)
      {
        mapWriter->Write(map);
      }
    }
  }

  void
  Report() const
  {
    for (const std::string & note : m_Notes)
    {
      m_Run.Note(note);
    }
    m_Run.Note(DescribeScreening(m_Floor, !m_Source.floor.Value(), m_Counts));
  }

  std::vector<std::string> m_Inputs;
  std::string              m_Output;
  std::string              m_Dispersion;
  std::vector<double>      m_Weights;
  std::optional<double>    m_Coverage;
  MemoryBudget             m_Budget;
  SourceOptions            m_Source;
  RunOptions               m_Run;

  core::ReadOptions                   m_Reading;
  core::VolumeHeader                  m_Header;
  std::unique_ptr<core::VolumeReader> m_Mask;
  core::Cohort                        m_Cohort;
  double                              m_Floor = 0;
  core::ScreenCounts                  m_Counts;
  std::vector<std::string>            m_Notes;
};

} // namespace

std::unique_ptr<Command>
MakeMean()
{
  return std::make_unique<Mean>();
}

} // namespace jdti::cli
