// A libFuzzer target; see run.sh. It reads its input as each kind of table, and fits with any that is taken.
#include "jdtiFit.h"
#include "jdtiGradientFile.h"
#include "jdtiStudyFiles.h"

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace
{

using namespace jdti::core;

void
FitWith(const TableFiles & files)
{
  const GradientTable table =
    ReadGradientTable(
      "table", files.rows.empty() && files.bValues.empty() ? ReadHeader("table") : VolumeHeader{}, files)
      .table;
  const Protocol     protocol(table, static_cast<Index>(table.bValues.size()));
  const Box          voxel = WholeBox({ 1, 1, 1 });
  std::vector<float> signals, tensor(6);
  std::transform(table.bValues.begin(), table.bValues.end(), std::back_inserter(signals), [&](double b) {
    return std::exp(-b / protocol.largestB);
  });
  FitTensors(PackedView<const void>(
               signals.data(), ScalarType::Float32, voxel, static_cast<int>(signals.size()), Packing::Planar),
             {},
             protocol,
             PackedView<void>(tensor.data(), ScalarType::Float32, voxel, 6, Packing::Planar),
             voxel,
             { 1, {} });
  if (!std::all_of(tensor.begin(), tensor.end(), [](float value) { return std::isfinite(value); }))
  {
    std::abort();
  }
  TextOf(table);
  CheckGradients(table, static_cast<Index>(signals.size()));
}

} // namespace

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t * data, std::size_t size)
{
  const std::string bytes(reinterpret_cast<const char *>(data), size);
  // Truncating a file is far slower than making one.
  std::filesystem::remove("table");
  std::ofstream("table", std::ios::binary) << bytes;
  const std::function<void()> readers[] = { [] { FitWith({}); },
                                            [] {
                                              FitWith({ "", "", "table" });
                                            },
                                            [] {
                                              FitWith({ "table", "table", "" });
                                            },
                                            [] { ReadLabelNames("table"); },
                                            [&] { CsvField(bytes); } };
  for (const auto & read : readers)
  {
    try
    {
      read();
    }
    catch (const std::runtime_error &)
    {}
    catch (const std::invalid_argument &)
    {}
  }
  return 0;
}
