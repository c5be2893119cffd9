#ifndef jdtiSpatial_h
#define jdtiSpatial_h

#include "jdtiEigen.h"
#include "jdtiGrid.h"

namespace jdti::core
{

inline Eigen::Vector3d
ToEigen(const Vector3 & v)
{
  return { v[0], v[1], v[2] };
}

inline Eigen::Matrix3d
ToEigen(const Matrix3 & m)
{
  return (Eigen::Matrix3d() << ToEigen(m[0]), ToEigen(m[1]), ToEigen(m[2])).finished().transpose();
}

inline Vector3
FromEigen(const Eigen::Vector3d & v)
{
  return { v[0], v[1], v[2] };
}

} // namespace jdti::core

#endif
