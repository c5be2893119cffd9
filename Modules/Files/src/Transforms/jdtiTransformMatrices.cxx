// Matrices in text files. They look alike, so one that does not say whose it is is never guessed at.
#include "Bytes/jdtiText.h"
#include "Transforms/jdtiFreeSurfer.h"
#include "Transforms/jdtiTransformLink.h"
#include "Transforms/jdtiTransformText.h"
#include "jdtiFile.h"

namespace jdti::core
{
namespace
{

void
RefuseUnreadText(const std::string & path, const std::string & text, const std::vector<TextLine> & lines)
{
  if (StartsWith(text, "# 3dAllineate parameters") || HasEnding(path, ".param.1d"))
  {
    throw std::invalid_argument(
      "holds AFNI's shifts, angles, scales and shears, and no matrix; give the .aff12.1D file of -1Dmatrix_save");
  }
  if (lines.empty())
  {
    throw std::invalid_argument("holds no transform");
  }
  const auto has = [&](const char * start) {
    return std::any_of(lines.begin(), lines.end(), [&](const TextLine & line) { return StartsWith(line.text, start); });
  };
  if (has("MATRIX") || HasEnding(path, ".aff"))
  {
    throw std::invalid_argument(
      "is a transform of DTI-TK's, which is not read; apply it with DTI-TK's affineSymTensor3DVolume");
  }
  if (has("MNI Transform File") || lines.back().text == "round" || lines.back().text == "tkregister")
  {
    throw std::invalid_argument(
      "is an MNI .xfm or a register.dat, which are not read; convert it with FreeSurfer's lta_convert --outlta");
  }
  if (has("(Transform"))
  {
    throw std::invalid_argument(
      "is a transform of elastix's, which is not read; make a displacement field of it with transformix -def all");
  }
}

std::optional<Tool>
StatedTool(const std::string & path, const std::string & text)
{
  const auto has = [&](const char * words) { return text.find(words) != std::string::npos; };
  if (has("# command_history:") || has("# mrtrix_version:"))
  {
    return Tool::MRtrix;
  }
  return has("DICOM-to-DICOM") || HasEnding(path, ".aff12.1d") ? std::optional(Tool::AFNI) : std::nullopt;
}

} // namespace

TransformLink
ParseMatrixText(const std::string & text, const TransformSpelling & spelling)
{
  TransformLink link;
  if (const std::optional<LinearTransformArray> array = ParseLinearTransformArray(text))
  {
    link.tool = spelling.ToolOfFile(Tool::FreeSurfer).value_or(Tool::FreeSurfer);
    link.map.Append(array->map);
    link.statedGrids = array->grids;
    return link;
  }

  const std::vector<TextLine> lines = LinesOf(text);
  RefuseUnreadText(spelling.path, text, lines);
  if (lines[0].text.find_first_of("+-.0123456789") != 0)
  {
    throw std::invalid_argument(
      "is not an ITK transform, a matrix or an .lta file; give the file that the registration wrote");
  }
  const AffineMap matrix = MatrixOf(lines);
  link.tool = spelling.ToolOfFile(StatedTool(spelling.path, text)).value_or(Tool::ITK);
  if (link.tool == Tool::ITK || link.tool == Tool::FreeSurfer)
  {
    throw std::invalid_argument("holds a bare matrix, which each tool means differently; put fsl: (for flirt), mrtrix: "
                                "(for MRtrix), afni: or niftyreg: before its name");
  }
  // Only FLIRT's goes from the moving image to the reference.
  link.map.Append(link.tool == Tool::FSL ? matrix.Inverse() : matrix);
  return link;
}

} // namespace jdti::core
