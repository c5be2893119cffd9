#include "TensorSource.h"
#include "jdtiComparison.h"
#include "jdtiFrame.h"
#include "jdtiSubjectMean.h"

#include <iostream>

namespace jdti::cli
{
namespace
{

void
PrintText(const core::Comparison & found)
{
  std::cout << "voxels in both:  " << found.inBoth << "\nonly in A:       " << found.onlyInFirst
            << "\nonly in B:       " << found.onlyInSecond << "\nJeffreys divergence\n  mean:          " << found.mean
            << "\n  median:        " << found.median << "\n  95% under:     " << found.percentile95
            << "\n  maximum:       " << found.maximum << " at voxel " << found.maximumAt[0] << ',' << found.maximumAt[1]
            << ',' << found.maximumAt[2] << '\n';
}

void
PrintJson(const core::Comparison & found, double floor)
{
  std::cout.precision(std::numeric_limits<double>::max_digits10);
  std::cout << R"({"in_both": )" << found.inBoth << R"(, "only_in_a": )" << found.onlyInFirst << R"(, "only_in_b": )"
            << found.onlyInSecond << R"(, "floor": )" << floor << R"(, "mean": )" << found.mean << R"(, "median": )"
            << found.median << R"(, "percentile_95": )" << found.percentile95 << R"(, "maximum": )" << found.maximum
            << R"(, "maximum_at": [)" << found.maximumAt[0] << ", " << found.maximumAt[1] << ", " << found.maximumAt[2]
            << "]}\n";
}

class Compare : public Command
{
public:
  Compare()
    : Command("compare", "Measure the Jeffreys divergence between two volumes")
  {}

  void
  Declare(Usage & usage) override
  {
    usage.Argument("A", m_First, "Tensor file: NIfTI, NRRD or MetaImage");
    usage.Argument("B", m_Second, "Tensor file on the same grid, in any layout");
    usage.Text("--map", "FILE", m_Map, "Write the divergence of each voxel; 0 where either is background");
    usage.Flag("--json", m_Json, "Print the summary as JSON");
    m_Source.Declare(usage);
    m_Run.Declare(usage);
    usage.Footer("The divergence has no unit. Tensors that differ by a tenth in size give 0.014. Both files share one "
                 "floor.");
  }

  void
  Run() override
  {
    const core::ReadOptions reading = m_Source.layout.Reading(m_Run);
    TensorSource            source(m_First, m_Source, m_Run, reading);
    core::VolumeHeader      header = source.Header();
    const auto              other = OpenOnGrid(m_Second, reading, header.grid, m_First);
    const core::Box         whole = core::WholeBox(header.grid.size);

    std::optional<core::VolumeWriter> writer;
    if (!m_Map.empty())
    {
      header.content = core::Content::Scalar;
      header.components = 1;
      writer.emplace(m_Map, header, m_Run.Writing());
    }

    core::TensorInput first = source.Read(whole[2]);
    core::TensorInput second{ other->Read(whole[2]), first.mask };
    first.floor = second.floor = SharedFloor(first, second);

    // Headers of one grid differ by rounding, which must not show as a divergence.
    const core::Matrix3 &  otherFrame = other->Header().componentsToRAS;
    const core::Matrix3    turn = core::SameFrame(header.componentsToRAS, otherFrame)
                                    ? core::Identity3
                                    : core::MatrixProduct(core::MatrixInverse(header.componentsToRAS), otherFrame);
    const core::VolumeView map = writer ? writer->Buffer(whole[2]) : core::VolumeView{};
    const core::Comparison found = core::CompareTensors(first, second, turn, map, whole, m_Run.Execution());
    if (found.inBoth == 0)
    {
      throw std::runtime_error(m_Second + ": shares no foreground voxel with " + m_First +
                               "; check the mask, and that the two are aligned");
    }
    if (writer)
    {
      writer->Write(map);
      writer->Commit();
    }

    const bool automatic = !m_Source.floor.Value();
    m_Run.Note(source.Summary());
    m_Run.Note(DescribeScreening(first.floor, automatic, found.firstCounts));
    m_Run.Note(other->Summary());
    m_Run.Note(DescribeScreening(second.floor, automatic, found.secondCounts));
    m_Json ? PrintJson(found, first.floor) : PrintText(found);
  }

private:
  double
  SharedFloor(const core::TensorInput & first, const core::TensorInput & second) const
  {
    core::Cohort both;
    for (const auto & [name, input] : { std::pair{ m_First, first }, { m_Second, second } })
    {
      core::PositiveMedian median;
      core::AddMeanDiffusivities(input.tensors, input.mask, { m_Run.Execution().threads, {} }, median);
      both.Add(name, median);
    }
    both.CheckUnits();
    return m_Source.floor.Value().value_or(both.Floor());
  }

  std::string   m_First;
  std::string   m_Second;
  std::string   m_Map;
  bool          m_Json = false;
  SourceOptions m_Source;
  RunOptions    m_Run;
};

} // namespace

std::unique_ptr<Command>
MakeCompare()
{
  return std::make_unique<Compare>();
}

} // namespace jdti::cli
