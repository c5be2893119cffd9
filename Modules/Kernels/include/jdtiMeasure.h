#ifndef jdtiMeasure_h
#define jdtiMeasure_h

#include <iosfwd>

namespace jdti
{

/** What a map shows of a tensor with eigenvalues l1 >= l2 >= l3. Eigenvalues, V1 and ColorFA have three components. */
enum class Measure
{
  /** Fractional anisotropy. It passes 1 where an eigenvalue is negative enough. */
  FA,
  /** Mean diffusivity, (l1 + l2 + l3) / 3. */
  MD,
  /** Axial diffusivity, l1. */
  AD,
  /** Radial diffusivity, (l2 + l3) / 2. */
  RD,
  /** From -1 for a disc to 1 for a rod, and 0 for a sphere. */
  Mode,
  /** Westin's measures: (l1 - l2), 2 (l2 - l3) and 3 l3, over the trace. They are 0 unless the trace is positive. */
  Linearity,
  Planarity,
  Sphericity,
  Eigenvalues,
  /** The unit eigenvector of l1, in the tensor's own frame, with its largest component positive. */
  V1,
  /** Red for left-right, green for front-back and blue for up-down, times FA; each is from 0 to 1. */
  ColorFA,
  /** 1 in the foreground: the mask of a volume. */
  Foreground
};

/** The name of its option in `jdti metrics`. */
std::ostream &
operator<<(std::ostream & stream, Measure measure);

} // namespace jdti

#endif
