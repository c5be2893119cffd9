// Tells the kind of each file, and joins them into a chain.
#include "Bytes/jdtiText.h"
#include "Bytes/jdtiTextLines.h"
#include "Transforms/jdtiTransformLink.h"
#include "Transforms/jdtiTransformRecords.h"
#include "jdtiFile.h"
#include "jdtiMask.h"

#include <cmath>

namespace jdti::core
{
namespace
{

bool
HasAnyEnding(const std::string & path, std::initializer_list<const char *> endings)
{
  return std::any_of(endings.begin(), endings.end(), [&](const char * ending) { return HasEnding(path, ending); });
}

bool
IsImageName(const std::string & path)
{
  return HasAnyEnding(path,
                      { ".nii", ".gz", ".hdr", ".img", ".nrrd", ".nhdr", ".mha", ".mhd", ".mif", ".mih", ".vtk" });
}

TransformLink
LinkOfRecords(std::vector<TransformRecord> records, const TransformSpelling & spelling)
{
  TransformLink link;
  link.tool = spelling.ToolOfFile(Tool::ITK).value_or(Tool::ITK);
  link.map = ChainOfRecords(std::move(records));
  return link;
}

/** Goes by the contents, since FSL's text and ITK's binary files both end in .mat. */
TransformLink
ReadLink(const TransformSpelling & spelling, unsigned threads, FieldValues values)
{
  const std::string & path = spelling.path;
  const File          file = File::Open(path, path);
  if (HasAnyEnding(path, { ".m3z", ".m3d", ".mgz", ".mgh", ".x5" }))
  {
    throw std::invalid_argument(
      "is a FreeSurfer warp or an X5 file, which are not read; convert it to ITK's displacements, "
      "as FreeSurfer's mri_warp_convert --outitk does");
  }
  if (IsImageName(path))
  {
    return ReadTransformImage(spelling, threads, values);
  }
  const std::string bytes = file.ReadText(1 << 16);
  if (StartsWith(bytes, "\x89HDF"))
  {
    return LinkOfRecords(ReadHDF5Transforms(path, file.Size()), spelling);
  }
  if (StartsWith(bytes, "MATLAB"))
  {
    throw std::invalid_argument(
      "is in a newer MATLAB format than ITK's, as SPM's files are; if it holds an ITK transform, save it as version 4");
  }
  // Only ITK's files can be long, and they name a class at their start.
  const bool        matlab = IsMatlab4(bytes);
  const std::string start = PlainText(bytes);
  if (matlab ? start.find("Transform") == std::string::npos : !IsITKText(start))
  {
    // No matrix is so long, but the first lines tell what the file is instead.
    const bool cut = static_cast<Index>(bytes.size()) < file.Size();
    return ParseMatrixText(matlab ? "?" : (cut ? start.substr(0, start.rfind('\n') + 1) + "?" : start), spelling);
  }
  return LinkOfRecords(
    matlab ? ParseMatlabTransforms(file.ReadText()) : ParseTextTransforms(PlainText(file.ReadText())), spelling);
}

/** A link, and the images at its two ends. A point enters at end 0, and leaves at end 1. */
struct PlacedLink
{
  TransformSpelling              spelling;
  TransformLink                  link;
  std::optional<RegisteredImage> images[2];

  bool
  IsReference(int end) const
  {
    return (end == 0) != spelling.inverse;
  }
};

PlacedLink
ReadPlacedLink(const TransformSpelling & spelling, unsigned threads, FieldValues values)
{
  PlacedLink placed{ spelling, ReadLink(spelling, threads, values), {} };
  placed.images[0] = spelling.reference.empty() ? placed.link.reference : RegisteredImageOf(spelling.reference);
  placed.images[1] = spelling.moving.empty() ? std::nullopt : std::optional(RegisteredImageOf(spelling.moving));
  if (spelling.inverse)
  {
    if (!placed.link.map.IsAffine())
    {
      throw std::invalid_argument(
        "is not affine, and so cannot be inverted here; give the inverse that the registration "
        "wrote, such as ANTs' InverseWarp file, or that of FSL's invwarp");
    }
    const AffineMap inverse = placed.link.map.AffinePart().Inverse();
    placed.link.map = {};
    placed.link.map.Append(inverse);
    std::swap(placed.images[0], placed.images[1]);
    std::reverse(placed.link.statedGrids.begin(), placed.link.statedGrids.end());
  }
  return placed;
}

void
RequireExtent(const Vector3 & extent, const RegisteredImage & reference)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    // The same template at another resolution is as good.
    const double size = static_cast<double>(reference.grid.size[axis]) * reference.voxelSize[axis];
    if (std::abs(size - extent[axis]) > std::max(reference.voxelSize[axis], 0.03 * size))
    {
      throw std::invalid_argument("was made for a reference of another extent than " + reference.name +
                                  "; put ,reference=IMAGE after its name");
    }
  }
}

