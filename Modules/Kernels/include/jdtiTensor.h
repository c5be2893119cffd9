#ifndef jdtiTensor_h
#define jdtiTensor_h

#include "jdtiFrame.h"

#include <cmath>

// One tensor, in plain double precision.
namespace jdti::core
{

/** xx xy xz yy yz zz. */
using Six = std::array<double, 6>;

/** From a voxel's 6 components, or the 9 of a matrix. */
template <typename T>
inline Six
SixAt(const T * voxel, const std::vector<Index> & offsets)
{
  const auto m = [&](int c) { return static_cast<double>(voxel[offsets[c]]); };
  return offsets.size() == 6 ? Six{ m(0), m(1), m(2), m(3), m(4), m(5) }
                             : Six{ m(0), m(1) / 2 + m(3) / 2, m(2) / 2 + m(6) / 2, m(4), m(5) / 2 + m(7) / 2, m(8) };
}

inline Six
SixAt(const ConstVolumeView & view, const Index3 & voxel)
{
  return view.type == ScalarType::Float32 ? SixAt(view.At<float>(voxel), view.componentOffset)
                                          : SixAt(view.At<double>(voxel), view.componentOffset);
}

inline double
MeanDiffusivity(const Six & tensor)
{
  return (tensor[0] + tensor[3] + tensor[5]) / 3;
}

/** tr(A B) */
inline double
InnerProduct(const Six & a, const Six & b)
{
  return a[0] * b[0] + a[3] * b[3] + a[5] * b[5] + 2 * (a[1] * b[1] + a[2] * b[2] + a[4] * b[4]);
}

inline double
FrobeniusNorm(const Six & tensor)
{
  return std::sqrt(InnerProduct(tensor, tensor));
}

/** tr(D) tr(D^-1), or infinity unless the tensor is positive definite. */
inline double
ConditionOf(const Six & tensor)
{
  const double scale = 1 / (tensor[0] + tensor[3] + tensor[5]);
  const auto   part = [&](int c) { return scale * tensor[c]; };
  const double xx = part(0), xy = part(1), xz = part(2), yy = part(3), yz = part(4), zz = part(5);
  const double minors = xx * yy + xx * zz + yy * zz - xy * xy - xz * xz - yz * yz;
  const double determinant = zz * (xx * yy - xy * xy) - xx * yz * yz + 2 * xy * xz * yz - yy * xz * xz;
  return scale > 0 && minors > 0 && determinant > 0 ? minors / determinant : INFINITY;
}

inline bool
IsPositiveDefinite(const Six & tensor)
{
  return ConditionOf(tensor) < INFINITY;
}

/** M D M^T */
inline Six
Turned(const Matrix3 & m, const Six & d)
{
  const Matrix3 half = MatrixProduct(m, { { { d[0], d[1], d[2] }, { d[1], d[3], d[4] }, { d[2], d[4], d[5] } } });
  const auto    at = [&](int i, int j) { return Dot(half[i], m[j]); };
  return { at(0, 0), at(0, 1), at(0, 2), at(1, 1), at(1, 2), at(2, 2) };
}

/** The same as a linear map of the six components, in any precision. */
template <typename TMatrix>
auto
Congruence(const TMatrix & m)
{
  constexpr int row[6] = { 0, 0, 0, 1, 1, 2 }, column[6] = { 0, 1, 2, 1, 2, 2 };
  std::array<std::array<std::decay_t<decltype(m[0][0])>, 6>, 6> map{};
  for (int i = 0; i < 36; ++i)
  {
    const auto &a = m[row[i / 6]], &b = m[column[i / 6]];
    const int   k = row[i % 6], l = column[i % 6];
    map[i / 6][i % 6] = k == l ? a[k] * b[l] : a[k] * b[l] + a[l] * b[k];
  }
  return map;
}

} // namespace jdti::core

#endif
