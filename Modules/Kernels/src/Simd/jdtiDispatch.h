#ifndef jdtiDispatch_h
#define jdtiDispatch_h

// A vectorised source file includes this, defines HWY_TARGET_INCLUDE as its own name, and includes
// <hwy/foreach_target.h>, which compiles it once for each instruction set.
//
// We choose among those builds ourselves, and so need only Highway's headers. Its shared library calibrates a timer
// whenever a program starts, and would have to travel with the Python wheel.

#include "Simd/jdtiExtended.h"
#include "jdtiInstructionSet.h"

#include <type_traits>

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

namespace jdti::core
{

template <typename TFunction>
TFunction *
ChooseBuild(TFunction * baseline, decltype(baseline) sse4, decltype(baseline) avx2, decltype(baseline) avx512)
{
  TFunction * const builds[] = { baseline, sse4, avx2, avx512 };
  TFunction * const chosen = builds[static_cast<int>(ActiveInstructionSet())];
  return chosen != nullptr ? chosen : baseline;
}

} // namespace jdti::core

/** The build of jdti::core::HWY_NAMESPACE::function for the active instruction set. */
#define JDTI_DISPATCH(function)                                                                                        \
  ChooseBuild(                                                                                                         \
    &HWY_STATIC_DISPATCH(function), HWY_CHOOSE_SSE4(function), HWY_CHOOSE_AVX2(function), HWY_CHOOSE_AVX3(function))

/** The same in a template on the precision T. Extended precision has no lanes, so its baseline build is enough. */
#define JDTI_DISPATCH_FOR(T, function)                                                                                 \
  [] {                                                                                                                 \
    if constexpr (std::is_same_v<T, Extended>)                                                                         \
    {                                                                                                                  \
      return &HWY_STATIC_DISPATCH(function);                                                                           \
    }                                                                                                                  \
    else                                                                                                               \
    {                                                                                                                  \
      return JDTI_DISPATCH(function);                                                                                  \
    }                                                                                                                  \
  }()

#endif
