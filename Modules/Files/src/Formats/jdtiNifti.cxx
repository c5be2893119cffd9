#include "Formats/jdtiFormats.h"
#include "Bytes/jdtiText.h"

#include <cmath>

namespace jdti::core
{
namespace
{

/** Under it, NIfTI-1's vox_offset, which is a float, is exact. */
constexpr Index LargestExtensions = Index{ 256 } << 20;

/** Grows only as bytes arrive, whatever a header claims. */
std::string
ReadUpTo(Decoder & source, Index bytes)
{
  std::string text;
  for (Index count = 1, done = 0; done < bytes && count > 0; done += count)
  {
    const Index wanted = std::min(bytes - done, Index{ 1 } << 16);
    text.resize(done + wanted);
    count = source.Read(&text[done], wanted);
    text.resize(done + count);
  }
  return text;
}

/** Stops at the first that makes no sense, as the reference library does. */
std::vector<NiftiHeader::Extension>
ReadExtensions(Decoder & source, Index room, bool swapped)
{
  std::vector<NiftiHeader::Extension> extensions;
  const std::string                   flag = ReadUpTo(source, 4);
  for (room -= 4; flag.size() == 4 && flag[0] != 0 && room >= 8 && extensions.size() < 65536;)
  {
    const std::string start = ReadUpTo(source, 8);
    const Index       size = start.size() == 8 ? NumberAt<std::int32_t>(start.data(), swapped) : 0;
    std::string       contents = ReadUpTo(source, size <= room ? size - 8 : 0);
    if (static_cast<Index>(contents.size()) != size - 8)
    {
      break;
    }
    extensions.push_back({ NumberAt<std::int32_t>(&start[4], swapped), std::move(contents) });
    room -= size;
  }
  return extensions;
}

NiftiHeader
ReadFields(const std::string & path, Decoder & source, bool & swapped)
{
  NiftiHeader header;
  std::string bytes = ReadUpTo(source, NiftiHeader::SizeOf(1));
  const auto  hasSize = [&](bool swap) {
    const Index size = bytes.size() < 4 ? 0 : NumberAt<std::int32_t>(bytes.data(), swap);
    header.version = size == NiftiHeader::SizeOf(2) ? 2 : 1;
    swapped = swap;
    return size == NiftiHeader::SizeOf(header.version);
  };
  if (!hasSize(false) && !hasSize(true))
  {
    throw FileError(path, "is not a NIfTI, MRtrix, NRRD, MetaImage or legacy VTK file");
  }
  const Index size = NiftiHeader::SizeOf(header.version);
  bytes += ReadUpTo(source, size - static_cast<Index>(bytes.size()));
  if (static_cast<Index>(bytes.size()) < size)
  {
    throw FileError(path, "is truncated within its header; copy or make the file again");
  }
  const std::string magic = bytes.substr(header.version == 1 ? 344 : 4, 3);
  header.paired = magic == "ni" + std::to_string(header.version);
  if (!header.paired && magic != "n+" + std::to_string(header.version))
  {
    throw FileError(path, "lacks NIfTI's magic number; if it is Analyze 7.5, which has no orientation, make it NIfTI");
  }
  header.Decode(bytes.data(), swapped);
  return header;
}

Index
ComponentCount(const std::string & path, const NiftiHeader & header)
{
  if (header.dim[0] < 1 || header.dim[0] > 7)
  {
    throw FileError(path, "the header claims " + std::to_string(header.dim[0]) + " dimensions; NIfTI has 1 to 7");
  }
  Index count = 1;
  for (int axis = 4; axis <= header.dim[0]; ++axis)
  {
    count = std::min<Index>(count * std::clamp<Index>(header.dim[axis], 0, INT32_MAX), INT32_MAX);
  }
  return count;
}

StoredType
TypeOf(const std::string & path, const NiftiHeader & header)
{
  for (std::size_t i = 0; i < StoredTypes.size(); ++i)
  {
    if (StoredTypes[i].nifti == header.datatype)
    {
      return static_cast<StoredType>(i);
    }
  }
  throw FileError(path,
                  "has NIfTI data type " + std::to_string(header.datatype) +
                    ", which is not an integer or a 32- or 64-bit real; save it as float32");
}

/** For a file that holds something else than the one whose header it takes over. */
void
SetLayout(NiftiHeader & header, const OutputPlan & plan)
{
  const bool tensor = plan.content == Content::Tensor;
  const bool fifth = tensor ? plan.order == Order::Lower
                            : plan.content == Content::Vector && plan.frame == Frame::LPS && !plan.fromTensors;
  header.dim[0] = plan.storedComponents == 1 ? 3 : (fifth ? 5 : 4);
  std::fill(header.dim.begin() + 4, header.dim.end(), 1);
  header.dim[fifth ? 5 : 4] = plan.storedComponents;
  header.intentCode = !fifth ? 0 : (tensor ? NiftiHeader::SymmetricMatrix : NiftiHeader::Vector);
  header.intentParameters = { fifth && tensor ? 3.0 : 0.0, 0, 0 };
  if (!tensor || !plan.fromTensors)
  {
    header.intentName.clear();
    header.calMax = header.calMin = 0;
    header.glMax = header.glMin = 0;
  }
  if (tensor && plan.order != Order::Diagonal && header.LayoutOf(6).FromMRtrix())
  {
    header.description.clear();
  }
}

} // namespace

NativeHeader
ParseNifti(const std::string & path, Decoder & bytes)
{
  NativeHeader native;
  Storage &    storage = native.storage;
  native.nifti = ReadFields(path, bytes, storage.swapped);
  NiftiHeader & header = native.nifti;

  const Index components = ComponentCount(path, header);
  native.grid = header.GetGrid();
  CheckGeometry(path, native.grid, components);
  storage.components = static_cast<int>(components);
  storage.componentAxis = 3;
  storage.type = TypeOf(path, header);
  if (std::isfinite(header.sclSlope) && header.sclSlope != 0)
  {
    storage.slope = header.sclSlope;
    storage.intercept = std::isfinite(header.sclInter) ? header.sclInter : 0;
  }

  if (!(header.voxOffset >= 0 && header.voxOffset < 0x1p56))
  {
    throw FileError(path, "the header claims an impossible offset of the data, " + ToText(header.voxOffset));
  }
  const Index size = NiftiHeader::SizeOf(header.version);
  storage.byteSkip = std::max(static_cast<Index>(header.voxOffset), header.paired ? 0 : size + 4);
  const Index room = header.paired ? LargestExtensions : std::min(storage.byteSkip - size, LargestExtensions);
  header.extensions = ReadExtensions(bytes, room, storage.swapped);

  native.layout = header.LayoutOf(storage.components);
  return native;
}

std::string
RenderNifti(const OutputPlan & plan, const WrittenData & written)
{
  NiftiHeader header = plan.kept ? plan.kept->nifti : NiftiHeader{};
  header.paired = plan.Detached();
  if (!plan.keepsGrid)
  {
    header.SetGrid(plan.grid);
  }
  if (!plan.keepsLayout)
  {
    SetLayout(header, plan);
    header.DropLabelsOfAFNI();
  }
  if (*std::max_element(header.dim.begin() + 1, header.dim.begin() + 1 + header.dim[0]) > INT16_MAX)
  {
    header.version = 2;
  }
  header.datatype = NamesOf(plan.stored).nifti;
  header.bitpix = 8 * NamesOf(plan.stored).bytes;
  if (header.sclSlope != 0 && !std::isnan(header.sclSlope))
  {
    header.sclSlope = 1;
    header.sclInter = 0;
  }
  header.calMax *= plan.scale;
  header.calMin *= plan.scale;

  // MRtrix's words tell its layout, and so stay. Any other text is the user's own.
  if (header.LayoutOf(6).FromMRtrix() && header.description.find("jdti") == std::string::npos &&
      header.description.size() < 60)
  {
    header.description += "; processed by jdti";
  }
  if (LayoutMark::FromText(header.unused))
  {
    header.unused.clear();
  }
  if (plan.frame)
  {
    Layout layout = header.LayoutOf(plan.storedComponents);
    layout.SeeName(plan.headerPath);
    const auto mark = layout.MarkFor(plan.order, *plan.frame, written.evidence);
    header.unused = mark ? mark->Text() : header.unused;
  }
  return header.Encode();
}

} // namespace jdti::core
