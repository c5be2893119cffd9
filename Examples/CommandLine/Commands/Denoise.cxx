#include "Slabs.h"
#include "TensorSource.h"
#include "jdtiDenoising.h"

#include <sstream>

namespace jdti::cli
{
namespace
{

class Denoise : public Command
{
public:
  Denoise()
    : Command("denoise", "Remove noise and keep edges, at a strength found from the data")
  {}

  void
  Declare(Usage & usage) override
  {
    usage.Argument("IN", m_Input, "Tensor file: NIfTI, NRRD or MetaImage");
    usage.Argument("OUT", m_Output, "Output; it keeps the input's order, frame, unit and header");
    usage.Number("--strength", "X", NotNegative, m_Strength, "Multiplies the noise to remove (default: 1)");
    usage.Number("--noise",
                 "LEVEL",
                 { 0, core::LargestNoiseLevel },
                 m_NoiseLevel,
                 "Overall relative error, such as 0.08; local noise is still measured (default: found from the data)");
    m_Source.Declare(usage);
    m_Budget.Declare(usage);
    m_Run.Declare(usage);
    usage.Footer("Each tensor becomes a Jeffreys centroid of the neighbours that differ from it by no more than the\n"
                 "noise explains. Denoise before any resampling, which hides the noise from the estimate.\n\n"
                 "Example: jdti denoise dti_tensor.nii.gz denoised.nii.gz");
  }

  void
  Run() override
  {
    core::ReadOptions reading = m_Source.layout.Reading(m_Run);
    reading.memoryLimit = m_Budget.ForFiles();
    TensorSource               source(m_Input, m_Source, m_Run, reading);
    const core::VolumeHeader & header = source.Header();
    core::VolumeWriter         writer(m_Output, header, m_Run.Writing());

    core::Denoising          denoising{ header.grid.size, header.grid.Spacing(), m_Strength.value_or(1), m_NoiseLevel };
    const core::Neighborhood support = denoising.Support();
    const SlabPlan           plan(support, header.components * core::ByteCount(header.type), m_Budget);
    source.FindFloor(plan.InputSlices());

    const double surveyShare = m_NoiseLevel ? 0 : 0.15;
    if (!m_NoiseLevel)
    {
      core::NoiseSurvey survey(header.grid.size);
      plan.ForEach(m_Run.Execution().Part(0, surveyShare), [&](const core::Box & slab, const core::Execution & part) {
        survey.Add(source.Read(survey.Reach(slab)[2]), slab, part);
      });
      denoising.noiseLevel = survey.Level();
    }
    core::ScreenCounts counts;
    plan.ForEach(m_Run.Execution().Part(surveyShare, 1), [&](const core::Box & slab, const core::Execution & part) {
      const core::VolumeView output = writer.Buffer(slab[2]);
      counts += core::DenoiseTensors(source.Read(support.Reach(slab)[2]), denoising, output, slab, part).counts;
      writer.Write(output);
    });
    writer.Commit();
    source.Report(counts);
    m_Run.Note(Describe(denoising));
  }

private:
  std::string
  Describe(const core::Denoising & denoising) const
  {
    std::ostringstream line;
    line.precision(3);
    line << "noise level " << *denoising.noiseLevel << (m_NoiseLevel ? "" : " (auto)") << "; strength "
         << denoising.strength;
    if (!m_NoiseLevel && *denoising.noiseLevel < 1e-3)
    {
      line << "; next to no noise was found, so little has changed";
    }
    return line.str();
  }

  std::string           m_Input;
  std::string           m_Output;
  std::optional<double> m_Strength;
  std::optional<double> m_NoiseLevel;
  MemoryBudget          m_Budget;
  SourceOptions         m_Source;
  RunOptions            m_Run;
};

} // namespace

std::unique_ptr<Command>
MakeDenoise()
{
  return std::make_unique<Denoise>();
}

} // namespace jdti::cli
