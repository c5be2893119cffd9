#ifndef jdtiNrrdTerms_h
#define jdtiNrrdTerms_h

#include <string>
#include <string_view>
#include "jdtiFile.h"

namespace jdti::core
{

/** The key under which we state an order that the kind does not. */
constexpr std::string_view OrderKey = "jdti_order:=";

inline std::string
TensorKind(int components)
{
  return components == 9 ? "3D-matrix" : (components == 7 ? "3D-masked-symmetric-matrix" : "3D-symmetric-matrix");
}

/** Of the name of a space, such as RAST. */
inline bool
HasTime(std::string_view space)
{
  return HasEnding(space, "t") || HasEnding(space, "time");
}

} // namespace jdti::core

#endif
