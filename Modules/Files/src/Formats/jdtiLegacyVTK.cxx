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
  Index       components = 0;
  std::string type;
};

/** Of a line such as "TENSORS name float"; no components for any other line. */
Array
ArrayOf(const Field & line)
{
  const std::vector<std::string> words = Words(line.value);
  for (const auto & [keyword, components] :
       { std::pair{ "scalars", 1 }, { "vectors", 3 }, { "normals", 3 }, { "tensors", 9 }, { "tensors6", 6 } })
  {
    if (line.name == keyword && words.size() >= 2)
    {
      return { components == 1 && words.size() > 2 ? std::clamp<Index>(ToInteger(words[2]).value_or(0), 0, 9)
                                                   : components,
               words[1] };
    }
  }
  return {};
}

StoredType
TypeOfArray(const FieldTable & table, const Field & line, std::string name)
{
  // NRRD names the types of C too.
  std::replace(name.begin(), name.end(), '_', ' ');
  return table.TypeOf(line, name == "char" ? "signed char" : name, &StoredTypeNames::nrrd);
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

  Field line = sections.Next();
  for (; !line.name.empty() && line.name != "point_data" && line.name != "cell_data" && native.fields.size() < 16;
       line = sections.Next())
  {
    native.fields.push_back(line);
  }
  const FieldTable table(path, native.fields);
  const bool       text = table.Find({ "ascii" }) != nullptr;
  native.grid = GridOf(table);
  CheckGeometry(path, native.grid, 9);

  // The tensors, or else the first array.
  Storage &   storage = native.storage;
  const Index voxels = VoxelCount(WholeBox(native.grid.size));
  const bool  onPoints = line.name == "point_data" && ToInteger(line.value) == voxels;
  for (line = sections.Next(); onPoints && ArrayOf(line).components > 0; line = sections.Next())
  {
    const Array      array = ArrayOf(line);
    const StoredType type = TypeOfArray(table, line, array.type);
    if (const Index here = sections.Offset(); line.name == "scalars" && sections.Next().name != "lookup_table")
    {
      sections.Seek(here);
    }
    native.statesTensor = StartsWith(line.name, "tensors");
    if (native.statesTensor || storage.files.empty())
    {
      storage.files = { path };
      storage.offset = sections.Offset();
      storage.type = type;
      storage.components = static_cast<int>(array.components);
    }
    if (native.statesTensor)
    {
      break;
    }
    text ? sections.SkipText(voxels * array.components)
         : sections.Seek(sections.Offset() + voxels * array.components * NamesOf(type).bytes);
  }
  if (storage.files.empty())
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
