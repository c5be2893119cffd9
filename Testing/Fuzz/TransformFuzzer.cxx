// A libFuzzer target; see run.sh. It reads its input as a transform, or as a FreeSurfer image, and maps some points.
#include "jdtiTransformFile.h"

#include <cmath>
#include <filesystem>
#include <fstream>

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t * data, std::size_t size)
{
  using namespace jdti::core;
  const std::string bytes(reinterpret_cast<const char *>(data), size);
  // HDF5's parser is not ours, and the other fuzzer has the text headers, which can name any file.
  if (bytes.rfind("\x89HDF", 0) == 0 || bytes.find("NRRD") != std::string::npos || bytes.rfind("ObjectType", 0) == 0 ||
      bytes.rfind("mrtrix", 0) == 0 || bytes.rfind("# vtk", 0) == 0)
  {
    return 0;
  }
  const char *      prefixes[] = { "", "", "itk:", "fsl:", "mrtrix:", "afni:", "niftyreg:" };
  const char *      options[] = { "", "", ",1", ",absolute", ",relative" };
  const std::size_t choice = std::hash<std::string>{}(bytes);
  const bool        freeSurfer = bytes.rfind(std::string("\0\0\0\1", 4), 0) == 0;
  const std::string path =
    freeSurfer ? "transform.mgh" : (bytes.find("n+") != std::string::npos ? "transform.nii" : "transform.mat");
  // Truncating a file is far slower than making one.
  std::filesystem::remove(path);
  std::ofstream(path, std::ios::binary) << bytes;

  try
  {
    const Grid            grid{ { 4, 5, 6 }, { { { -2, 0.1, 0 }, { 0.1, 2, 0 }, { 0, 0, 2 } } }, {} };
    const RegisteredImage image = freeSurfer ? RegisteredImageOf(path) : RegisteredImage{ "a grid", grid };
    const std::string     spelling = prefixes[choice % 7] + path + options[choice / 7 % 5];
    const TransformChain  chain = ReadTransforms(std::vector(1 + choice / 35 % 2, spelling), image, image, 1).chain;
    for (const double at : { 0.0, 1.0, -2.5, 4.0, 7.3, 1e30, double{ NAN } })
    {
      chain.Map({ at, -at, at });
    }
  }
  catch (const std::runtime_error &)
  {
    // A refusal is a right answer.
  }
  return 0;
}
