#include "Bytes/jdtiText.h"
#include "Formats/jdtiFormats.h"
#include "Formats/jdtiTextHeader.h"
#include "jdtiFrame.h"

namespace jdti::core
{

namespace
{

/** The keywords of a legacy VTK file, each with the rest of its line, between arrays of text or big-endian bytes. */
class Sections
{
public:
  explicit Sections(const File & file)
    : m_File(file)
    , m_Lines(std::in_place, file)
  {
    // The version, and a title that may be empty.
    m_Lines->Next();
    m_Lines->Next();
  }

  /** With the name in lower case; it is empty at the end of the file. */
  Field
  Next()
  {
    for (auto line = m_Lines->Next(); line; line = m_Lines->Next())
    {
      const std::string_view text = Trimmed(*line);
      const std::size_t      end = std::min(text.find_first_of(" \t"), text.size());
      if (!text.empty())
      {
        return { Lowercase(text.substr(0, end)), std::string(Trimmed(text.substr(end))) };
      }
    }
    return {};
  }

  Index
  Offset() const
  {
    return m_Lines->Offset();
  }

  /** Passes over what VTK has noted of an array, which ends at an empty line. */
  void
  SkipMetadata()
  {
    for (auto line = m_Lines->Next(); line && !Trimmed(*line).empty(); line = m_Lines->Next())
    {}
  }

  void
  Seek(Index offset)
  {
    m_Lines.emplace(m_File, std::min(offset, m_File.Size()));
  }

