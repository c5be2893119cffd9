#include "Phantom/jdtiPhantomAnatomy.h"

#include <cmath>
#include <optional>

namespace jdti::core
{
namespace
{

constexpr Material Fluid{ 3.0e-3, 3.0e-3, 2.0 };
constexpr Material Cortex{ 0.92e-3, 0.79e-3, 1.25 };
constexpr Material DeepGrey{ 0.95e-3, 0.68e-3, 1.1 };
constexpr Material LooseFibers{ 1.25e-3, 0.52e-3, 1 };
constexpr Material Tract{ 1.55e-3, 0.38e-3, 1 };
constexpr Material Callosum{ 1.7e-3, 0.3e-3, 1 };

double
Square(double x)
{
  return x * x;
}

/** Fibres on circles about one coordinate axis, in a tube of elliptical section. */
struct Bundle
{
  Material tissue;
  int      axis;
  Vector3  center;
  double   radius;
  /** Half of the tube's extent along the radius, and along the axis. */
  double thickness, width;
  /** The tube is the part of the ring where the cosine of the angle from `middle` is over `extent`. */
  Vector3 middle;
  double  extent;

  std::optional<Vector3>
  DirectionAt(const Vector3 & point) const
  {
    const int    first = (axis + 1) % 3;
    const int    second = (axis + 2) % 3;
    const double u = point[first] - center[first];
    const double v = point[second] - center[second];
    const double distance = std::sqrt(u * u + v * v);
    if (Square((distance - radius) / thickness) + Square((point[axis] - center[axis]) / width) >= 1 ||
        u * middle[first] + v * middle[second] <= extent * distance)
    {
      return std::nullopt;
    }
    Vector3 tangent{};
    tangent[first] = -v;
    tangent[second] = u;
    return tangent;
  }
};

/** The right hemisphere's; where two overlap, the first wins. */
constexpr Bundle Bundles[] = {
  // The front, the back and the body of the corpus callosum.
  { Callosum, 2, { 0, 0.62, 0 }, 0.25, 0.075, 0.3, { 0, -1, 0 }, -0.3 },
  { Callosum, 2, { 0, -0.63, 0 }, 0.29, 0.09, 0.3, { 0, 1, 0 }, -0.25 },
  { Callosum, 1, { 0, 0, 0.62 }, 0.36, 0.075, 0.46, { 0, 0, -1 }, 0.1 },
  // The cingulum arches over it.
  { Tract, 0, { 0.11, 0, -0.22 }, 0.64, 0.07, 0.07, { 0, 0, 1 }, 0.5 },
  // The corticospinal tract.
  { Tract, 1, { 1.66, 0, -0.12 }, 1.3, 0.085, 0.36, { -1, 0, 0 }, 0.85 },
  // A longitudinal fasciculus, which touches it.
  { Tract, 2, { -0.17, -0.02, 0 }, 0.68, 0.08, 0.34, { 1, 0, 0 }, 0.68 },
};

bool
InEllipsoid(const Vector3 & point, const Vector3 & center, const Vector3 & semiAxes)
{
  return Square((point[0] - center[0]) / semiAxes[0]) + Square((point[1] - center[1]) / semiAxes[1]) +
           Square((point[2] - center[2]) / semiAxes[2]) <
         1;
}

AnatomySample
SampleRightHemisphere(const Vector3 & point)
{
  const auto [x, y, z] = point;
  // An egg, narrower in front. Depth is 0 at its centre and 1 on its surface.
  const Vector3 semiAxes{ 0.92 * (1 - 0.1 * y), 0.96, 0.78 };
  const double  depth = std::sqrt(Square(x / semiAxes[0]) + Square(y / semiAxes[1]) + Square(z / semiAxes[2]));
  if (depth >= 1)
  {
    return {};
  }
  const bool besideFissure = std::abs(y + 0.01) > 0.46 || z > 0.36;
  if (depth > 0.975 || (besideFissure && x < 0.02))
  {
    return { Fluid };
  }
  for (const Bundle & bundle : Bundles)
  {
    if (const auto direction = bundle.DirectionAt(point); direction && depth < 0.88)
    {
      return { bundle.tissue, *direction };
    }
  }
  // The ventricle bends outwards at both ends.
  if (InEllipsoid({ x - 0.9 * y * y, y, z }, { 0.085, 0.02, 0.04 }, { 0.06, 0.36, 0.17 }))
  {
    return { Fluid };
  }
  if (InEllipsoid(point, { 0.12, 0.01, -0.04 }, { 0.2, 0.34, 0.22 }))
  {
    return { DeepGrey, { 0.5, 1, 0.3 } };
  }
  // Gyri, each with a fan of fibres in it.
  const double  fold = std::cos(18 * std::atan2(x, y)) * std::cos(9 * z) * std::sqrt(x * x + y * y) / (depth + 0.1);
  const Vector3 outwards{ x + 0.01, y, z };
  if (depth > 0.83 - 0.085 * fold || (besideFissure && x < 0.13))
  {
    return { Cortex, outwards };
  }
  return { LooseFibers, outwards };
}

} // namespace

AnatomySample
SampleAnatomy(const Vector3 & point)
{
  AnatomySample sample = SampleRightHemisphere({ std::abs(point[0]), point[1], point[2] });
  sample.direction[0] *= point[0] < 0 ? -1 : 1;
  return sample;
}

} // namespace jdti::core
