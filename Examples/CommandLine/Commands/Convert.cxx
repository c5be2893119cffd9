#include "Slabs.h"
#include "TensorSource.h"
#include "jdtiCensus.h"

#include <algorithm>

namespace jdti::cli
{
namespace
{

// In the order of the enumeration.
const std::vector<std::string> ConventionNames{ "fsl", "mrtrix", "ants", "teem", "slicer" };

template <typename T>
bool
Representable(double magnitude)
{
  // Turning a tensor can make a component three times the largest.
  return magnitude >= std::numeric_limits<T>::min() && magnitude <= std::numeric_limits<T>::max() / 3;
}

class Convert : public Command
{
public:
  Convert()
    : Command("convert", "Change the format, component order, frame or unit")
  {}

  void
  Declare(Usage & usage) override
  {
    usage.Argument("IN", m_Input, "Tensor file: NIfTI, NRRD or MetaImage");
    usage.Argument("OUT", m_Output, "Output: .nii, .nii.gz, .hdr, .nrrd, .nhdr, .mha or .mhd");
    usage.Choice("--to",
                 ConventionNames,
                 m_Convention,
                 "fsl: NIfTI of 6 volumes, xx xy xz yy yz zz, in FSL's frame\n"
                 "mrtrix: NIfTI of 6 volumes, xx yy zz xy xz yz, in scanner RAS\n"
                 "ants: 5D NIfTI, xx xy yy xz yz zz, or NRRD or MetaImage; along the voxel axes\n"
                 "teem, slicer: NRRD of 7 or 9 components, along the axes of its space");
    usage.Number("--scale", "X", Positive, m_Scale, "Multiply the tensors, as by 1e6 from m^2/s to mm^2/s");
    usage.Choice("--type", { "float32", "float64" }, m_Type, "The output's numbers (default: as the input's)");
    usage.Text("--mask", "FILE", m_Mask, "Foreground, on the input's grid");
    m_Layout.Declare(usage);
    m_Budget.Declare(usage);
    m_Run.Declare(usage);
    usage.Footer("Without --to, a file of the input's format keeps its layout; other NIfTI follows ANTs, and other\n"
                 "NRRD has 7 components and a measurement frame. Non-finite voxels are written as zero.\n\n"
                 "Example: jdti convert dti_tensor.nii.gz for_mrtrix.nii.gz --to mrtrix");
  }

  void
  Run() override
  {
    core::ReadOptions reading = m_Layout.Reading(m_Run);
    reading.memoryLimit = m_Budget.ForFiles();
    core::VolumeReader reader(m_Input, reading);
    core::VolumeHeader header = reader.Header();
    reading.content = core::Content::Mask;
    const auto mask = m_Mask.empty() ? nullptr : OpenOnGrid(m_Mask, reading, header.grid, m_Input);
    if (!m_Type.empty())
    {
      header.type = m_Type == "float32" ? core::ScalarType::Float32 : core::ScalarType::Float64;
    }
    const auto writer = OpenOutput(header);

    core::TensorCensus census;
    const SlabPlan     plan(core::BoxNeighborhood(header.grid.size, {}), 9 * core::ByteCount(header.type), m_Budget);
    plan.ForEach(m_Run.Execution(), [&](const core::Box & slab, const core::Execution & execution) {
      const core::VolumeView output = writer->Buffer(slab[2]);
      census += core::TakeCensus(
        { reader.Read(slab[2]), mask ? mask->Read(slab[2]) : core::ConstVolumeView{} }, execution, output);
      writer->Write(output);
    });
    CheckRange(census.largestMagnitude, header.type);
    writer->Commit();
    m_Run.Note(reader.Summary());
    m_Run.Note(writer->Summary());
    if (census.nonFinite > 0)
    {
      m_Run.Note(std::to_string(census.nonFinite) + " non-finite voxels written as zero");
    }
  }

private:
  std::unique_ptr<core::VolumeWriter>
  OpenOutput(const core::VolumeHeader & header) const
  {
    core::WriteOptions writing = m_Run.Writing();
    writing.scale = m_Scale.value_or(1);
    if (!m_Convention.empty())
    {
      const auto found = std::find(ConventionNames.begin(), ConventionNames.end(), m_Convention);
      writing.convention = static_cast<FileConvention>(found - ConventionNames.begin());
    }
    try
    {
      return std::make_unique<core::VolumeWriter>(m_Output, header, writing);
    }
    catch (const std::invalid_argument & error)
    {
      throw UsageError(error.what());
    }
  }

  void
  CheckRange(double largest, core::ScalarType type) const
  {
    const auto fits = type == core::ScalarType::Float32 ? Representable<float> : Representable<double>;
    if (largest > 0 && (m_Scale || !m_Type.empty()) && !(fits(largest) && fits(largest * m_Scale.value_or(1))))
    {
      throw std::runtime_error(m_Output + ": the values would leave the range of its numbers; give another --scale, or "
                                          "--type float64");
    }
  }

  std::string           m_Input;
  std::string           m_Output;
  std::string           m_Convention;
  std::string           m_Type;
  std::string           m_Mask;
  std::optional<double> m_Scale;
  MemoryBudget          m_Budget;
  LayoutOptions         m_Layout;
  RunOptions            m_Run;
};

} // namespace

std::unique_ptr<Command>
MakeConvert()
{
  return std::make_unique<Convert>();
}

} // namespace jdti::cli
