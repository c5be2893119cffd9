// Transforms that are stored as images. All have three numbers a voxel, and look alike.
#include "Bytes/jdtiText.h"
#include "Formats/jdtiNativeHeader.h"
#include "Transforms/jdtiTransformLink.h"
#include "Transforms/jdtiTransformText.h"
#include "jdtiCopyVolume.h"
#include "jdtiFile.h"

#include <cmath>

namespace jdti::core
{
namespace
{

enum FSLIntent
{
  FnirtField = 2006,
  FnirtCubic = 2007,
  FnirtCosine = 2008,
  FnirtQuadratic = 2009,
  TopupCubic = 2016,
  TopupField = 2018
};

constexpr int AFNIExtension = 4;

bool
Mentions(const std::string & text, const char * words)
{
  return Lowercase(text).find(words) != std::string::npos;
}

bool
FromNiftyReg(const NiftiHeader & nifti)
{
  return StartsWith(nifti.intentName, "NREG_") || Mentions(nifti.description, "niftyreg");
}

/** Slicer keeps the forward field of a transform that was inverted, and notes that. */
bool
InvertedBySlicer(const NativeHeader & native)
{
  return std::any_of(native.notes.begin(), native.notes.end(), [](const std::string & note) {
    return StartsWith(note, "displacement field type") && !Mentions(note, "resampling");
  });
}

void
RefuseUnread(const NativeHeader & native, const TransformSpelling & spelling)
{
  const NiftiHeader & nifti = native.nifti;
  if (nifti.intentCode == FnirtCosine || nifti.intentCode == FnirtQuadratic)
  {
    throw std::invalid_argument(
      "holds FNIRT's quadratic or DCT coefficients, and only cubic ones are read; make a field "
      "of it with fnirtfileutils --withaff");
  }
  if (nifti.intentCode >= TopupCubic && nifti.intentCode <= TopupField)
  {
    throw std::invalid_argument(
      "is from FSL's topup, and is no registration; correct the scans with it before the fit");
  }
  // mrconvert keeps these keys in a part of such a file.
  const auto halfWay = [](const std::string & note) { return StartsWith(note, "linear1:"); };
  if (native.storage.components == 12 || std::any_of(native.notes.begin(), native.notes.end(), halfWay))
  {
    throw std::invalid_argument(std::string("is or was ") + FullWarpAdvice);
  }
  if (nifti.OnFifthAxis() && nifti.dim[4] == 3 && nifti.dim[5] == 2)
  {
    throw std::invalid_argument(
      "is a warp of DIPY's, which omits its affine part; save mapping.transform_points of the "
      "reference's voxel positions as a 4D image, and put mrtrix: before its name");
  }
  if (native.storage.components != 3)
  {
    throw std::invalid_argument("does not have 3 values a voxel; give the field that the registration wrote");
  }
  if (!spelling.tool && (HasEnding(spelling.path, ".df.nii.gz") || HasEnding(spelling.path, ".df.nii")))
  {
    throw std::invalid_argument("is named as DTI-TK's fields are, which are not read; apply it with DTI-TK's "
                                "deformationSymTensor3DVolume, or put itk: before its name if it is ITK's");
  }
  if (nifti.intentName == "Mapping")
  {
    throw std::invalid_argument("is a deformation of SPM's, which is not read; convert it to ITK's displacements");
  }
  if (FromNiftyReg(nifti) && (nifti.intentParameters[0] > 1 || Mentions(nifti.description, "control point") ||
                              Mentions(nifti.description, "velocity") || Mentions(nifti.intentName, "cpp")))
  {
    throw std::invalid_argument(
      "holds NiftyReg's control points or velocities, which are not read; make a field of it with reg_transform -def");
  }
  if (InvertedBySlicer(native))
  {
    RefuseInvertedBySlicer("displacement field");
  }
}

Tool
ToolOf(const NativeHeader & native, const TransformSpelling & spelling)
{
  const NiftiHeader & nifti = native.nifti;
  const bool          fsl = nifti.intentCode == FnirtField || nifti.intentCode == FnirtCubic;
  if (const auto tool =
        spelling.ToolOfFile(fsl ? Tool::FSL : (FromNiftyReg(nifti) ? std::optional(Tool::NiftyReg) : std::nullopt)))
  {
    return *tool;
  }
  // The rest only tell what wrote the file last, and so a prefix overrules them.
  if (native.format != Format::Nifti && native.format != Format::MRtrix)
  {
    return Tool::ITK;
  }
  if (native.format == Format::MRtrix || (nifti.LayoutOf(3).FromMRtrix() && !nifti.OnFifthAxis()))
  {
    return Tool::MRtrix;
  }
  if (!nifti.OnFifthAxis())
  {
    throw std::invalid_argument(
      "is a 4D warp, as from FSL or MRtrix, and does not say whose; put fsl: or mrtrix: before its name");
  }
  return std::any_of(nifti.extensions.begin(),
                     nifti.extensions.end(),
                     [](const auto & extension) { return extension.code == AFNIExtension; })
           ? Tool::AFNI
           : Tool::ITK;
}

/** The header's fields are put to other uses: the sform is FLIRT's matrix, the voxel size is the spacing of the knots
 * in voxels, and the intent's parameters and the qform's offset are the voxel size and the size of the reference. */
TransformLink
FnirtSpline(const NiftiHeader & nifti, const ConstVolumeView & coefficients)
{
  // FNIRT leaves out the knots beyond the image, which count as zero.
  constexpr Index margin = 3;
  Box             padded = coefficients.box;
  Vector3         extent{};
  AffineMap       toPoint;
  for (int axis = 0; axis < 3; ++axis)
  {
    padded[axis] = { -margin, padded[axis].end + margin };
    extent[axis] = nifti.qoffset[axis] * nifti.intentParameters[axis];
    const double spacing = std::round(nifti.pixdim[axis + 1]) * nifti.intentParameters[axis];
    if (!(spacing > 0 && std::isfinite(spacing) && extent[axis] > 0))
    {
      throw std::invalid_argument(
        "holds FNIRT's coefficients, but its header has lost their spacing; give the file as fnirt wrote it");
    }
    // The first knot lies one before the image, unless there is one on every voxel.
    toPoint.linear[axis][axis] = spacing;
    toPoint.offset[axis] = -spacing * (margin + (nifti.pixdim[axis + 1] > 1.5 ? 1 : 0));
  }
  VolumeView knots = AllocateVolume(ScalarType::Float64, padded, 3, Packing::Interleaved);
  std::fill_n(static_cast<double *>(knots.data), 3 * VoxelCount(padded), 0.0);
  VolumeView inner = knots;
  inner.data = knots.At<double>({});
  inner.box = coefficients.box;
  CopyVolume(coefficients, inner, { 1, {} });
  knots.box = WholeBox(SizeOf(padded));

  // x goes to A^-1 x + s(x), which is A^-1 (x + A s(x)).
  const AffineMap flirt = nifti.sformCode > 0 ? MapOfRows(nifti.srow.data()) : AffineMap{};
  TransformLink   link;
  link.tool = Tool::FSL;
  link.map.Append(MakeBSpline(knots, GridUnder(OtherWorld * toPoint, SizeOf(padded)), flirt.linear));
  link.map.Append(flirt.Inverse());
  link.referenceExtent = extent;
  return link;
}

/** What turns the vectors to the axes of the tool's coordinates. */
Matrix3
TurnOf(Tool tool, const NativeHeader & native)
{
  if (tool != Tool::ITK)
  {
    return Identity3;
  }
  if (native.format == Format::Nrrd && !SameFrame(native.measurementFrameToRAS.value_or(native.spaceToRAS), LPSToRAS))
  {
    throw std::invalid_argument(
      "says that its vectors are not in LPS, but ITK would take them to be, so either may be meant; save it in LPS");
  }
  // NIfTI's own intent for displacements has them in RAS, as ITK 5.4 reads them.
  return native.nifti.intentCode == NiftiHeader::Displacement ? LPSToRAS : Identity3;
}

bool
HoldsPositions(Tool                      tool,
               const NiftiHeader &       nifti,
               const TransformSpelling & spelling,
               const FieldDistortion &   distortion)
{
  const std::optional<bool> seems = distortion.IsAbsolute();
  if (tool == Tool::ITK || tool == Tool::AFNI)
  {
    // A stretch by half in every direction has a distortion of 2.
    if (spelling.absolute.value_or(seems == true && distortion.absolute < 3))
    {
      throw std::invalid_argument(
        "holds positions, and " + NameOf(tool) +
        "'s fields hold displacements; put mrtrix: or "
        "niftyreg: before its name for positions in RAS, or ,relative after it if they are displacements");
    }
    return false;
  }
  if (spelling.absolute)
  {
    return *spelling.absolute;
  }
  if (tool == Tool::MRtrix && seems == false && distortion.relative < 3)
  {
    throw std::invalid_argument(
      "holds displacements, and MRtrix's warps hold positions; if another tool made it, give that "
      "tool's own file, and if warpconvert did, put ,relative after its name");
  }
  if (tool == Tool::MRtrix || nifti.intentName == "NREG_TRANS")
  {
    return tool == Tool::MRtrix || (nifti.intentParameters[0] == 0 && seems != false);
  }
  if (!seems)
  {
    throw std::invalid_argument("may hold positions or displacements; put ,absolute or ,relative after its name");
  }
  return *seems;
}

} // namespace

TransformLink
ReadTransformImage(const TransformSpelling & spelling, unsigned threads, FieldValues values)
{
  const NativeHeader native = ReadNativeHeader(spelling.path);
  RefuseUnread(native, spelling);
  TransformLink link;
  link.tool = ToolOf(native, spelling);
  const Matrix3 turn = TurnOf(link.tool, native);
  if (link.tool == Tool::FreeSurfer || (link.tool == Tool::FSL && native.nifti.OnFifthAxis()))
  {
    throw std::invalid_argument("is not a field as " + NameOf(link.tool) + " writes them; give it with no prefix");
  }

  ReadOptions options;
  options.content = Content::Channels;
  options.threads = threads;
  ConstVolumeView vectors = VolumeReader(spelling.path, options).Read({ 0, native.grid.size[2] });
  if (values == FieldValues::Copied)
  {
    const VolumeView copy = AllocateVolume(vectors.type, vectors.box, 3, Packing::Planar);
    CopyVolume(vectors, copy, { threads, {} });
    vectors = copy;
  }
  if (native.nifti.intentCode == FnirtCubic)
  {
    return FnirtSpline(native.nifti, vectors);
  }

  const RegisteredImage field = RegisteredImageOf(spelling.path);
  const AffineMap       toPoint = CoordinatesOf(link.tool, field) * OtherWorld * WorldMapOf(field.grid);
  // Warps take their points to be in LPS, and their grids in RAS.
  const Grid grid = GridUnder(OtherWorld * toPoint, field.grid.size);
  if (HoldsPositions(link.tool, native.nifti, spelling, DistortionOf(vectors, AffineMap{ turn, {} } * toPoint)))
  {
    link.map.Append(MakePositionField(vectors, grid));
  }
  else
  {
    // Other tools' fields include their affine part, and so say nothing of the space around them.
    link.map.Append(MakeDisplacementField(
      vectors, grid, turn, link.tool == Tool::ITK ? OutsideField::Unmoved : OutsideField::Nowhere));
  }
  if ((link.tool == Tool::FSL || link.tool == Tool::AFNI) && (native.nifti.sformCode > 0 || native.nifti.qformCode > 0))
  {
    link.reference = field;
  }
  link.ownGrid = field.grid;
  link.doubtful = field.doubtful && link.tool != Tool::FSL;
  return link;
}

} // namespace jdti::core
