#ifndef jdtiTransformLink_h
#define jdtiTransformLink_h

// One file of a chain. Errors here are std::invalid_argument, to which the caller adds the file's name.

#include "jdtiTransformFile.h"

namespace jdti::core
{

/** Whose conventions a file follows. ITK's are also those of ANTs and 3D Slicer. */
enum class Tool
{
  ITK,
  FSL,
  MRtrix,
  AFNI,
  NiftyReg,
  FreeSurfer
};

template <>
struct Names<Tool>
{
  static constexpr std::pair<Tool, const char *> table[] = { { Tool::ITK, "ITK" },
                                                             { Tool::ITK, "ANTs" },
                                                             { Tool::FSL, "FSL" },
                                                             { Tool::MRtrix, "MRtrix" },
                                                             { Tool::AFNI, "AFNI" },
                                                             { Tool::NiftyReg, "NiftyReg" },
                                                             { Tool::FreeSurfer, "FreeSurfer" } };
};

/** What a user says of a file; see ReadTransforms. */
struct TransformSpelling
{
  /** Empty for the identity. */
  std::string         path;
  std::optional<Tool> tool;
  bool                inverse = false;
  /** The user wrote ,0 and so has thought of the direction. */
  bool        forward = false;
  std::string moving;
  std::string reference;
  /** Whether a field holds positions. */
  std::optional<bool> absolute;

  /** Throws FileError. */
  static TransformSpelling
  Parse(const std::string & text);

  /** The tool that the file or the user names; they must not differ. */
  std::optional<Tool>
  ToolOfFile(std::optional<Tool> stated) const;
};

/** From LPS millimetres to the coordinates that a tool gives to the points of an image. */
AffineMap
CoordinatesOf(Tool tool, const RegisteredImage & image);

struct TransformLink
{
  Tool tool = Tool::ITK;
  /** From the tool's coordinates of the reference to those of the moving image. */
  TransformChain map;
  /** Where the file lies on the reference's grid, and says where that is. */
  std::optional<RegisteredImage> reference;
  /** In millimetres, where the file states only that of its reference. */
  std::optional<Vector3> referenceExtent;
  /** Of the reference and of the moving image, where the file names both but does not depend on them. */
  std::vector<Grid> statedGrids;
  /** That of a field. */
  std::optional<Grid> ownGrid;
  /** The file's own place is uncertain, as HasDoubtfulPosition says. */
  bool doubtful = false;
};

/** Any plain text but ITK's. */
TransformLink
ParseMatrixText(const std::string & text, const TransformSpelling & spelling);

[[noreturn]] void
RefuseInvertedBySlicer(const std::string & kind);

/** A field, or FNIRT's coefficients. */
TransformLink
ReadTransformImage(const TransformSpelling & spelling, unsigned threads, FieldValues values);

/** How unlike a rotation a field is in the median, read as displacements and read as positions: 0 for a rotation, 0.4
 * for a stretch by a fifth, and infinite where it flattens space. */
struct FieldDistortion
{
  double relative = 0;
  double absolute = 0;

  /** Whether the field holds positions, if that is plain. */
  std::optional<bool>
  IsAbsolute() const;
};

/** `toPoint` takes indices to the coordinates that the vectors are in. */
FieldDistortion
DistortionOf(const ConstVolumeView & vectors, const AffineMap & toPoint);

} // namespace jdti::core

#endif
