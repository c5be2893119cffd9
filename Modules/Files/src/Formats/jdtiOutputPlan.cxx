#include "Formats/jdtiOutputPlan.h"

#include "jdtiFile.h"
#include "jdtiFrame.h"

namespace jdti::core
{
namespace
{

bool
Owns(const std::string & header, const std::string & data)
{
  try
  {
    return FileExists(header) && SameFile(ReadNativeHeader(header).storage.files[0], data);
  }
  catch (const FileError &)
  {
    return false;
  }
}

/** x.nhdr has its data in x.raw, unless that belongs to the input, or to an x.mhd. */
std::string
DataFileFor(const std::string & path, const std::string & ending, const NativeHeader * input)
{
  const std::string stem = path.substr(0, path.rfind('.'));
  const std::string usual = stem + ending;
  const bool        taken = Owns(stem + (HasEnding(path, ".mhd") ? ".nhdr" : ".mhd"), usual) ||
                     (input != nullptr && !SameFile(input->path, path) && SameFile(input->storage.files[0], usual));
  return taken ? path + ending : usual;
}

} // namespace

VolumeHeader
OnGrid(const VolumeHeader & header, const Grid & grid)
{
  VolumeHeader moved = header;
  moved.grid = grid;
  if (header.frame && SameFrame(header.componentsToRAS, FrameToRAS(*header.frame, header.grid)))
  {
    moved.componentsToRAS = FrameToRAS(*header.frame, grid);
  }
  return moved;
}

std::string
FormatOfName(const std::string & path)
{
  return NameOf(FormatNamed(path));
}

std::vector<std::string>
FilesToWrite(const std::string & path, const VolumeHeader & header, const WriteOptions & options)
{
  const OutputPlan plan(path, header, options);
  return { plan.headerPath, plan.dataPath };
}

OutputPlan::OutputPlan(const std::string & path, const VolumeHeader & header, const WriteOptions & options)
  : grid(header.grid)
  , content(header.content)
  , type(content == Content::Mask ? ScalarType::UInt8 : header.type)
  , scale(options.scale)
  , storedComponents(content == Content::Channels
                       ? header.components
                       : (content == Content::Tensor ? 6 : (content == Content::Vector ? 3 : 1)))
{
  const NativeHeader * native = header.native.get();
  const bool           tensor = content == Content::Tensor;
  const auto           named = std::find_if(StoredTypes.begin(), StoredTypes.end(), [&](const auto & each) {
    return content == Content::Label && header.labelType == each.name;
  });
  stored = named != StoredTypes.end() ? static_cast<StoredType>(named - StoredTypes.begin()) : StoredTypeOf(type);
  ChooseFiles(path, native);
  CheckGeometry(path, grid, storedComponents);

  fromTensors = native != nullptr && native->content == Content::Tensor;
  kept = native != nullptr && native->format == format ? header.native : nullptr;
  keepsGrid = kept && Unchanged(kept->grid, grid);
  keepsLayout =
    kept && kept->content == content && (tensor ? !options.convention : kept->storage.components == storedComponents);
  const bool planar =
    format == Format::Nifti ||
    (format != Format::MetaImage && keepsLayout ? kept->storage.componentAxis == 3 : format == Format::MRtrix);
  packing = planar ? Packing::Planar : Packing::Interleaved;

  if (keepsLayout)
  {
    storedComponents = kept->storage.components;
    order = kept->order;
  }
  if (tensor && options.convention)
  {
    FollowConvention(*options.convention);
  }
  else if (tensor && native != nullptr && native->content == Content::Channels && format <= Format::Nrrd)
  {
    // They were fitted to the scan whose header this is.
    FollowConvention(format == Format::Nifti ? FileConvention::FSL : FileConvention::Teem);
  }
  else if (tensor && !keepsLayout && format != Format::Nrrd)
  {
    FollowConvention(format == Format::MRtrix ? FileConvention::MRtrix : FileConvention::ANTs);
  }
  else if (tensor || content == Content::Vector)
  {
    // Teem's tensor tools read only 7 components, and Slicer and ITK read those too.
    storedComponents = tensor && !keepsLayout ? 7 : storedComponents;
    ChooseFrame(header);
  }
  storedToRAS = frame ? FrameToRAS(*frame, grid) : (keepsLayout ? kept->componentsToRAS : header.componentsToRAS);
}

void
OutputPlan::ChooseFiles(const std::string & path, const NativeHeader * native)
{
  headerPath = dataPath = path;
  format = FormatNamed(path);
  const auto either = [&](const std::string & ending) {
    return HasEnding(path, ending) || HasEnding(path, ending + ".gz");
  };
  // NRRD and MetaImage do not show compression in their names, so they follow the input.
  const bool compress = native != nullptr && IsCompressed(native->storage.encoding);
  if (either(".nii") || either(".hdr") || either(".img"))
  {
    encoding = HasEnding(path, ".gz") ? Encoding::Gzip : Encoding::Raw;
    if (!either(".nii"))
    {
      headerPath = PairedName(path, ".hdr");
      dataPath = PairedName(path, ".img");
    }
  }
  else if (format == Format::Nrrd)
  {
    encoding = compress ? Encoding::Gzip : Encoding::Raw;
    dataPath = HasEnding(path, ".nrrd") ? path : DataFileFor(path, compress ? ".raw.gz" : ".raw", native);
  }
  else if (format == Format::MetaImage)
  {
    encoding = compress ? Encoding::Zlib : Encoding::Raw;
    dataPath = HasEnding(path, ".mha") ? path : DataFileFor(path, compress ? ".zraw" : ".raw", native);
  }
  else if (format == Format::MRtrix)
  {
    encoding = HasEnding(path, ".gz") ? Encoding::Gzip : Encoding::Raw;
    dataPath = HasEnding(path, ".mih") ? DataFileFor(path, ".dat", native) : path;
  }
  else
  {
    throw FileError(path,
                    "the name must end in .nii, .nii.gz, .hdr, .img, .mif, .mif.gz, .mih, .nrrd, .nhdr, .mha or .mhd");
  }

  // ITK takes a percent sign for a pattern, and MRtrix ends a name at a blank or a comment.
  const std::string      name = FileNameOf(dataPath);
  const std::string_view special = format == Format::MRtrix ? " #" : "%";
  if (Detached() && format != Format::Nifti && std::any_of(name.begin(), name.end(), [&](char c) {
        return static_cast<unsigned char>(c) < ' ' || special.find(c) != std::string_view::npos;
      }))
  {
    throw FileError(path,
                    std::string("a detached header cannot name a file that has ") +
                      (format == Format::MRtrix ? "a blank, a #" : "a %, a tab") +
                      " or a line break in its name; choose another name, or a format of one file");
  }
}

void
OutputPlan::FollowConvention(FileConvention convention)
{
  const auto require = [&](Format needed, const std::string & package) {
    if (format != needed)
    {
      throw std::invalid_argument(headerPath + ": " + package + "'s convention needs a name that ends in " +
                                  (needed == Format::Nifti ? ".nii or .nii.gz" : ".nrrd or .nhdr"));
    }
  };
  switch (convention)
  {
    case FileConvention::FSL:
      require(Format::Nifti, "FSL");
      frame = Frame::FSL;
      break;
    case FileConvention::MRtrix:
      require(format == Format::MRtrix ? format : Format::Nifti, "MRtrix");
      order = Order::Diagonal;
      frame = Frame::RAS;
      break;
    case FileConvention::ANTs:
      require(format == Format::MRtrix ? Format::Nifti : format, "ANTs");
      order = format == Format::Nifti ? Order::Lower : Order::Upper;
      frame = Frame::Voxel;
      break;
    case FileConvention::Teem:
    case FileConvention::Slicer:
      require(Format::Nrrd, convention == FileConvention::Teem ? "Teem" : "Slicer");
      storedComponents = convention == FileConvention::Teem ? 7 : 9;
      frame = NamedFrame(kept ? kept->spaceToRAS : LPSToRAS, grid);
      frame = frame == Frame::RAS ? Frame::RAS : Frame::LPS;
      break;
  }
}

void
OutputPlan::ChooseFrame(const VolumeHeader & header)
{
  if (format == Format::Nrrd && !keepsLayout)
  {
    return;
  }
  if (format == Format::MRtrix && !keepsLayout)
  {
    frame = Frame::RAS;
    return;
  }
  // Other programs will take the output to be in the frame of the input.
  frame = header.native ? header.native->frame : std::nullopt;
  if (!keepsLayout && !(frame && SameFrame(header.componentsToRAS, FrameToRAS(*frame, grid))))
  {
    frame = NamedFrame(header.componentsToRAS, grid).value_or(Frame::RAS);
  }
}

} // namespace jdti::core
