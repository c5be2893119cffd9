#ifndef jdtiReorientation_h
#define jdtiReorientation_h

#include "jdtiNames.h"

namespace jdti
{

/** How a tensor turns with the tissue that a transform moves. Its eigenvalues never change. */
enum class Reorientation
{
  /** The first eigenvector goes where the transform takes it, and the second stays in the image of their plane. */
  PrincipalDirections,
  /** By the rotation in the polar decomposition of the transform's Jacobian. */
  FiniteStrain,
  /** Tensors keep their orientation in the world. */
  None
};

template <>
struct core::Names<Reorientation>
{
  static constexpr std::pair<Reorientation, const char *> table[] = { { Reorientation::PrincipalDirections, "ppd" },
                                                                      { Reorientation::FiniteStrain, "fs" },
                                                                      { Reorientation::None, "none" } };
};

} // namespace jdti

#endif
