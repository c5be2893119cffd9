#include "Formats/jdtiNativeHeader.h"

#include "Bytes/jdtiDecoder.h"
#include "Formats/jdtiFormats.h"
#include "Transforms/jdtiFreeSurfer.h"
#include "jdtiFrame.h"
#include "Bytes/jdtiText.h"
#include "jdtiWords.h"

#include <cmath>

namespace jdti::core
{
namespace
{

bool
InPair(const std::string & path, const std::string & ending)
{
  return HasEnding(path, ending) || HasEnding(path, ending + ".gz");
}

/** Either file of a pair may be compressed without the other, or have its ending in another case. */
std::string
FindPaired(const std::string & path, const std::string & lower, const std::string & upper)
{
  const std::string expected = PairedName(path, lower);
  const std::string stem = path.substr(0, path.size() - (HasEnding(path, ".gz") ? 7 : 4));
  for (const std::string & name : { expected, stem + lower, stem + lower + ".gz", stem + upper, stem + upper + ".GZ" })
  {
    if (FileExists(name))
    {
      return name;
    }
  }
  return expected;
}

NativeHeader
ReadNifti(const std::string & path, const File & file, Encoding encoding)
{
  NativeHeader native = ParseNifti(file.Name(), *MakeDecoder(file, 0, encoding));
  native.storage.files = { path };
  if (native.nifti.paired)
  {
    if (!InPair(path, ".hdr"))
    {
      throw FileError(path, "is the header of a NIfTI pair; name the two files .hdr and .img");
    }
    const std::string data = FindPaired(path, ".img", ".IMG");
    native.storage.files = { data };
    encoding = HasEnding(data, ".gz") ? Encoding::Gzip : Encoding::Raw;
  }
  native.storage.encoding = encoding;
  native.layout.SeeName(path);
  return native;
}

} // namespace

Format
FormatNamed(const std::string & path)
{
  if (HasEnding(path, ".nrrd") || HasEnding(path, ".nhdr"))
  {
    return Format::Nrrd;
  }
  if (HasEnding(path, ".mha") || HasEnding(path, ".mhd"))
  {
    return Format::MetaImage;
  }
  if (InPair(path, ".mif") || HasEnding(path, ".mih"))
  {
    return Format::MRtrix;
  }
  return HasEnding(path, ".vtk") ? Format::VTK : Format::Nifti;
}

NativeHeader
ReadNativeHeader(const std::string & givenPath)
{
  const std::string path = InPair(givenPath, ".img") ? FindPaired(givenPath, ".hdr", ".HDR") : givenPath;
  const File        file = File::Open(path, path == givenPath ? path : givenPath + ": its header file " + path);
  if (file.Size() == 0)
  {
    throw FileError(file.Name(), "is empty; copy or make the file again");
  }
  const Encoding encoding = IsGzip(file) ? Encoding::Gzip : Encoding::Raw;
  std::string    start(16, '\0');
  start.resize(MakeDecoder(file, 0, encoding)->Read(start.data(), static_cast<Index>(start.size())));

  const bool nrrd = start.find("NRRD") <= 3; // A text editor may have put a byte-order mark first.
  const bool metaImage = InPair(path, ".mha") || InPair(path, ".mhd") || StartsWith(start, "ObjectType");
  const bool mrtrix = start.find("mrtrix image") <= 3;
  const bool vtk = Lowercase(start).find("# vtk") <= 3;
  if (StartsWith(start, "version https://"))
  {
    throw FileError(path, "is a Git LFS pointer, not the image; run 'git lfs pull'");
  }
  if ((StartsWith(start, "\xFF\xFE") || StartsWith(start, "\xFE\xFF")))
  {
    throw FileError(path, "is UTF-16 text; save the header as ASCII or UTF-8");
  }
  if ((nrrd || metaImage || vtk) && encoding == Encoding::Gzip)
  {
    throw FileError(path, "has its text header compressed too; unpack it with gunzip");
  }
  NativeHeader native = nrrd        ? ParseNrrd(file)
                        : mrtrix    ? ParseMRtrix(file, encoding)
                        : vtk       ? ParseVTK(file)
                        : metaImage ? ParseMetaImage(file)
                                    : ReadNifti(path, file, encoding);
  native.path = path;
  native.layout.components = native.storage.components;
  return native;
}

std::vector<std::string>
FilesOfImage(const std::string & path)
{
  if (IsMGHName(path))
  {
    return { path };
  }
  const NativeHeader       native = ReadNativeHeader(path);
  std::vector<std::string> files{ native.path };
  files.insert(files.end(), native.storage.files.begin(), native.storage.files.end());
  return files;
}

std::optional<double>
StatedUnit(const VolumeHeader & header)
{
  const NativeHeader * native = header.native.get();
  return native == nullptr ? std::nullopt
                           : (native->format == Format::Nifti ? native->nifti.StatedUnit() : native->statedUnit);
}

std::optional<std::pair<std::string, Layout>>
SignsOf(const VolumeHeader & header)
{
  return header.native ? std::optional(std::pair(NameOf(header.native->format), header.native->layout)) : std::nullopt;
}

Content
LikelyContent(const std::string & path)
{
  const NativeHeader native = ReadNativeHeader(path);
  const int          count = native.storage.components;
  if (count == 6 || native.statesTensor || (count > 6 && native.layout.labelledByAFNI) ||
      (count == 9 && native.layout.onFifthAxis) || (count == 8 && native.format == Format::Nifti))
  {
    return Content::Tensor;
  }
  return count == 1 ? Content::Scalar : (count == 3 ? Content::Vector : Content::Channels);
}

VolumeHeader
ReadHeader(const std::string & path)
{
  VolumeHeader header;
  header.native = IsMGHName(path) ? nullptr : std::make_shared<NativeHeader>(ReadNativeHeader(path));
  header.grid = header.native ? header.native->grid : ReadMGHGrid(path);
  header.components = header.native ? header.native->storage.components : header.components;
  return header;
}

bool
Unchanged(const Grid & a, const Grid & b)
{
  const Vector3 spacing = a.Spacing();
  bool          same = a.size == b.size;
  for (int i = 0; i < 9; ++i)
  {
    same = same && std::abs(a.axes[i / 3][i % 3] - b.axes[i / 3][i % 3]) <= 1e-14 * spacing[i % 3];
  }
  return same && a.origin == b.origin;
}

void
CheckGeometry(const std::string & path, const Grid & grid, Index components)
{
  auto numbers = static_cast<double>(components);
  for (const Index size : grid.size)
  {
    numbers *= size >= 1 && size <= INT32_MAX ? static_cast<double>(size) : NAN;
  }
  if (components < 1 || components > 65535 || !(numbers <= 0x1p56))
  {
    throw FileError(path,
                    "the header claims an impossible size, " + Joined(grid.size, "x") + " voxels of " +
                      std::to_string(components) + " components");
  }
  const Vector3 spacing = grid.Spacing();
  const double  volume = spacing[0] * spacing[1] * spacing[2];
  if (!std::isnormal(volume) || !(std::abs(MatrixDeterminant(grid.axes)) > 1e-6 * volume) ||
      !std::isfinite(grid.origin[0] + grid.origin[1] + grid.origin[2]))
  {
    throw FileError(path, "the header's spacing, direction or origin is zero, singular or not finite; mend the header");
  }
}

std::string
PairedName(const std::string & path, std::string_view ending)
{
  std::string       name = path;
  const std::size_t start = path.size() - (HasEnding(path, ".gz") ? 7 : 4);
  for (std::size_t i = 1; i < 4; ++i)
  {
    name[start + i] = path[start + i] <= 'Z' ? static_cast<char>(ending[i] - 'a' + 'A') : ending[i];
  }
  return name;
}

} // namespace jdti::core
