#include "TensorSource.h"
#include "jdtiMeasureMaps.h"

#include <map>

namespace jdti::cli
{
namespace
{

using core::AllMeasures;

class Metrics : public Command
{
public:
  Metrics()
    : Command("metrics", "Write maps of FA, diffusivity, shape and direction")
  {}

  void
  Declare(Usage & usage) override
  {
    usage.Argument("IN", m_Input, "Tensor file: NIfTI, NRRD or MetaImage");
    for (std::size_t i = 0; i < AllMeasures.size(); ++i)
    {
      usage.Text(OptionOf(i), "FILE", m_Outputs[i], AllMeasures[i].description);
    }
    usage.Text("--mask", "FILE", m_Source.mask, "Foreground, on the input's grid");
    m_Source.floor.Declare(
      usage, "0", "Raise eigenvalues under this first. The default, 0, measures the tensors as they are");
    m_Source.layout.Declare(usage);
    m_Run.Declare(usage);
    usage.Footer("Background is 0 in every map.");
  }

  void
  Run() override
  {
    CheckOutputs();
    TensorSource               source(m_Input, m_Source, m_Run);
    const core::VolumeHeader & header = source.Header();

    std::vector<core::MeasureMap>                    maps;
    std::vector<std::unique_ptr<core::VolumeWriter>> writers;
    for (std::size_t i = 0; i < AllMeasures.size(); ++i)
    {
      if (!m_Outputs[i].empty())
      {
        maps.push_back({ AllMeasures[i].measure, {} });
        writers.push_back(
          std::make_unique<core::VolumeWriter>(m_Outputs[i], MapHeader(header, AllMeasures[i]), m_Run.Writing()));
      }
    }

    const core::Index3 &  size = header.grid.size;
    constexpr core::Index slabVoxels = 1 << 19;
    const core::Index     thickness = std::max<core::Index>(slabVoxels / (size[0] * size[1]), 1);
    source.FindFloor(thickness);

    const auto         fraction = [&](core::Index z) { return static_cast<double>(z) / static_cast<double>(size[2]); };
    core::ScreenCounts counts;
    double             appliedFloor = 0;
    for (core::Index z = 0; z < size[2]; z += thickness)
    {
      const core::Span slices{ z, std::min(z + thickness, size[2]) };
      for (std::size_t i = 0; i < maps.size(); ++i)
      {
        maps[i].view = writers[i]->Buffer(slices);
      }
      const core::TensorInput input = source.Read(slices);
      appliedFloor = input.floor;
      counts += core::ComputeMeasures(input,
                                      header.componentsToRAS,
                                      maps,
                                      core::SlabBox(size, slices),
                                      m_Run.Execution().Part(fraction(z), fraction(slices.end)));
      for (std::size_t i = 0; i < maps.size(); ++i)
      {
        writers[i]->Write(maps[i].view);
      }
    }
    for (const auto & writer : writers)
    {
      writer->Commit();
    }
    m_Run.Note(source.Summary());
    m_Run.Note(appliedFloor > 0
                 ? DescribeScreening(appliedFloor, !m_Source.floor.Value(), counts)
                 : "no floor; " + std::to_string(counts.nonFinite) + " non-finite voxels taken as background");
  }

private:
  static std::string
  OptionOf(std::size_t i)
  {
    return std::string("--") + AllMeasures[i].name;
  }

  static core::VolumeHeader
  MapHeader(core::VolumeHeader header, const core::MeasureInfo & info)
  {
    header.components = info.components;
    header.content = info.components == 1
                       ? core::Content::Scalar
                       : (info.measure == Measure::V1 ? core::Content::Vector : core::Content::Channels);
    return header;
  }

  void
  CheckOutputs() const
  {
    std::map<std::string, std::string> users{ { ResolvedPath(m_Input), "IN" } };
    for (std::size_t i = 0; i < AllMeasures.size(); ++i)
    {
      if (m_Outputs[i].empty())
      {
        continue;
      }
      const auto [user, fresh] = users.emplace(ResolvedPath(m_Outputs[i]), OptionOf(i));
      if (!fresh)
      {
        throw UsageError(m_Outputs[i] + ": is named by both " + user->second + " and " + OptionOf(i) +
                         "; give each map a file of its own");
      }
    }
    if (users.size() == 1)
    {
      throw UsageError("no map is asked for; give --fa FILE, or another from 'jdti metrics --help'");
    }
  }

  std::string                                 m_Input;
  std::array<std::string, AllMeasures.size()> m_Outputs;
  SourceOptions                               m_Source;
  RunOptions                                  m_Run;
};

} // namespace

std::unique_ptr<Command>
MakeMetrics()
{
  return std::make_unique<Metrics>();
}

} // namespace jdti::cli
