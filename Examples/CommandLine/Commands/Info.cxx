#include "Slabs.h"
#include "TensorSource.h"
#include "jdtiCensus.h"
#include "jdtiFrame.h"

#include <nlohmann/json.hpp>

#include <iomanip>
#include <iostream>

namespace jdti::cli
{
namespace
{

struct Findings
{
  std::string           path;
  core::VolumeHeader    header;
  core::FileDescription file;
  core::TensorCensus    census;
  double                meanDiffusivity = 0;
  double                floor = 0;

  std::string
  FrameName() const
  {
    return file.frame ? core::NameOf(*file.frame) : "measurement";
  }

  /** Where each voxel axis points most nearly, such as LAS. */
  std::string
  Orientation() const
  {
    core::Matrix3 left = core::NearestOrthogonal(header.grid.axes);
    std::string   letters;
    for (int axis = 0; axis < 3; ++axis)
    {
      const auto nearest = std::max_element(left.begin(), left.end(), [axis](const auto & a, const auto & b) {
        return std::abs(a[axis]) < std::abs(b[axis]);
      });
      letters += ((*nearest)[axis] > 0 ? "RAS" : "LPI")[nearest - left.begin()];
      *nearest = {};
    }
    return letters;
  }

  std::array<std::array<double, 4>, 4>
  Affine() const
  {
    std::array<std::array<double, 4>, 4> affine{};
    for (int row = 0; row < 3; ++row)
    {
      const core::Vector3 & axes = header.grid.axes[row];
      affine[row] = { axes[0] + 0.0, axes[1] + 0.0, axes[2] + 0.0, header.grid.origin[row] + 0.0 }; // No "-0".
    }
    affine[3][3] = 1;
    return affine;
  }
};

void
PrintJson(const Findings & found)
{
  using Json = nlohmann::ordered_json;
  const core::FileDescription & file = found.file;
  const std::string             unit = core::LikelyUnit(found.meanDiffusivity);
  Json                          json;
  json["file"] = found.path;
  json["format"] = file.format;
  json["compressed"] = file.compressed;
  json["type"] = file.storedType;
  json["components"] = file.storedComponents;
  json["size"] = found.header.grid.size;
  json["spacing"] = found.header.grid.Spacing();
  json["orientation"] = found.Orientation();
  json["affine"] = found.Affine();
  json["order"] = core::NameOf(file.order);
  json["order_basis"] = core::NameOf(file.orderBasis);
  json["order_evidence"]["sampled_voxels"] = file.evidence.voxels;
  for (const Order order : core::AllOrders)
  {
    json["order_evidence"][core::NameOf(order)] = file.evidence.Fraction(order);
  }
  json["frame"] = found.FrameName();
  json["frame_basis"] = core::NameOf(file.frameBasis);
  json["components_to_ras"] = found.header.componentsToRAS;
  json["median_mean_diffusivity"] = found.meanDiffusivity;
  json["likely_unit"] = unit.empty() ? Json() : Json(unit);
  json["foreground"] = found.census.foreground;
  json["background"] = found.census.background;
  json["non_finite"] = found.census.nonFinite;
  json["non_positive"] = found.census.notPositiveDefinite;
  json["auto_floor"] = found.floor;
  json["under_auto_floor"] = found.census.underFloor;
  std::cout << json.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
}

void
PrintText(const Findings & found)
{
  constexpr const char * orders[] = { "xx xy xz yy yz zz", "xx xy yy xz yz zz", "xx yy zz xy xz yz" };
  constexpr const char * frames[] = { "the voxel axes",
                                      "the voxel axes, with x reflected if the affine's determinant is positive",
                                      "scanner axes: right, anterior, superior",
                                      "scanner axes: left, posterior, superior" };

  const auto line = [](const char * name) -> std::ostream & {
    return std::cout << std::left << std::setw(18) << name << std::right;
  };
  const core::FileDescription & file = found.file;
  const core::Index3 &          size = found.header.grid.size;
  const core::Vector3           spacing = found.header.grid.Spacing();
  const std::string             unit = core::LikelyUnit(found.meanDiffusivity);

  line("file") << found.path << '\n';
  line("format") << file.format << (file.compressed ? ", compressed, " : ", ") << file.storedComponents
                 << " components of " << file.storedType << '\n';
  line("size") << size[0] << " x " << size[1] << " x " << size[2] << '\n';
  line("spacing") << spacing[0] << " x " << spacing[1] << " x " << spacing[2] << " mm\n";
  line("orientation") << found.Orientation() << '\n';
  for (int row = 0; row < 3; ++row)
  {
    line(row == 0 ? "voxel to RAS" : "") << std::fixed << std::setprecision(4);
    const auto affine = found.Affine();
    for (const double entry : affine[row])
    {
      std::cout << std::setw(9) << std::round(entry * 1e4) / 1e4 + 0.0 << ' ';
    }
    std::cout << std::defaultfloat << std::setprecision(6) << '\n';
  }
  line("order") << core::NameOf(file.order) << " (" << core::NameOf(file.orderBasis)
                << "): " << (file.storedComponents == 9 ? "of whole matrices" : orders[static_cast<int>(file.order)])
                << '\n';
  line("evidence") << "positive definite as " << file.evidence.Describe() << " sampled\n";
  line("frame") << found.FrameName() << " (" << core::NameOf(file.frameBasis) << "): "
                << (file.frame ? frames[static_cast<int>(*file.frame)] : "as the header's measurement frame says")
                << '\n';
  line("likely unit") << (unit.empty() ? "unknown" : unit) << " (median mean diffusivity " << found.meanDiffusivity
                      << ")\n";
  line("foreground") << found.census.foreground << " voxels\n";
  line("background") << found.census.background << " voxels\n";
  line("non-finite") << found.census.nonFinite << " voxels, which count as background too\n";
  line("non-positive") << found.census.notPositiveDefinite << " foreground voxels are not positive definite\n";
  line("auto floor") << found.floor << ", which raises " << found.census.underFloor << " voxels\n";
}

class Info : public Command
{
public:
  Info()
    : Command("info", "Show a tensor file's geometry, order, frame, unit and faulty voxels")
  {}

