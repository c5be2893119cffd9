#include "jdtiTransformFile.h"

#include "jdtiFile.h"
#include "Formats/jdtiNativeHeader.h"
#include "Bytes/jdtiText.h"
#include "Transforms/jdtiTransformRecords.h"

namespace jdti::core
{
namespace
{

bool
IsImageName(const std::string & path)
{
  const std::initializer_list<const char *> endings{ ".nii",  ".gz",  ".hdr", ".img", ".nrrd",
                                                     ".nhdr", ".mha", ".mhd", ".mif", ".mih" };
  return std::any_of(endings.begin(), endings.end(), [&](const char * ending) { return HasEnding(path, ending); });
}

/** Fields of three numbers a voxel look alike, whether they hold positions or displacements, and along whatever axes.
 */
void
RequireITKField(const std::string & path)
{
  const NativeHeader  native = ReadNativeHeader(path);
  const NiftiHeader & nifti = native.nifti;
  const std::string   remedy =
    "; give a displacement field as ANTs or ITK writes it: shape (x, y, z, 1, 3), in LPS millimetres";
  if (native.storage.components != 3)
  {
    throw FileError(path, "does not have 3 values a voxel" + remedy);
  }
  if (native.format == Format::Nifti && !nifti.OnFifthAxis())
  {
    throw FileError(path, "is a 4D warp, as from FSL or MRtrix, whose conventions are not ITK's" + remedy);
  }
  if (native.format == Format::Nifti && (nifti.intentName == "NREG_TRANS" || nifti.intentName == "Mapping"))
  {
    throw FileError(path, "is a transform of NiftyReg or SPM, whose conventions are not ITK's" + remedy);
  }
  if (native.format == Format::Nrrd && !SameFrame(native.measurementFrameToRAS.value_or(native.spaceToRAS), LPSToRAS))
  {
    throw FileError(
      path, "says that its vectors are not in LPS, but ITK would take them to be, so either may be meant" + remedy);
  }
}

TransformChain
ReadField(const std::string & path, unsigned threads)
{
  RequireITKField(path);
  ReadOptions options;
  options.content = Content::Vector;
  options.threads = threads;
  VolumeReader         reader(path, options);
  const VolumeHeader & header = reader.Header();
  TransformChain       chain;
  chain.Append(MakeDisplacementField(
    reader.Read({ 0, header.grid.size[2] }), header.grid, MatrixProduct(LPSToRAS, header.componentsToRAS)));
  return chain;
}

/** Goes by the contents, since FSL's text and ITK's binary files both end in .mat. */
std::vector<TransformRecord>
ReadRecords(const std::string & path)
{
  const File  file = File::Open(path, path);
  std::string bytes(16, '\0');
  bytes.resize(file.ReadSome(0, bytes.data(), static_cast<Index>(bytes.size())));
  if (StartsWith(bytes, "\x89HDF"))
  {
    return ReadHDF5Transforms(path);
  }
  if (StartsWith(bytes, "MATLAB"))
  {
    throw std::invalid_argument(
      "is in a newer MATLAB format than ITK's; if it holds an ITK transform, save it as version 4");
  }
  bytes.resize(file.Size());
  file.Read(0, bytes.data(), static_cast<Index>(bytes.size()));
  return IsMatlab4(bytes) ? ParseMatlabTransforms(bytes) : ParseTextTransforms(std::move(bytes));
}

TransformChain
ReadFile(const std::string & path, unsigned threads)
{
  try
  {
    return IsImageName(path) ? ReadField(path, threads) : ChainOfRecords(ReadRecords(path));
  }
  catch (const std::invalid_argument & error)
  {
    throw FileError(path, error.what());
  }
}

} // namespace

TransformChain
ReadTransform(const std::string & spelling, unsigned threads)
{
  if (FileExists(spelling) || !(spelling == "identity" || StartsWith(spelling, "[")))
  {
    return ReadFile(spelling, threads);
  }
  if (spelling == "identity")
  {
    return {};
  }

  const std::string inside = spelling.substr(1, spelling.size() - 2);
  const std::size_t comma = inside.rfind(',');
  const std::string path(Trimmed(inside.substr(0, comma)));
  const std::string flag = comma == std::string::npos ? "0" : Lowercase(Trimmed(inside.substr(comma + 1)));
  const bool        invert = flag == "1" || flag == "true";
  if (spelling.back() != ']' || !(invert || flag == "0" || flag == "false"))
  {
    throw FileError(spelling, "is not a file; for an inverse, write \"[FILE,1]\", in quotes");
  }
  TransformChain chain = ReadFile(path, threads);
  if (!invert)
  {
    return chain;
  }
  if (!chain.IsAffine())
  {
    throw FileError(path,
                    "is not affine, and so cannot be inverted here; give the inverse that the registration wrote, "
                    "such as ANTs' InverseWarp file");
  }
  TransformChain inverse;
  inverse.Append(chain.AffinePart().Inverse());
  return inverse;
}

} // namespace jdti::core
