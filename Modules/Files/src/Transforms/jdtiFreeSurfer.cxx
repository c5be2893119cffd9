// FreeSurfer's linear transforms, and the grids of its images.
#include "Transforms/jdtiFreeSurfer.h"

#include "Bytes/jdtiDecoder.h"
#include "Bytes/jdtiText.h"
#include "Formats/jdtiNativeHeader.h"
#include "Transforms/jdtiTransformText.h"

#include <map>

namespace jdti::core
{
namespace
{

/** The size, the spacing, the directions of three axes, and the place of the voxel at half the size. */
using VolumeGeometry = std::array<Vector3, 6>;

Grid
GridOf(const VolumeGeometry & geometry)
{
  const auto & [size, spacing, x, y, z, centre] = geometry;
  const AffineMap world = AffineMap{ MatrixTranspose({ x, y, z }), centre } * Scaling(spacing) *
                          AffineMap{ Identity3, { -size[0] / 2, -size[1] / 2, -size[2] / 2 } };
  Grid grid{ {}, world.linear, world.offset };
  std::transform(size.begin(), size.end(), grid.size.begin(), [](double count) {
    return static_cast<Index>(std::clamp(count, 0.0, 1e10));
  });
  return grid;
}

/** The lines of the form "key = value", with "src " or "dst " before the keys of a volume. */
using Entries = std::map<std::string, TextLine>;

std::vector<double>
NumbersOf(const Entries & entries, const std::string & key, std::size_t count)
{
  const auto          found = entries.find(key);
  std::vector<double> numbers = found != entries.end() ? found->second.Numbers() : std::vector<double>{};
  if (numbers.size() != count)
  {
    throw std::invalid_argument("is FreeSurfer's .lta, but lacks a whole " + Quoted(key) + "; copy or write it again");
  }
  return numbers;
}

Grid
GridOfVolume(const Entries & entries, const std::string & volume)
{
  if (NumbersOf(entries, volume + "valid", 1)[0] == 0)
  {
    throw std::invalid_argument("maps voxels, but has no valid " + volume +
                                "volume info; add it with lta_convert --src and --trg");
  }
  VolumeGeometry geometry{};
  auto           part = geometry.begin();
  for (const char * key : { "volume", "voxelsize", "xras", "yras", "zras", "cras" })
  {
    std::copy_n(NumbersOf(entries, volume + key, 3).begin(), 3, (part++)->begin());
  }
  return GridOf(geometry);
}

} // namespace

bool
IsMGHName(const std::string & path)
{
  return HasEnding(path, ".mgz") || HasEnding(path, ".mgh") || HasEnding(path, ".mgh.gz");
}

Grid
ReadMGHGrid(const std::string & path)
{
  // Big-endian: seven integers, of which the first is the version and the next three the size; a flag; fifteen floats.
  constexpr Index                 flag = 28;
  std::array<char, flag + 2 + 60> bytes{};
  const File                      file = File::Open(path, path);
  const Index                     count =
    MakeDecoder(file, 0, IsGzip(file) ? Encoding::Gzip : Encoding::Raw)->Read(bytes.data(), bytes.size());
  const auto word = [&](Index at) { return NumberAt<std::uint32_t>(&bytes[at], !HostIsBigEndian); };
  // Later versions keep an intent in the upper bytes.
  if (count < static_cast<Index>(bytes.size()) || (word(0) & 0xFFU) != 1)
  {
    throw FileError(path, "is not an image of FreeSurfer's, or is cut short; copy or make the file again");
  }
  if (bytes[flag] == 0 && bytes[flag + 1] == 0)
  {
    throw FileError(path, "does not say where its voxels lie; convert it to NIfTI with mri_convert");
  }
  VolumeGeometry geometry{};
  for (Index axis = 0; axis < 3; ++axis)
  {
    geometry[0][axis] = word(4 + 4 * axis);
  }
  for (Index i = 0; i < 15; ++i)
  {
    geometry[1 + i / 3][i % 3] = NumberAt<float>(&bytes[flag + 2 + 4 * i], !HostIsBigEndian);
  }
  const Grid grid = GridOf(geometry);
  CheckGeometry(path, grid, 1);
  return grid;
}

std::optional<LinearTransformArray>
ParseLinearTransformArray(const std::string & text)
{
  Entries               entries;
  std::vector<TextLine> bare;
  std::string           volume;
  for (TextLine & line : LinesOf(text))
  {
    if (const std::size_t equals = line.text.find('='); equals != std::string::npos)
    {
      entries[volume + std::string(Trimmed(line.text.substr(0, equals)))] = { line.number,
                                                                              line.text.substr(equals + 1) };
    }
    else if (StartsWith(line.text, "src") || StartsWith(line.text, "dst"))
    {
      volume = line.text.substr(0, 3) + " ";
    }
    else if (volume.empty() && entries.count("nxforms") > 0)
    {
      bare.push_back(std::move(line));
    }
  }
  if (entries.count("nxforms") == 0)
  {
    return std::nullopt;
  }
  const double type = NumbersOf(entries, "type", 1)[0];
  if (NumbersOf(entries, "nxforms", 1)[0] != 1 || (type != 0 && type != 1))
  {
    throw std::invalid_argument(
      "is FreeSurfer's .lta, but not one matrix of type 0 or 1; convert it with lta_convert --outlta");
  }
  if (bare.size() < 5)
  {
    throw std::invalid_argument("is FreeSurfer's .lta, but lacks a whole matrix; copy or write it again");
  }
  // The first of these lines gives the size of the matrix.
  LinearTransformArray array{ MatrixOf({ bare.begin() + 1, bare.begin() + 5 }).Inverse(), {} };
  const auto           valid = [&](const std::string & key) {
    return entries.count(key) > 0 && Trimmed(entries.at(key).text) == "1";
  };
  if (type == 0 || (valid("src valid") && valid("dst valid")))
  {
    array.grids = { GridOfVolume(entries, "dst "), GridOfVolume(entries, "src ") };
  }
  if (type == 0)
  {
    array.map = WorldMapOf(array.grids[1]) * array.map * WorldMapOf(array.grids[0]).Inverse();
  }
  // A matrix in RAS does not depend on the volumes, and that program writes them the other way round.
  else if (Lowercase(text.substr(0, text.find('\n'))).find("nitransforms") != std::string::npos)
  {
    std::reverse(array.grids.begin(), array.grids.end());
  }
  return array;
}

} // namespace jdti::core
