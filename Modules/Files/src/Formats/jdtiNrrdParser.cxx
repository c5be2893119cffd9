#include "Formats/jdtiFormats.h"
#include "jdtiFrame.h"
#include "Formats/jdtiNrrdTerms.h"
#include "Bytes/jdtiText.h"
#include "Formats/jdtiTextHeader.h"

#include <cmath>

namespace jdti::core
{
namespace
{

constexpr std::string_view KnownFields =
  ",dimension,type,blocksize,encoding,endian,content,min,max,oldmin,oldmax,datafile,lineskip,byteskip,number,"
  "sampleunits,"
  "sizes,spacings,thicknesses,axismins,axismaxs,centers,centerings,labels,units,kinds,space,spacedimension,spaceunits,"
  "spaceorigin,spacedirections,measurementframe,";

/** Stops at the blank line before attached data, or at a list of data files. */
void
ReadLines(const std::string & path, HeaderLines & lines, NativeHeader & native)
{
  const std::string magic(Trimmed(lines.Next().value_or("")));
  if (!StartsWith(magic, "NRRD00") || magic.size() > 9)
  {
    throw FileError(path, "starts with " + Quoted(magic) + "; expected a line such as NRRD0005");
  }
  bool detached = false;
  for (auto line = lines.Next(); line && (detached || !Trimmed(*line).empty()); line = lines.Next())
  {
    const std::size_t colon = line->find(':');
    const std::string name = FieldTable::Canonical(line->substr(0, colon));
    const bool known = colon != std::string::npos && KnownFields.find("," + name + ",") != std::string_view::npos;
    if (known && line->compare(colon, 2, ":=") != 0)
    {
      native.fields.push_back(
        { std::string(Trimmed(line->substr(0, colon))), std::string(Trimmed(line->substr(colon + 1))) });
      detached = detached || name == "datafile";
      const std::string & value = native.fields.back().value;
      if (name == "datafile" && (value == "LIST" || StartsWith(value, "LIST ")))
      {
        return;
      }
    }
    else if (StartsWith(name, "#") || line->find(":=") != std::string::npos)
    {
      native.notes.push_back(*line);
    }
    else if (!Trimmed(*line).empty())
    {
      throw FileError(path, "its header has the line " + Quoted(*line) + ", which is no field of NRRD");
    }
  }
}

/** Of a vector; nothing where the header names no space. */
std::optional<std::size_t>
EntryCount(const FieldTable & table)
{
  if (const Field * space = table.Find({ "space" }))
  {
    return HasTime(space->value) ? 4 : 3;
  }
  const Field * dimension = table.Find({ "spacedimension" });
  return dimension != nullptr ? std::optional<std::size_t>(table.Integers(*dimension, 1, { 1, 5 })[0]) : std::nullopt;
}

/** The first three entries of "(x,y,z)"; nothing for "none", or NaN. */
std::optional<Vector3>
ToVector(const FieldTable & table, const Field & field, const std::string & word)
{
  if (Lowercase(word) == "none")
  {
    return std::nullopt;
  }
  Vector3     vector{};
  std::size_t count = 0;
  bool        valid = word.size() > 2 && word.front() == '(' && word.back() == ')';
  for (std::size_t start = 1; valid && start < word.size(); ++count)
  {
    const std::size_t           end = std::min(word.find(',', start), word.size() - 1);
    const std::optional<double> entry = ToReal(std::string_view(word).substr(start, end - start));
    valid = entry && count < 4;
    if (valid && count < 3)
    {
      vector[count] = *entry;
    }
    start = end + 1;
  }
  if (!valid || count != EntryCount(table).value_or(std::min<std::size_t>(count, 3)))
  {
    table.Reject(field, "vectors such as (1.5,0,0), with an entry for each axis of the space and no decimal commas");
  }
  return std::isnan(vector[0]) && std::isnan(vector[1]) ? std::nullopt : std::optional(vector);
}

/** As ITK does, takes a space with no anatomical meaning for LPS. */
Matrix3
SpaceToRAS(const FieldTable & table)
{
  const Field *     field = table.Find({ "space" });
  const std::string name = field != nullptr ? FieldTable::Canonical(field->value) : "lps";
  const auto        is = [&](const std::string & letters, std::string words) {
    const bool hyphens = StartsWith(name, words);
    words.erase(std::remove(words.begin(), words.end(), '-'), words.end());
    return name == letters || name == letters + "t" || hyphens || StartsWith(name, words);
  };
  if (is("ras", "right-anterior-superior"))
  {
    return Identity3;
  }
  if (is("las", "left-anterior-superior"))
  {
    return { { { -1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };
  }
  if (!is("lps", "left-posterior-superior") && !StartsWith(name, "scanner") && !StartsWith(name, "3d"))
  {
    table.Reject(*field, "right-anterior-superior, left-anterior-superior or left-posterior-superior");
  }
  return LPSToRAS;
}

double
MillimetresPerSpaceUnit(const FieldTable & table)
{
  const Field *     field = table.Find({ "spaceunits" });
  const std::string units = field != nullptr ? field->value + '"' : "\"\"";
  return MillimetresIn(units.substr(1, units.find('"', 1) - 1));
}

std::optional<Matrix3>
MeasurementFrameToRAS(const FieldTable & table)
{
  const Field *                  field = table.Find({ "measurementframe" });
  const std::vector<std::string> words = field != nullptr ? Words(field->value) : std::vector<std::string>{};
  Matrix3                        columns = Identity3;
  for (std::size_t i = 0; i < std::min<std::size_t>(words.size(), 3); ++i)
  {
    const std::optional<Vector3> column = ToVector(table, *field, words[i]);
    if (!column)
    {
      return std::nullopt;
    }
    columns[i] = *column;
  }
  if (field == nullptr)
  {
    return std::nullopt;
  }
  const Grid    axes{ {}, MatrixTranspose(columns), {} };
  const Vector3 length = axes.Spacing();
  const double  volume = length[0] * length[1] * length[2];
  if (words.size() < 2 || !std::isnormal(volume) || !(std::abs(MatrixDeterminant(columns)) > 0.99 * volume))
  {
    table.Reject(*field, "three vectors at right angles");
  }
  return MatrixProduct(SpaceToRAS(table), NearestOrthogonal(axes.axes));
}

struct Axis
{
  Index                  size = 1;
  std::string            kind;
  std::optional<Vector3> direction;
  double                 spacing = NAN;
  double                 minimum = NAN;
  bool                   cellCentred = true;
  bool                   spatial = true;
};

std::vector<Axis>
ReadAxes(const FieldTable & table)
{
  const std::size_t count = table.Integers(table.Require("dimension"), 1, { 1, 17 })[0];
  const auto        sizes = table.Integers(table.Require("sizes"), count, { 1, Index{ INT32_MAX } + 1 });
  const auto        kinds = table.WordsOf(table.Find({ "kinds" }), count);
  const Field *     directionField = table.Find({ "spacedirections" });
  const auto        directions = table.WordsOf(directionField, count);
  const auto        spacings = table.Reals(table.Find({ "spacings" }), count);
  const auto        minima = table.Reals(table.Find({ "axismins" }), count);
  const auto        centres = table.WordsOf(table.Find({ "centerings", "centers" }), count);

  std::vector<Axis> axes(count);
  for (std::size_t i = 0; i < count; ++i)
  {
    Axis & axis = axes[i];
    axis.size = sizes[i];
    axis.kind = kinds.empty() ? "???" : Lowercase(kinds[i]);
    axis.direction = directions.empty() ? std::nullopt : ToVector(table, *directionField, directions[i]);
    // SCIRun writes zeros in place of "none".
    if (axis.direction == Vector3{} && count > 3 && axis.kind != "domain" && axis.kind != "space")
    {
      axis.direction.reset();
    }
    axis.spacing = spacings.empty() ? NAN : spacings[i];
    axis.minimum = minima.empty() ? NAN : minima[i];
    axis.cellCentred = centres.empty() || Lowercase(centres[i]) != "node";
    const bool unknown = axis.kind == "???" || axis.kind == "none";
    axis.spatial = !directions.empty() ? axis.direction.has_value()
                                       : axis.kind == "domain" || axis.kind == "space" ||
                                           (unknown && (count < 4 || spacings.empty() || !std::isnan(axis.spacing)));
  }
  // Of four axes that all look spatial, the last holds the components, unless only the first has a size that suits.
  if (std::count_if(axes.begin(), axes.end(), [](const Axis & axis) { return axis.spatial; }) > 3)
  {
    const auto suits = [](const Axis & axis) { return axis.size == 6 || axis.size == 7 || axis.size == 9; };
    const bool first = directions.empty() && (suits(axes[0]) || (axes[0].size <= 3 && !suits(axes[3])));
    int        spatial = 0;
    for (std::size_t i = 0; i < count; ++i)
    {
      axes[i].spatial = axes[i].spatial && !(first && i == 0) && ++spatial <= 3;
    }
  }
  return axes;
}

void
ReadGeometry(const std::string & path, const FieldTable & table, NativeHeader & native)
{
  Grid      grid;
  Storage & storage = native.storage;
  Index     components = 1;
  int       spatial = 0;
  for (const Axis & axis : ReadAxes(table))
  {
    if (axis.spatial)
    {
      Vector3 step{};
      step[spatial] = std::isnan(axis.spacing) ? 1 : axis.spacing;
      grid.origin[spatial] = std::isnan(axis.minimum) ? 0 : axis.minimum + (axis.cellCentred ? step[spatial] / 2 : 0);
      for (int row = 0; row < 3; ++row)
      {
        grid.axes[row][spatial] = axis.direction.value_or(step)[row];
      }
      grid.size[spatial++] = axis.size;
    }
    else if (axis.size > 1)
    {
      if (components > 1 && storage.componentAxis != spatial)
      {
        throw FileError(path, "has more than one axis besides those of space; keep one, with 'unu slice'");
      }
      components = std::min<Index>(components * axis.size, INT32_MAX);
      storage.componentAxis = spatial;
      native.statesTensor = components == axis.size && (components == 6 || components == 7 || components == 9) &&
                            axis.kind == Lowercase(TensorKind(static_cast<int>(components)));
    }
  }
  if (const Field * origin = table.Find({ "spaceorigin" }))
  {
    grid.origin = ToVector(table, *origin, origin->value).value_or(Vector3{});
  }

  native.spaceToRAS = SpaceToRAS(table);
  native.millimetresPerUnit = MillimetresPerSpaceUnit(table);
  native.statedUnit = table.Find({ "spaceunits" }) != nullptr ? std::optional(native.millimetresPerUnit) : std::nullopt;
  Matrix3 toMillimetres = native.spaceToRAS;
  for (int i = 0; i < 3; ++i)
  {
    toMillimetres[i][i] *= native.millimetresPerUnit;
  }
  native.grid = { grid.size, MatrixProduct(toMillimetres, grid.axes), MatrixProduct(toMillimetres, grid.origin) };
  native.spatialAxes = spatial;
  CompleteAxes(native.grid, spatial);
  CheckGeometry(path, native.grid, components);
  storage.components = static_cast<int>(components);
}

void
ReadEncoding(const FieldTable & table, Storage & storage)
{
  const Field & type = table.Require("type");
  storage.type = table.TypeOf(type, type.value, &StoredTypeNames::nrrd);
  const Field &     field = table.Require("encoding");
  const std::string name = Lowercase(field.value);
  if (name == "txt" || name == "text" || name == "ascii")
  {
    UseTextEncoding(storage);
  }
  else if (name == "raw" || name == "hex" || name == "gz" || name == "gzip")
  {
    storage.encoding = name == "raw" ? Encoding::Raw : (name == "hex" ? Encoding::Hex : Encoding::Gzip);
  }
  else
  {
    table.Reject(field, "raw, gzip, text or hex; 'unu save -f nrrd -e gzip' converts it");
  }
  if (storage.encoding != Encoding::Text && NamesOf(storage.type).bytes > 1)
  {
    const Field & endian = table.Require("endian");
    if (Lowercase(endian.value) != "big" && Lowercase(endian.value) != "little")
    {
      table.Reject(endian, "little or big");
    }
    storage.swapped = (Lowercase(endian.value) == "big") != HostIsBigEndian;
  }
  if (const Field * skip = table.Find({ "lineskip" }))
  {
    storage.lineSkip = table.Integers(*skip, 1, { 0, Index{ 1 } << 32 })[0];
  }
  if (const Field * skip = table.Find({ "byteskip" }))
  {
    storage.byteSkip = table.Integers(
      *skip,
      1,
      { storage.encoding == Encoding::Raw || storage.encoding == Encoding::Gzip ? -1 : 0, Index{ 1 } << 56 })[0];
  }
}

} // namespace

NativeHeader
ParseNrrd(const File & file)
{
  const std::string & path = file.Name();
  NativeHeader        native;
  HeaderLines         lines(file);
  native.format = Format::Nrrd;
  ReadLines(path, lines, native);

  const FieldTable table(path, native.fields);
  Storage &        storage = native.storage;
  table.RejectRepeats();
  ReadGeometry(path, table, native);
  ReadEncoding(table, storage);
  native.measurementFrameToRAS = MeasurementFrameToRAS(table);
  storage.files = { path };
  if (const Field * data = table.Find({ "datafile" }))
  {
    storage.files = table.DataFiles(*data, lines, VoxelCount(WholeBox(native.grid.size)) * storage.components);
  }
  else
  {
    storage.offset = lines.Offset();
  }

  native.statedOrder = native.statesTensor ? std::optional(Order::Upper) : std::nullopt;
  for (const std::string & note : native.notes)
  {
    native.statesDiffusionWeighted = native.statesDiffusionWeighted || Trimmed(note) == "modality:=DWMRI";
    for (const auto & [order, name] : Names<Order>::table)
    {
      if (Trimmed(note) == std::string(OrderKey) + name)
      {
        native.statedOrder = order;
      }
    }
  }
  return native;
}

} // namespace jdti::core
