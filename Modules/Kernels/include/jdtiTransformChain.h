#ifndef jdtiTransformChain_h
#define jdtiTransformChain_h

#include "jdtiAffineMap.h"
#include "jdtiVolumeView.h"

namespace jdti::core
{

// As in ITK, transforms work in LPS millimetres, and take points of the output to points of the input.

/** Where a point goes, and the derivative there. A point that goes nowhere is NaN, and gives background. */
struct MappedPoint
{
  Vector3 point{};
  Matrix3 jacobian = Identity3;
};

/** A transform that is not affine. Threads share it. */
class Warp
{
public:
  virtual ~Warp() = default;

  virtual MappedPoint
  Map(const Vector3 & point) const = 0;

  /** Whether a point lies well outside what the warp was found on, and is yet passed on, unmoved. */
  virtual bool
  PassesUnmoved(const Vector3 &) const
  {
    return false;
  }
};

/** What becomes of a point outside the voxels of a field. */
enum class OutsideField
{
  /** As in ITK. */
  Unmoved,
  Nowhere
};

/** Adds to each point a vector, interpolated linearly on a grid. The derivative is interpolated from central
 * differences, which are one-sided at the border. Where the field folds back at a node, the longer of the two steps is
 * taken, so that a zigzag does not pass for smooth.
 *
 * The view has 3 components, or 2 for a slice, and `toLPS` turns them. A vector that is not finite, or is far longer
 * than the grid, marks its node as outside the registration, as ANTs and MRtrix do. Such a node has no weight and
 * counts as a border, and a point goes nowhere if over half of its weight is on them. */
std::shared_ptr<const Warp>
MakeDisplacementField(const ConstVolumeView & vectors,
                      const Grid &            grid,
                      const Matrix3 &         toLPS = Identity3,
                      OutsideField            outside = OutsideField::Unmoved);

/** The same for a field that holds where each node goes. Points outside it go nowhere. */
std::shared_ptr<const Warp>
MakePositionField(const ConstVolumeView & positions, const Grid & grid, const Matrix3 & toLPS = Identity3);

/** The length from which a vector of a field on this grid is a mark, and no measurement. */
double
OutsideMarkOf(const Grid & grid);

/** As ITK's cubic BSplineTransform, from coefficients on the grid of control points. */
std::shared_ptr<const Warp>
MakeBSpline(const ConstVolumeView & coefficients, const Grid & grid, const Matrix3 & toLPS = Identity3);

/** Transforms in the order that a point passes through them; at first, the identity. */
class TransformChain
{
public:
  void
  Append(const AffineMap & map);
  void
  Append(std::shared_ptr<const Warp> warp);
  void
  Append(const TransformChain & chain);

  bool
  IsAffine() const
  {
    return m_Steps.empty();
  }

  /** The chain with its warps left out. */
  AffineMap
  AffinePart() const;

  MappedPoint
  Map(const Vector3 & point) const;

  /** Whether any warp does that to the point, on its way. */
  bool
  PassesUnmoved(Vector3 point) const;

private:
  friend class Sampling;

  struct Step
  {
    std::shared_ptr<const Warp> warp;
    AffineMap                   then;
  };

  AffineMap         m_First;
  std::vector<Step> m_Steps;
};

} // namespace jdti::core

#endif