  void
  Declare(Usage & usage) override
  {
    usage.Argument("IN", m_Input, "Tensor file: NIfTI, NRRD or MetaImage");
    usage.Flag("--json", m_Json, "Print one JSON object");
    usage.Text("--mask", "FILE", m_Mask, "Count only this foreground, on the input's grid");
    m_Layout.Declare(usage);
    m_Budget.Declare(usage);
    m_Run.Declare(usage, false);
    usage.Footer("The order and frame are each given (by an option), stated (by the header), detected (from the\n"
                 "values) or assumed (from the custom of the packages that write such files).\n\n"
                 "Example: jdti info dti_tensor.nii.gz");
  }

  void
  Run() override
  {
    core::ReadOptions reading = m_Layout.Reading(m_Run);
    reading.memoryLimit = m_Budget.ForFiles();
    core::VolumeReader reader(m_Input, reading);
    Findings           found{ m_Input, reader.Header(), reader.Description(), {} };
    const core::Grid & grid = found.header.grid;
    reading.content = core::Content::Mask;
    const auto mask = m_Mask.empty() ? nullptr : OpenOnGrid(m_Mask, reading, grid, m_Input);
    const auto read = [&](const core::Box & slab) {
      return core::TensorInput{ reader.Read(slab[2]),
                                mask ? mask->Read(slab[2]) : core::ConstVolumeView{},
                                found.floor };
    };

    const SlabPlan        plan(core::BoxNeighborhood(grid.size, {}), 9 * core::ByteCount(found.header.type), m_Budget);
    const core::Execution silent{ reading.threads, {} };
    core::PositiveMedian  median;
    plan.ForEach(silent, [&](const core::Box & slab, const core::Execution & execution) {
      const core::TensorInput input = read(slab);
      core::AddMeanDiffusivities(input.tensors, input.mask, execution, median);
    });
    found.meanDiffusivity = median.Value();
    found.floor = core::AutomaticFloor(median);
    plan.ForEach(silent, [&](const core::Box & slab, const core::Execution & execution) {
      found.census += core::TakeCensus(read(slab), execution);
    });
    m_Json ? PrintJson(found) : PrintText(found);
  }

private:
  std::string   m_Input;
  std::string   m_Mask;
  bool          m_Json = false;
  MemoryBudget  m_Budget;
  LayoutOptions m_Layout;
  RunOptions    m_Run;
};

} // namespace

std::unique_ptr<Command>
MakeInfo()
{
  return std::make_unique<Info>();
}

} // namespace jdti::cli
