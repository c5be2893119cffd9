#ifndef jdtiTransformFile_h
#define jdtiTransformFile_h

#include "jdtiAdvice.h"
#include "jdtiTransformChain.h"
#include "jdtiVolumeFile.h"

#include <optional>
#include <string>

namespace jdti::core
{

/** An image that a registration was given. FSL, AFNI and ITK each take their coordinates from it. */
struct RegisteredImage
{
  /** For messages. */
  std::string name;
  Grid        grid;
  /** As the header states it, in its own unit. */
  Vector3 voxelSize{ 1, 1, 1 };
  /** Of a unit that ITK ignores, and so leaves in its transforms. */
  double millimetresPerUnit = 1;
  /** As HasDoubtfulPosition. */
  bool doubtful = false;
};

/** From the header of any image file, FreeSurfer's .mgz and .mgh included. */
RegisteredImage
RegisteredImageOf(const std::string & path);

RegisteredImage
RegisteredImageOf(const std::string & name, const VolumeHeader & header);

/** A field that is mapped is quicker to read, but changes if its file is written again while it is in use. */
enum class FieldValues
{
  Copied,
  Mapped
};

struct TransformsRead
{
  TransformChain chain;
  /** What had to be guessed. */
  std::vector<Advice> warnings;
};

/** Reads the transforms of ITK, ANTs, 3D Slicer, FSL, MRtrix, FreeSurfer, AFNI and NiftyReg into one chain, in the
 * order of antsApplyTransforms: a point of the reference passes through the first, then the second, to the moving
 * image.
 *
 * Each is spelt "identity" or "[TOOL:]FILE[,OPTION]...", in square brackets or not. TOOL is itk, fsl, mrtrix, afni or
 * niftyreg, and is needed where the file does not say whose it is. The options are 1, for the inverse of an affine
 * transform; moving=IMAGE and reference=IMAGE, for those that this file was registered with, where they are not the
 * chain's; and relative or absolute, for a field. Errors are std::runtime_error, and name the file. */
TransformsRead
ReadTransforms(const std::vector<std::string> &       spellings,
               const std::optional<RegisteredImage> & moving,
               const std::optional<RegisteredImage> & reference,
               unsigned                               threads = 0,
               FieldValues                            values = FieldValues::Copied);

/** The files that a spelling names, with the data files of any images. */
std::vector<std::string>
FilesOfTransform(const std::string & spelling);

} // namespace jdti::core

#endif
