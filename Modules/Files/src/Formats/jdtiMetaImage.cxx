#include "Formats/jdtiFormats.h"
#include "jdtiFrame.h"
#include "Bytes/jdtiText.h"
#include "Formats/jdtiTextHeader.h"
#include "jdtiWords.h"
#include <utility>

namespace jdti::core
{
namespace
{

/** The fields that are written anew, or would no longer be true. */
constexpr std::string_view ManagedFields =
  ",objecttype,ndims,binarydata,binarydatabyteordermsb,elementbyteordermsb,compresseddata,compresseddatasize,"
  "transformmatrix,rotation,orientation,offset,position,origin,imageposition,elementspacing,dimsize,headersize,"
  "elementnumberofchannels,elementtype,elementdatafile,elementmin,elementmax,jdti_layout,";
constexpr std::string_view FieldsOfTheGrid = ",anatomicalorientation,centerofrotation,elementsize,sequenceid,";

bool
Among(std::string_view list, const Field & field)
{
  return list.find("," + FieldTable::Canonical(field.name) + ",") != std::string_view::npos;
}

/** Up to ElementDataFile, which is the last. */
std::vector<Field>
ReadMetaFields(const std::string & path, HeaderLines & lines)
{
  std::vector<Field> fields;
  while (const auto line = lines.Next())
  {
    const std::size_t separator = line->find_first_of("=:");
    const auto        text = Trimmed(*line);
    if (text.empty() || StartsWith(text, "#") || StartsWith(text, "//"))
    {
      continue;
    }
    if (separator == std::string::npos)
    {
      throw FileError(path, "its header has the line " + Quoted(*line) + ", which is no field of MetaImage");
    }
    fields.push_back(
      { std::string(Trimmed(line->substr(0, separator))), std::string(Trimmed(line->substr(separator + 1))) });
    if (Among(",elementdatafile,", fields.back()))
    {
      break;
    }
  }
  return fields;
}

/** MetaIO tells its own fields from users' by their case. Another case is taken only where its spelling is absent, and
 * the value suits. */
void
SetUserFieldsApart(NativeHeader & native)
{
  const std::vector<Field> all = std::exchange(native.fields, {});
  for (const Field & field : all)
  {
    const bool wordy =
      Among(",offset,position,origin,rotation,orientation,", field) && field.value.find_first_of("+-.0123456789") != 0;
    bool apart = false;
    for (const std::string synonyms : { ",Offset,Position,Origin,ImagePosition,",
                                        ",TransformMatrix,Rotation,Orientation,",
                                        ",ElementSpacing,ElementSize,",
                                        ",NDims,",
                                        ",DimSize,",
                                        ",ElementType,",
                                        ",ObjectType,",
                                        ",DistanceUnits," })
    {
      const auto exact = [&](const Field & each) { return synonyms.find("," + each.name + ",") != std::string::npos; };
      apart = apart || (!exact(field) && Among(Lowercase(synonyms), field) &&
                        (wordy || std::any_of(all.begin(), all.end(), exact)));
    }
    apart ? native.notes.push_back(field.name + " = " + field.value) : native.fields.push_back(field);
  }
}

bool
Flag(const FieldTable & table, std::initializer_list<std::string_view> names, bool otherwise)
{
  const Field * field = table.Find(names);
  if (field == nullptr)
  {
    return otherwise;
  }
  if (field->value.find_first_of("TtFf01") != 0)
  {
    table.Reject(*field, "True or False");
  }
  return field->value.find_first_of("Tt1") == 0;
}

void
ReadMetaGeometry(const std::string & path, const FieldTable & table, NativeHeader & native)
{
  const std::size_t count = table.Integers(table.Require("NDims"), 1, { 1, 5 })[0];
  const auto        sizes = table.Integers(table.Require("DimSize"), count, { 1, Index{ INT32_MAX } + 1 });
  const auto        spacing = table.Reals(table.Find({ "elementspacing", "elementsize" }), count);
  const auto        origin = table.Reals(table.Find({ "origin", "offset", "position", "imageposition" }), count);
  const auto directions = table.Reals(table.Find({ "transformmatrix", "rotation", "orientation" }), count * count);

  if (const Field * unit = table.Find({ "distanceunits" }))
  {
    native.statedUnit = native.millimetresPerUnit = MillimetresIn(unit->value);
  }

  Grid              grid;
  const std::size_t spatial = std::min<std::size_t>(count, 3);
  for (std::size_t axis = 0; axis < spatial; ++axis)
  {
    grid.size[axis] = sizes[axis];
    grid.origin[axis] = origin.empty() ? 0 : origin[axis] * native.millimetresPerUnit;
    for (std::size_t row = 0; row < spatial; ++row)
    {
      const double direction = directions.empty() ? Identity3[row][axis] : directions[axis * count + row];
      grid.axes[row][axis] = direction * (spacing.empty() ? 1 : spacing[axis]) * native.millimetresPerUnit;
    }
  }
  native.grid = { grid.size, MatrixProduct(LPSToRAS, grid.axes), MatrixProduct(LPSToRAS, grid.origin) };
  CompleteAxes(native.grid, static_cast<int>(spatial));

  const Field * channels = table.Find({ "elementnumberofchannels" });
  Index         components = channels != nullptr ? table.Integers(*channels, 1, { 1, 65536 })[0] : 1;
  if (count == 4 && sizes[3] > 1)
  {
    if (components > 1)
    {
      throw FileError(path, "has both channels and a fourth axis; keep one volume of it");
    }
    components = sizes[3];
    native.storage.componentAxis = 3;
  }
  CheckGeometry(path, native.grid, components);
  native.storage.components = static_cast<int>(components);
}

void
ReadMetaEncoding(const FieldTable & table, Storage & storage)
{
  const Field &     type = table.Require("ElementType");
  const std::size_t suffix = HasEnding(type.value, "_array") ? 6 : 0;
  storage.type = table.TypeOf(type, type.value.substr(0, type.value.size() - suffix), &StoredTypeNames::metaImage);
  storage.swapped =
    Flag(table, { "binarydatabyteordermsb", "elementbyteordermsb" }, HostIsBigEndian) != HostIsBigEndian;
  storage.encoding = Flag(table, { "compresseddata" }, false) ? Encoding::Zlib : Encoding::Raw;
  if (!Flag(table, { "binarydata" }, true))
  {
    UseTextEncoding(storage);
  }
  if (const Field * skip = table.Find({ "headersize" }))
  {
    // Unlike NRRD's skip, this counts from the start of the file, before decompression.
    const Index bytes = table.Integers(*skip, 1, { -1, Index{ 1 } << 56 })[0];
    storage.offset = bytes > 0 ? bytes : storage.offset;
    storage.byteSkip = bytes < 0 && storage.encoding == Encoding::Raw ? -1 : 0;
  }
}

std::string
VectorWords(const Vector3 & v, double unit = 1)
{
  return ToText(v[0] / unit) + " " + ToText(v[1] / unit) + " " + ToText(v[2] / unit);
}

} // namespace

NativeHeader
ParseMetaImage(const File & file)
{
  const std::string & path = file.Name();
  NativeHeader        native;
  HeaderLines         lines(file);
  native.format = Format::MetaImage;
  native.fields = ReadMetaFields(path, lines);
  SetUserFieldsApart(native);

  const FieldTable table(path, native.fields);
  Storage &        storage = native.storage;
  ReadMetaGeometry(path, table, native);
  const Field & data = table.Require("ElementDataFile");
  if (Lowercase(data.value) == "local")
  {
    storage.files = { path };
    storage.offset = lines.Offset();
  }
  else
  {
    storage.files = table.DataFiles(data, lines, VoxelCount(WholeBox(native.grid.size)) * storage.components);
  }
  ReadMetaEncoding(table, storage);
  if (const Field * mark = table.Find({ "jdti_layout" }))
  {
    native.layout.mark = LayoutMark::FromText(mark->value);
    if (!native.layout.mark)
    {
      table.Reject(*mark, "an order and a frame, such as 'jdti upper vox'");
    }
  }
  return native;
}

std::string
RenderMetaImage(const OutputPlan & plan, const WrittenData & written)
{
  std::string text;
  const auto  add = [&](const std::string & name, const std::string & value) { text += name + " = " + value + "\n"; };
  const bool  compressed = plan.encoding == Encoding::Zlib;
  add("ObjectType", "Image");
  add("NDims", "3");
  add("BinaryData", "True");
  add("BinaryDataByteOrderMSB", HostIsBigEndian ? "True" : "False");
  add("CompressedData", compressed ? "True" : "False");
  if (compressed)
  {
    std::string bytes = std::to_string(written.compressedBytes);
    bytes.resize(20, ' ');
    add("CompressedDataSize", bytes);
  }

  const Vector3 spacing = plan.grid.Spacing();
  Matrix3       directions = MatrixTranspose(MatrixProduct(LPSToRAS, plan.grid.axes));
  for (int i = 0; i < 9; ++i)
  {
    directions[i / 3][i % 3] /= spacing[i / 3];
  }
  add("TransformMatrix",
      VectorWords(directions[0]) + " " + VectorWords(directions[1]) + " " + VectorWords(directions[2]));
  const double unit = plan.kept ? plan.kept->millimetresPerUnit : 1;
  add("Offset", VectorWords(MatrixProduct(LPSToRAS, plan.grid.origin), unit));
  add("ElementSpacing", VectorWords(spacing, unit));
  if (plan.kept)
  {
    const bool sameAxes = plan.keepsGrid && FieldTable("", plan.kept->fields).Require("NDims").value == "3";
    for (const Field & field : plan.kept->fields)
    {
      if (!Among(ManagedFields, field) && (sameAxes || !Among(FieldsOfTheGrid, field)))
      {
        add(field.name, field.value);
      }
    }
    for (const std::string & note : plan.kept->notes)
    {
      text += note + "\n";
    }
  }
  if (plan.frame)
  {
    add("JDTI_Layout", LayoutMark{ plan.order, *plan.frame }.Text());
  }

  add("DimSize", Joined(plan.grid.size, " "));
  if (plan.storedComponents > 1)
  {
    add("ElementNumberOfChannels", std::to_string(plan.storedComponents));
  }
  add("ElementType", WrittenName(plan.stored, &StoredTypeNames::metaImage));
  add("ElementDataFile", plan.Detached() ? DataFileName(plan.dataPath) : "LOCAL");
  return plan.Detached() ? text : Aligned(text, "NDims");
}

} // namespace jdti::core
