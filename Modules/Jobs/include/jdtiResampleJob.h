#ifndef jdtiResampleJob_h
#define jdtiResampleJob_h

#include "jdtiInterpolation.h"
#include "jdtiJob.h"
#include "jdtiReorientation.h"

namespace jdti::jobs
{

/** What is resampled. Labels include masks. */
enum class ImageKind
{
  Tensor,
  Scalar,
  Label
};

/** The output's grid is that of the reference, or the input's at another spacing. */
struct ResampleJob : FilterJob
{
  std::string         reference;
  std::vector<double> spacing;
  /** A point of the output passes through them from first to last. They are spelt as for core::ReadTransforms. */
  std::vector<std::string> transforms;
  Reorientation            reorientation = Reorientation::PrincipalDirections;
  bool                     noAntialias = false;
  Interpolation            interpolation = Interpolation::Linear;
  /** By default it is told from the file. */
  std::optional<ImageKind> kind;
};

Report
Run(const ResampleJob & job);

} // namespace jdti::jobs

template <>
struct jdti::core::Names<jdti::jobs::ImageKind>
{
  static constexpr std::pair<jobs::ImageKind, const char *> table[] = { { jobs::ImageKind::Tensor, "tensor" },
                                                                        { jobs::ImageKind::Scalar, "scalar" },
                                                                        { jobs::ImageKind::Label, "label" } };
};

#endif
