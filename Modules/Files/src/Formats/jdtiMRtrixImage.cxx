#include "Bytes/jdtiText.h"
#include "Formats/jdtiFormats.h"
#include "Formats/jdtiTextHeader.h"

#include <iterator>
#include <sstream>

namespace jdti::core
{

namespace
{

/** Those that are written anew. All other keys may be repeated, and are kept as they are. */
constexpr std::string_view ManagedKeys = ",dim,vox,layout,datatype,scaling,jdti_layout,";

struct Lines
{
  std::vector<Field> transform;
  std::vector<Field> files;
};

Lines
ReadKeys(const std::string & path, HeaderLines & lines, NativeHeader & native)
{
  Lines repeated;
  lines.Next();
  for (auto line = lines.Next(); line && Trimmed(*line) != "END"; line = lines.Next())
  {
    const std::string text(Trimmed(line->substr(0, line->find('#'))));
    const std::size_t colon = text.find(':');
    if (text.empty())
    {
      continue;
    }
    if (colon == std::string::npos)
    {
      throw FileError(path, "its header has the line " + Quoted(*line) + ", which is no 'key: value' of MRtrix");
    }
    Field field{ std::string(Trimmed(text.substr(0, colon))), std::string(Trimmed(text.substr(colon + 1))) };
    const std::string name = Lowercase(field.name);
    if (name == "file")
    {
      repeated.files.push_back(field);
    }
    else if (name == "transform" || ManagedKeys.find("," + name + ",") != std::string_view::npos)
    {
      std::replace(field.value.begin(), field.value.end(), ',', ' ');
      (name == "transform" ? repeated.transform : native.fields).push_back(field);
    }
    else
    {
      native.notes.push_back(*line);
    }
  }
  return repeated;
}

struct RankedAxis
{
  Index size = 1;
  /** The fastest axis in the file has the lowest. */
  Index rank = 0;
  bool  reversed = false;
};

/** At least three. */
std::vector<RankedAxis>
ReadRankedAxes(const FieldTable & table)
{
  const Field &           dim = table.Require("dim");
  const Field &           layout = table.Require("layout");
  const std::size_t       count = std::clamp<std::size_t>(Words(dim.value).size(), 1, 16);
  const auto              sizes = table.Integers(dim, count, { 1, Index{ INT32_MAX } + 1 });
  std::vector<RankedAxis> axes;
  for (const std::string & word : table.WordsOf(&layout, count))
  {
    const Index rank = ToInteger(word.substr(word[0] == '+' || word[0] == '-' ? 1 : 0)).value_or(-1);
    if (rank < 0 || rank > 16 ||
        std::any_of(axes.begin(), axes.end(), [rank](const RankedAxis & axis) { return axis.rank == rank; }))
    {
      table.Reject(layout, "a different rank for each axis, such as -0,+1,+2,+3");
    }
    axes.push_back({ sizes[axes.size()], rank, word[0] == '-' });
  }
  while (axes.size() < 3)
  {
    axes.push_back({ 1, 17 + static_cast<Index>(axes.size()), false });
  }
  return axes;
}

/** Along the header's own axes. With no transform, MRtrix puts the centre of the image at the origin. */
Grid
HeaderGrid(const FieldTable & table, const std::vector<RankedAxis> & axes, const std::vector<Field> & transform)
{
  const Field &       vox = table.Require("vox");
  std::vector<double> spacing = table.Reals(&vox, Words(vox.value).size());
  spacing.resize(3, 1);
  if (!transform.empty() && transform.size() < 3)
  {
    table.Reject(transform[0], "three such lines");
  }

  Grid grid;
  for (int row = 0; row < 3; ++row)
  {
    grid.size[row] = axes[row].size;
    grid.origin[row] = -static_cast<double>(axes[row].size - 1) / 2 * spacing[row];
    if (!transform.empty())
    {
      const std::vector<double> numbers = table.Reals(&transform[row], 4);
      grid.axes[row] = { numbers[0], numbers[1], numbers[2] };
      grid.origin[row] = numbers[3];
    }
    std::transform(
      grid.axes[row].begin(), grid.axes[row].end(), spacing.begin(), grid.axes[row].begin(), std::multiplies());
  }
  return grid;
}

void
ReadLayout(const std::string &        path,
           const FieldTable &         table,
           const std::vector<Field> & transform,
           NativeHeader &             native)
{
  const std::vector<RankedAxis> axes = ReadRankedAxes(table);
  AxisMatch                     stored;
  std::sort(stored.axis.begin(), stored.axis.end(), [&](int a, int b) { return axes[a].rank < axes[b].rank; });
  for (int i = 0; i < 3; ++i)
  {
    stored.reversed[i] = axes[stored.axis[i]].reversed;
    native.headerAxes.axis[stored.axis[i]] = i;
    native.headerAxes.reversed[stored.axis[i]] = stored.reversed[i];
  }
  native.grid = stored.Apply(HeaderGrid(table, axes, transform));

  Index components = 1;
  for (auto axis = axes.begin() + 3; axis != axes.end(); ++axis)
  {
    if (axis->size > 1 && components > 1)
    {
      throw FileError(path,
                      components == 3 && axis->size == 4
                        ? std::string("is ") + FullWarpAdvice
                        : "has more than one axis besides those of space; keep one, with 'mrconvert -coord'");
    }
    if (axis->size > 1)
    {
      components = axis->size;
      native.storage.componentAxis = static_cast<int>(
        std::count_if(axes.begin(), axes.begin() + 3, [&](const RankedAxis & each) { return each.rank < axis->rank; }));
      native.storage.lastComponentFirst = axis->reversed;
      native.layout.onFifthAxis = axis != axes.begin() + 3;
    }
  }
  CheckGeometry(path, native.grid, components);
  native.storage.components = static_cast<int>(components);
}

void
ReadType(const FieldTable & table, Storage & storage)
{
  const Field &     field = table.Require("datatype");
  const std::string name = Lowercase(field.value);
  const bool        ordered = HasEnding(name, "le") || HasEnding(name, "be");
  const std::string bare = name == "bit" ? "uint8" : name.substr(0, name.size() - (ordered ? 2 : 0));
  const auto        type =
    std::find_if(StoredTypes.begin(), StoredTypes.end(), [&](const auto & known) { return bare == known.name; });
  if (type == StoredTypes.end())
  {
    table.Reject(field, "a type of integer or real number; 'mrconvert -datatype float32' converts it");
  }
  storage.type = static_cast<StoredType>(type - StoredTypes.begin());
  storage.bits = name == "bit";
  storage.swapped = ordered && HasEnding(name, "be") != HostIsBigEndian;
  if (const Field * scaling = table.Find({ "scaling" }))
  {
    const std::vector<double> numbers = table.Reals(scaling, 2);
    storage.intercept = numbers[0];
    storage.slope = numbers[1];
  }
}

void
ReadFiles(const std::string & path, const FieldTable & table, const std::vector<Field> & files, NativeHeader & native)
{
  Storage &   storage = native.storage;
  const Index values = VoxelCount(WholeBox(native.grid.size)) * storage.components;
  if (files.empty())
  {
    table.Require("file");
  }
  for (const Field & field : files)
  {
    // MRtrix knows no quotes.
    std::istringstream             text(field.value);
    const std::vector<std::string> words(std::istream_iterator<std::string>(text), {});
    const Index                    offset = words.size() == 2 ? ToInteger(words[1]).value_or(-1) : 0;
    const bool                     attached = !words.empty() && words[0] == ".";
    if (words.empty() || words.size() > 2 || offset < (attached ? 1 : 0) || offset > Index{ 1 } << 56 ||
        (!storage.files.empty() && (offset != storage.byteSkip || storage.bits)) ||
        values % static_cast<Index>(files.size()) != 0)
    {
      table.Reject(field, "a name and an offset, for one file or for several of equal size");
    }
    storage.byteSkip = offset;
    storage.files.push_back(attached ? path : PathBeside(path, words[0]));
  }
}

template <typename TText>
std::string
Listed(int count, const TText & text)
{
  std::string list = text(0);
  for (int i = 1; i < count; ++i)
  {
    list += "," + text(i);
  }
  return list + "\n";
}

} // namespace

NativeHeader
ParseMRtrix(const File & file, Encoding encoding)
{
  const std::string & path = file.Name();
  NativeHeader        native;
  HeaderLines         lines(file, 0, encoding);
  const Lines         repeated = ReadKeys(path, lines, native);
  const FieldTable    table(path, native.fields);

  native.format = Format::MRtrix;
  native.storage.encoding = encoding;
  native.layout.nifti = true;
  native.layout.description = "MRtrix version";
  ReadLayout(path, table, repeated.transform, native);
  ReadType(table, native.storage);
  ReadFiles(path, table, repeated.files, native);
  if (const Field * mark = table.Find({ "jdti_layout" }))
  {
    native.layout.mark = LayoutMark::FromText(mark->value);
  }
  return native;
}

std::string
RenderMRtrix(const OutputPlan & plan, const WrittenData &)
{
  // Keys such as the direction of phase encoding refer to the axes of the input's header.
  const AxisMatch match = plan.kept ? plan.kept->headerAxes : AxisMatch{};
  const Grid      grid = match.Apply(plan.grid);
  const Vector3   spacing = grid.Spacing();
  const int       count = plan.storedComponents > 1 ? 4 : 3;
  const int       before = count == 4 && plan.packing == Packing::Interleaved ? 1 : 0;

  std::string text = "mrtrix image\n";
  text += "dim: " + Listed(count, [&](int i) { return std::to_string(i < 3 ? grid.size[i] : plan.storedComponents); });
  text += "vox: " + Listed(count, [&](int i) { return ToText(i < 3 ? spacing[i] : 1); });
  text += "layout: " + Listed(count, [&](int i) {
            return i < 3 ? (match.reversed[i] ? "-" : "+") + std::to_string(match.axis[i] + before)
                         : std::string(before == 1 ? "+0" : "+3");
          });
  std::string type = NamesOf(plan.stored).name;
  std::for_each_n(type.begin(), type[0] == 'u' ? 2 : 1, [](char & letter) { letter += 'A' - 'a'; });
  text += "datatype: " + type + (NamesOf(plan.stored).bytes == 1 ? "\n" : (HostIsBigEndian ? "BE\n" : "LE\n"));
  for (int row = 0; row < 3; ++row)
  {
    text += "transform: " +
            Listed(4, [&](int i) { return ToText(i < 3 ? grid.axes[row][i] / spacing[i] : grid.origin[row]); });
  }
  for (const std::string & note : plan.kept ? plan.kept->notes : std::vector<std::string>{})
  {
    text += note + "\n";
  }
  if (plan.frame && (plan.frame != Frame::RAS || plan.content == Content::Tensor))
  {
    text += "jdti_layout: " + LayoutMark{ plan.order, *plan.frame }.Text() + "\n";
  }
  if (plan.Detached())
  {
    return text + "file: " + FileNameOf(plan.dataPath) + " 0\n";
  }
  const std::size_t offset = (text.size() + 32 + 15) / 16 * 16;
  text += "file: . " + std::to_string(offset) + "\nEND\n";
  text.resize(offset);
  return text;
}

} // namespace jdti::core
