#ifndef jdtiSamples_h
#define jdtiSamples_h

#include "Resampling/jdtiVectorField.h"
#include "Simd/jdtiRows.h"
#include "jdtiInterpolation.h"

namespace jdti::core
{

using SampleNumber = std::int32_t;

/** Where output voxels fall and how far their weights reach, in voxels of the input. */
struct Samples
{
  static constexpr Index Channels = 16;
  /** The support of a sample that takes one voxel, since its warp stretches too much. */
  static constexpr double NearestOnly = 0.5;

  explicit Samples(Row<double> rows)
    : index(rows)
    , radius(rows.FromChannel(3))
    , jacobian(rows.FromChannel(6))
    , support(rows[15])
  {}

  Row<double> index;
  /** The factor by which the weights widen along each axis. */
  Row<double> radius;
  /** Under a warp, the derivative of input indices by output indices, row after row. */
  Row<double> jacobian;
  /** The weights reach this many radii: 3 if cubic, 1 if not, NearestOnly, or 0 for a sample outside the image. */
  double * support;
};

/** A sample is inside an image up to this far from its outer voxels' centres. */
constexpr double HalfVoxel = 0.5 + 1e-6;

/** The range of some samples' indices, and the furthest that the weights of any reach. */
struct SampleBounds
{
  Vector3 low{ 1e300, 1e300, 1e300 };
  Vector3 high{ -1e300, -1e300, -1e300 };
  Vector3 reach{};

  void
  Add(int axis, double index, double reachOfWeights)
  {
    low[axis] = std::min(low[axis], index);
    high[axis] = std::max(high[axis], index);
    reach[axis] = std::max(reach[axis], reachOfWeights);
  }

  /** The voxels of an image that get weight. There must be a sample. */
  Box
  Within(const Box & image) const;
};

/** How far weights may widen. */
struct Widening
{
  Interpolation interpolation = Interpolation::Linear;
  Vector3       widest{ 1, 1, 1 };
  /** The product of an output voxel's spans, in input voxels, that the grids and affine transforms account for. */
  double usualVolume = 1e300;
};

/** These two set the indices of a tile's samples, with x fastest. The second sets their Jacobians too, from a field
 * whose nodes are the output's voxels; `atRest` stands in where a node has no neighbour along an axis. */
extern const Vectorised<void(const AffineMap & map, const Box & tile, const Samples & samples)> PlaceByMatrix;

extern const Vectorised<void(const NodeVectors &   nodes,
                             const Matrix3 &       atRest,
                             const Box &           tile,
                             const Samples &       samples,
                             std::vector<double> & scratch)>
  PlaceByNodes;

/** Sets the radii and supports from the Jacobians, and moves a sample at a tear on to the nearest voxel. */
extern const Vectorised<void(const Widening & widening, const Samples & samples, Index count)> WidenSamples;

/** Takes the support from samples outside the image or its Outline, which may be null, and rounds the indices of the
 * others as the weights need. */
extern const Vectorised<SampleBounds(const Box &     image,
                                     const Span *    outline,
                                     Interpolation   interpolation,
                                     const Samples & samples,
                                     Index           count)>
  ClipAndRoundSamples;

/** Copies some channels of some samples together, and spoils up to a pack after them. */
extern const Vectorised<
  void(Row<double> all, int channels, const SampleNumber * numbers, Index count, Row<double> chosen)>
  GatherSamples;

/** The other way, for six channels. It changes no other sample. */
template <typename T>
using Scattering = void(Row<T> chosen, const SampleNumber * numbers, Index count, Row<double> all);
extern const InEachPrecision<Scattering> ScatterSamples;

/** Replaces each Jacobian J by the motion of the tissue, for ReorientTensorRow: the inverse of left J right, up to a
 * factor. Where that flattens space it gives no direction to follow, and `otherwise` is taken. */
extern const Vectorised<
  void(Row<double> jacobians, Index count, const Matrix3 & left, const Matrix3 & right, const Matrix3 & otherwise)>
  MotionsOfJacobians;

} // namespace jdti::core

#endif