/** Whether two files are named as one run of ANTs names them: PREFIX1Warp.nii.gz, say, and PREFIX0GenericAffine.mat. */
bool
IsWarpOfMatrix(const std::string & warp, const std::string & kind, const std::string & matrix)
{
  const std::size_t end = matrix.rfind("GenericAffine");
  return end != std::string::npos && end > 0 && warp.size() > end &&
         warp.compare(0, end - 1, matrix, 0, end - 1) == 0 && StartsWith(warp.substr(end), kind + ".");
}

/** Takes each link from and to LPS millimetres. */
class ChainBuilder
{
public:
  ChainBuilder(const std::optional<RegisteredImage> & moving, const std::optional<RegisteredImage> & reference)
    : m_Ends{ reference, moving }
  {}

  /** `neighbours` are the links before and after it, if any. */
  void
  Append(const PlacedLink & placed, const std::array<const PlacedLink *, 2> & neighbours)
  {
    m_Read.chain.Append(CoordinatesAt(placed, 0, neighbours[0]));
    m_Read.chain.Append(placed.link.map);
    m_Read.chain.Append(CoordinatesAt(placed, 1, neighbours[1]).Inverse());
    if (placed.link.doubtful)
    {
      WarnOfPosition(placed.spelling.path);
    }
    if (const auto doubt = placed.spelling.forward ? std::nullopt : DoubtDirection(placed, neighbours))
    {
      Warn(*doubt);
    }
    if (neighbours[0] == nullptr && m_Ends[0])
    {
      DoubtPlaceOfField(placed, *m_Ends[0]);
    }
  }

  TransformsRead
  Finish(bool positionsMatter)
  {
    for (const auto & image : { m_Ends[1], m_Ends[0] })
    {
      if (positionsMatter && image && image->doubtful)
      {
        WarnOfPosition(image->name);
      }
    }
    return std::move(m_Read);
  }

private:
  /** Whether a grid is that of the chain's reference, at end 0, or of its moving image. */
  bool
  IsAtEnd(const Grid & grid, int end) const
  {
    return m_Ends[end] && MatchAxes(grid, m_Ends[end]->grid);
  }

  /** What a link says of its own images, and ANTs' names, can show that it is the wrong way round. */
  std::optional<Advice>
  DoubtDirection(const PlacedLink & placed, const std::array<const PlacedLink *, 2> & neighbours) const
  {
    const std::string &       path = placed.spelling.path;
    const std::vector<Grid> & grids = placed.link.statedGrids;
    const auto                isBackward = [this](const TransformLink & link) {
      return link.ownGrid && m_Ends[0] && IsAtEnd(*link.ownGrid, 1) && !IsAtEnd(*link.ownGrid, 0);
    };
    const std::string invert =
      placed.spelling.inverse ? "leave out the ,1 after its name" : "for its inverse, put ,1 after its name";
    const std::string keep = ", or ,0 if it is meant as it is";

    const auto misplaced = [&](int end) {
      return neighbours[end] == nullptr && IsAtEnd(grids[1 - end], end) && !IsAtEnd(grids[end], end);
    };
    if (!grids.empty() && !IsAtEnd(grids[1], 1) && (misplaced(0) || misplaced(1)))
    {
      return Advice{ "direction",
                     path + (misplaced(1)
                               ? " would move an image on to the grid of " + m_Ends[1]->name + ", not away from it"
                               : " would move an image away from the grid of " + m_Ends[0]->name + ", not on to it"),
                     invert };
    }
    if (neighbours[0] == nullptr && isBackward(placed.link))
    {
      return Advice{ "direction",
                     path + " lies on the grid of " + m_Ends[1]->name + ", and a warp on to " + m_Ends[0]->name +
                       " would lie on that of the latter",
                     "give the warp of the other direction, or put ,0 after its name if it is meant" };
    }
    if (placed.link.tool != Tool::ITK || !placed.link.map.IsAffine())
    {
      return std::nullopt;
    }
    // ANTs' pair goes forwards as Warp and then the matrix, and backwards as the inverted matrix and then InverseWarp.
    const auto isTwin = [&](int side, const char * kind) {
      return neighbours[side] != nullptr && IsWarpOfMatrix(neighbours[side]->spelling.path, kind, path);
    };
    const bool beforeInverse = isTwin(1, "InverseWarp") || (neighbours[0] == nullptr && neighbours[1] != nullptr &&
                                                            isBackward(neighbours[1]->link));
    if (beforeInverse && !placed.spelling.inverse)
    {
      return Advice{ "direction",
                     path + " comes before an inverse warp, as in ANTsPy's invtransforms, but is not inverted",
                     invert + keep };
    }
    if (isTwin(1, "Warp") || isTwin(0, "InverseWarp") || (isTwin(0, "Warp") && placed.spelling.inverse))
    {
      return Advice{ "direction",
                     path + " and its warp are in neither of ANTs' two orders",
                     "give the Warp and then the matrix; or, backwards, the matrix with ,1 and then the InverseWarp" };
    }
    return std::nullopt;
  }

