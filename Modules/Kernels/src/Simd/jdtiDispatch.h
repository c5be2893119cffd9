#ifndef jdtiDispatch_h
#define jdtiDispatch_h

// The build wraps each vectorised source in a unit that includes this and then <hwy/foreach_target.h>, which compiles
// the unit once for each instruction set.
//
// We choose among those builds ourselves, and so need only Highway's headers. Its shared library calibrates a timer
// whenever a program starts, and would have to travel with the Python wheel.

#include "Simd/jdtiVectorised.h"

#define HWY_IS_DEBUG_BUILD 0
#define HWY_DISABLE_PCLMUL_AES
#define HWY_DISABLE_F16C
#if (defined(__x86_64__) || defined(_M_X64)) && !defined(__clang_analyzer__)
#  ifndef JDTI_BUILT_SETS
#    define JDTI_BUILT_SETS HWY_AVX3 | HWY_AVX2 | HWY_SSE4
#  endif
#  define HWY_DISABLED_TARGETS (~(JDTI_BUILT_SETS | HWY_EMU128 | HWY_SCALAR))
#else
#  define HWY_COMPILE_ONLY_STATIC
#  if defined(__aarch64__)
// Pack holds a vector in a struct, which vectors of unknown size do not allow.
#    define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
// Every such processor has NEON. If Highway could choose at run time, it would compile for AES too, which some lack.
#    define TOOLCHAIN_MISS_SYS_AUXV_H
#  endif
#endif

// clang-format off
/** Initialises a Vectorised with the builds of jdti::core::HWY_NAMESPACE::function. */
#define JDTI_BUILDS(function) \
  { { &HWY_STATIC_DISPATCH(function), HWY_CHOOSE_SSE4(function), HWY_CHOOSE_AVX2(function), HWY_CHOOSE_AVX3(function) } }

/** Extended precision has no lanes, so its baseline build is enough. */
#define JDTI_EXTENDED_BUILD(function) { { &HWY_STATIC_DISPATCH(function<Extended>) } }

/** These define a Vectorised or an InEachPrecision that a header declares, from the function of the same name. */
#define JDTI_EXPORT(function) decltype(function) function JDTI_BUILDS(function)
#define JDTI_EXPORT_TEMPLATE(function) \
  decltype(function) function{ JDTI_BUILDS(function<float>), JDTI_BUILDS(function<double>), JDTI_EXTENDED_BUILD(function) }

/** For a function that only its own file calls. */
#define JDTI_DISPATCH(function) Vectorised<decltype(HWY_STATIC_DISPATCH(function))> JDTI_BUILDS(function)
// clang-format on

#endif
