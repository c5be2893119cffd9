// A libFuzzer target; see run.sh. It reads its input as a file, and checks that what we write of it reads back alike.
#include "jdtiCopyVolume.h"
#include "jdtiFrame.h"
#include "Formats/jdtiNativeHeader.h"

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

namespace
{

using namespace jdti::core;

/** The working folder is the fuzzer's own. A header that names any file outside it is only parsed. */
bool
StaysInFolder(const NativeHeader & native)
{
  const auto & files = native.storage.files;
  return files.size() < 20 &&
         std::none_of(files.begin(), files.end(), [](const std::string & name) { return name.find('/') != name.npos; });
}

/** Whether NIfTI-1's 32-bit numbers can hold the grid to a hundredth of a voxel. */
bool
Moderate(const Grid & grid)
{
  const Vector3 spacing = grid.Spacing();
  const auto [least, most] = std::minmax_element(spacing.begin(), spacing.end());
  const double reach = std::hypot(grid.origin[0], grid.origin[1], grid.origin[2]) +
                       *most * static_cast<double>(grid.size[0] + grid.size[1] + grid.size[2]);
  return *least > 1e-6 && reach < 1e4 * *least && reach < 1e9 &&
         std::abs(MatrixDeterminant(grid.axes)) > 0.1 * spacing[0] * spacing[1] * spacing[2];
}

void
Require(bool holds, const char * what)
{
  if (!holds)
  {
    std::cerr << "the output has another " << what << '\n';
    std::abort();
  }
}

void
WriteAndReadBack(VolumeReader & reader, ReadOptions options, const std::string & path, bool halve)
{
  const VolumeHeader header = OnGrid(reader.Header(), DownsampledGrid(reader.Header().grid, { halve ? 2 : 1, 1, 1 }));
  const Span         slices{ 0, header.grid.size[2] };
  WriteOptions       writing;
  writing.overwrite = true;
  writing.threads = 1;
  VolumeWriter     writer(path, header, writing);
  const VolumeView buffer = writer.Buffer(slices);
  CopyVolume(reader.Read(slices), buffer, { 1, {} });
  writer.Write(buffer);
  writer.Commit();

  // Values in the wrong order would rightly be refused.
  options.order = reader.Description().evidence.voxels >= 100 ? std::optional(jdti::Order::Upper) : std::nullopt;
  options.frame.reset();
  const VolumeReader again(path, options);
  Require(SameGrid(again.Header().grid, header.grid), "grid");
  Require(again.Header().components == header.components, "number of components");
  if (!options.order && again.Description().format == reader.Description().format)
  {
    Require(again.Description().order == reader.Description().order, "order");
    Require(std::abs(MatrixProduct(MatrixTranspose(again.Header().componentsToRAS), header.componentsToRAS)[0][0] - 1) <
              1e-3,
            "frame");
  }
}

} // namespace

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t * data, std::size_t size)
{
  const char *      inputs[] = { "in.nii", "in.hdr", "in.mha" };
  const char *      outputs[] = { "out.nii", "out.nii.gz", "out.nrrd",   "out.nhdr",
                                  "out.mha", "out.mif",    "out.mif.gz", "out.mih" };
  const std::string bytes(reinterpret_cast<const char *>(data), size);
  const std::size_t choice = std::hash<std::string>{}(bytes);
  const std::string path = bytes.find("NDims") != std::string::npos ? inputs[2] : inputs[choice % 2];
  // Truncating a file is far slower than making one.
  std::filesystem::remove(path);
  std::ofstream(path, std::ios::binary) << bytes;

  ReadOptions options;
  options.threads = 1;
  options.memoryLimit = choice / 2 % 8 == 0 ? 1 : 1 << 24;
  options.order = choice / 16 % 2 == 0 ? std::optional(AllOrders[choice / 32 % 3]) : std::nullopt;
  std::optional<VolumeReader> reader;
  try
  {
    const NativeHeader native = ReadNativeHeader(path);
    const int          count = native.storage.components;
    if (!StaysInFolder(native))
    {
      return 0;
    }
    options.content = count >= 6 && count <= 9
                        ? Content::Tensor
                        : (count == 3 ? Content::Vector : (count == 1 ? Content::Mask : Content::Channels));
    reader.emplace(path, options);
    reader->Read({ reader->Header().grid.size[2] / 2, reader->Header().grid.size[2] });
    if (options.content == Content::Tensor)
    {
      reader->CheckFrame();
    }
  }
  catch (const std::runtime_error &)
  {
    return 0;
  }
  if (Moderate(reader->Header().grid))
  {
    WriteAndReadBack(*reader, options, outputs[choice / 96 % 8], choice / 768 % 2 == 0);
  }
  return 0;
}