  void
  SkipText(Index count)
  {
    while (count > 0)
    {
      const Field line = Next();
      count = line.name.empty() ? 0 : count - 1 - static_cast<Index>(Words(line.value).size());
      // The lines that were read are held until a seek.
      if (++m_Skipped % 4096 == 0)
      {
        Seek(Offset());
      }
    }
  }

private:
  const File &               m_File;
  std::optional<HeaderLines> m_Lines;
  Index                      m_Skipped = 0;
};

struct Array
{
  Index components = 0;
  /** Where it is not one for each point or cell. */
  std::optional<Index> tuples;
  std::string          type;
};

/** Of a line such as "TENSORS name float", or of a FIELD's "name 3 210 float"; no components for any other line. */
Array
ArrayOf(const Field & line, bool inField)
{
  std::vector<std::string> words = Words(line.value);
  words.resize(3);
  const auto count = [&](int word) {
    return std::clamp<Index>(ToInteger(words[word]).value_or(0), 0, Index{ 1 } << 40);
  };
  if (inField)
  {
    return { std::min<Index>(count(0), 65535), count(1), words[2] };
  }
  if (line.name == "scalars")
  {
    return { words[2].empty() ? 1 : std::min<Index>(count(2), 9), {}, words[1] };
  }
  if (line.name == "color_scalars" || line.name == "texture_coordinates")
  {
    return { std::min<Index>(count(1), 4), {}, words[2].empty() ? "unsigned_char" : words[2] };
  }
  if (line.name == "lookup_table")
  {
    return { 4, count(1), "unsigned_char" };
  }
  for (const auto & [keyword, components] : { std::pair{ "vectors", 3 },
                                              { "normals", 3 },
                                              { "tensors", 9 },
                                              { "tensors6", 6 },
                                              { "global_ids", 1 },
                                              { "pedigree_ids", 1 } })
  {
    if (line.name == keyword)
    {
      return { components, {}, words[1] };
    }
  }
  return {};
}

StoredType
TypeOfArray(const FieldTable & table, const Field & line, const std::string & given)
{
  // NRRD names the types of C too. VTK writes its indices in 32 bits, and a long as Linux has it.
  std::string name = Lowercase(given);
  for (const auto & [own, plain] : { std::pair{ "char", "int8" },
                                     { "long", "int64" },
                                     { "unsigned_long", "uint64" },
                                     { "vtktypeint64", "int64" },
                                     { "vtktypeuint64", "uint64" },
                                     { "vtkidtype", "int32" } })
  {
    name = name == own ? plain : name;
  }
  std::replace(name.begin(), name.end(), '_', ' ');
  return table.TypeOf(line, name, &StoredTypeNames::nrrd);
}

Grid
GridOf(const FieldTable & table)
{
  const Field & dataset = table.Require("dataset");
  if (Lowercase(dataset.value) != "structured_points")
  {
    table.Reject(dataset, "STRUCTURED_POINTS, which is a volume");
  }
  const auto sizes = table.Integers(table.Require("dimensions"), 3, { 1, Index{ INT32_MAX } + 1 });
  const auto spacing = table.Reals(table.Find({ "spacing", "aspect_ratio" }), 3);
  const auto origin = table.Reals(table.Find({ "origin" }), 3);
  const auto direction = table.Reals(table.Find({ "direction" }), 9);

  Grid grid{ { sizes[0], sizes[1], sizes[2] } };
  for (int i = 0; i < 9; ++i)
  {
    grid.axes[i / 3][i % 3] =
      (direction.empty() ? Identity3[i / 3][i % 3] : direction[i]) * (spacing.empty() ? 1 : spacing[i % 3]);
    grid.origin[i / 3] = origin.empty() ? 0 : origin[i / 3];
  }
  // The format names no space, and ITK takes it for LPS.
  return { grid.size, MatrixProduct(LPSToRAS, grid.axes), MatrixProduct(LPSToRAS, grid.origin) };
}

} // namespace

NativeHeader
ParseVTK(const File & file)
{
  const std::string & path = file.Name();
  NativeHeader        native;
  Sections            sections(file);
  native.format = Format::VTK;

  // The tensors of the points, or else their first array. Any other array is passed over.
  const FieldTable types(path, native.fields);
  Storage &        storage = native.storage;
  bool             text = false;
  bool             onPoints = false;
  Index            tuples = 0;
  Index            points = 0;
  Index            leftInField = 0;
  for (Field line = sections.Next(); !line.name.empty() && !native.statesTensor; line = sections.Next())
  {
    const Array array = line.name == "metadata" ? Array{} : ArrayOf(line, leftInField-- > 0);
    if (array.components > 0)
    {
      const StoredType type = TypeOfArray(types, line, array.type);
      if (const Index here = sections.Offset(); line.name == "scalars" && sections.Next().name != "lookup_table")
      {
        sections.Seek(here);
      }
      const bool ofPoints = onPoints && !array.tuples;
      native.statesTensor = ofPoints && StartsWith(line.name, "tensors");
      if (native.statesTensor || (ofPoints && storage.files.empty() && !(text && line.name == "color_scalars")))
      {
        storage.files = { path };
        storage.offset = sections.Offset();
        storage.type = type;
        storage.components = static_cast<int>(array.components);
        points = tuples;
      }
      const Index values = native.statesTensor ? 0 : array.tuples.value_or(tuples) * array.components;
      text ? sections.SkipText(values) : sections.Seek(sections.Offset() + values * NamesOf(type).bytes);
    }
    else if (line.name == "metadata")
    {
      sections.SkipMetadata();
    }
    else if (line.name == "field")
    {
      leftInField = ArrayOf(line, true).tuples.value_or(0);
    }
    else if (line.name == "point_data" || line.name == "cell_data")
    {
      onPoints = line.name == "point_data";
      tuples = std::clamp<Index>(ToInteger(line.value).value_or(0), 0, Index{ 1 } << 52);
    }
    else if (tuples > 0 || native.fields.size() >= 16)
    {
      break;
    }
    else
    {
      text = text || line.name == "ascii";
      native.fields.push_back(line);
    }
  }
  native.grid = GridOf(FieldTable(path, native.fields));
  CheckGeometry(path, native.grid, 9);
  if (storage.files.empty() || points != VoxelCount(WholeBox(native.grid.size)))
  {
    throw FileError(path, "has no TENSORS or SCALARS as POINT_DATA, one for each voxel");
  }

  storage.swapped = !HostIsBigEndian;
  if (text)
  {
    UseTextEncoding(storage);
  }
  if (native.statesTensor)
  {
    native.statedOrder = storage.components == 6 ? Order::VTK : Order::Upper;
  }
  return native;
}

} // namespace jdti::core
