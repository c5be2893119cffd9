#ifndef jdtiTransformChain_h
#define jdtiTransformChain_h

#include "jdtiAffineMap.h"
#include "jdtiVolumeView.h"

namespace jdti::core
{

// As in ITK, transforms work in LPS millimetres, and take points of the output to points of the input.

/** Where a point goes, and the derivative there. */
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
};

/** Adds to each point a vector, interpolated linearly on a grid, and leaves points outside the grid alone. The
 * derivative is interpolated from central differences, which are one-sided at the border.
 *
 * The view has 3 components, or 2 for a slice, and `toLPS` turns them. Non-finite vectors give background. */
std::shared_ptr<const Warp>
MakeDisplacementField(const ConstVolumeView & vectors, const Grid & grid, const Matrix3 & toLPS = Identity3);

/** As ITK's cubic BSplineTransform, from LPS coefficients on the grid of control points. */
std::shared_ptr<const Warp>
MakeBSpline(const ConstVolumeView & coefficients, const Grid & grid);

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

private:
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