  /** FSL lays a field on the reference voxel by voxel, wherever the two headers say that they lie. */
  void
  DoubtPlaceOfField(const PlacedLink & placed, const RegisteredImage & reference)
  {
    if (placed.link.tool != Tool::FSL || !placed.link.reference || !placed.spelling.reference.empty())
    {
      return;
    }
    const RegisteredImage & field = *placed.link.reference;
    const auto              placeOf = [&](const RegisteredImage & image) {
      return GridUnder(CoordinatesOf(Tool::FSL, image) * OtherWorld * WorldMapOf(reference.grid), reference.grid.size);
    };
    if (!SameGrid(placeOf(field), placeOf(reference)))
    {
      Warn({ "position",
             field.name + " was placed by its own header, and FSL would lay it elsewhere, on the voxels of " +
               reference.name,
             "for FSL's result put ,reference=" + reference.name +
               " after its name, and to keep this one, ,reference=" + field.name });
    }
  }

  AffineMap
  CoordinatesAt(const PlacedLink & placed, int end, const PlacedLink * neighbour)
  {
    const Tool                     tool = placed.link.tool;
    const std::string              role = placed.IsReference(end) ? "reference" : "moving";
    std::optional<RegisteredImage> image = placed.images[end];
    if (!image && neighbour != nullptr && neighbour->link.tool == tool)
    {
      // Whatever image lies between two links of one tool, its coordinates cancel.
      image = neighbour->images[1 - end];
      if (!image)
      {
        return {};
      }
    }
    const bool guessed = !image && neighbour != nullptr;
    image = image ? image : m_Ends[end];
    if (!image && (tool == Tool::FSL || tool == Tool::AFNI))
    {
      throw std::invalid_argument("is " + NameOf(tool) +
                                  "'s, and so depends on the images that were registered; put ," + role +
                                  "=IMAGE after its name");
    }
    image = image ? image : m_Ends[1].value_or(RegisteredImage{});
    if (placed.link.referenceExtent && placed.IsReference(end))
    {
      RequireExtent(*placed.link.referenceExtent, *image);
    }
    const AffineMap coordinates = CoordinatesOf(tool, *image);
    if (guessed && (tool == Tool::FSL || (tool == Tool::AFNI && !SameFrame(coordinates.linear, Identity3))))
    {
      Warn({ "chain",
             placed.spelling.path + " is next to another tool's transform, and its " + role +
               " image was taken to be " + image->name,
             "to name that image, put ," + role + "=IMAGE after the transform's name" });
    }
    return coordinates;
  }

  void
  WarnOfPosition(const std::string & path)
  {
    Warn({ "position",
           path + " has a qform and an sform that disagree, or neither, so the program that made the transforms may "
                  "have placed it otherwise",
           "check the result" });
  }

  void
  Warn(const Advice & doubt)
  {
    const auto same = [&](const Advice & known) { return known.cause == doubt.cause; };
    if (std::none_of(m_Read.warnings.begin(), m_Read.warnings.end(), same))
    {
      m_Read.warnings.push_back(doubt);
    }
  }

  std::optional<RegisteredImage> m_Ends[2];
  TransformsRead                 m_Read;
};

} // namespace

TransformsRead
ReadTransforms(const std::vector<std::string> &       spellings,
               const std::optional<RegisteredImage> & moving,
               const std::optional<RegisteredImage> & reference,
               unsigned                               threads,
               FieldValues                            values)
{
  std::vector<PlacedLink> links;
  bool                    positionsMatter = false;
  for (const std::string & text : spellings)
  {
    const TransformSpelling spelling = TransformSpelling::Parse(text);
    if (!spelling.path.empty())
    {
      NamingFile(spelling.path, [&] { links.push_back(ReadPlacedLink(spelling, threads, values)); });
    }
    // FSL goes by voxels, wherever they lie.
    positionsMatter = positionsMatter || spelling.path.empty() || links.back().link.tool != Tool::FSL;
  }
  ChainBuilder builder(moving, reference);
  for (std::size_t i = 0; i < links.size(); ++i)
  {
    NamingFile(links[i].spelling.path, [&] {
      builder.Append(links[i], { i > 0 ? &links[i - 1] : nullptr, i + 1 < links.size() ? &links[i + 1] : nullptr });
    });
  }
  return builder.Finish(positionsMatter);
}

std::vector<std::string>
FilesOfTransform(const std::string & spelling)
{
  const TransformSpelling  parsed = TransformSpelling::Parse(spelling);
  std::vector<std::string> files;
  for (const std::string & path : { parsed.path, parsed.moving, parsed.reference })
  {
    const std::vector<std::string> more =
      IsImageName(path) ? FilesOfImage(path) : std::vector(path.empty() ? 0 : 1, path);
    files.insert(files.end(), more.begin(), more.end());
  }
  return files;
}

} // namespace jdti::core
