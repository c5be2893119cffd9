#ifndef jdtiInstructionSet_h
#define jdtiInstructionSet_h

#include "jdtiNames.h"

namespace jdti::core
{

/** The builds of the kernels, slowest first. Baseline is scalar on x86, and NEON on 64-bit Arm. */
enum class InstructionSet
{
  Baseline,
  SSE4,
  AVX2,
  AVX512
};

template <>
struct Names<InstructionSet>
{
  static constexpr std::pair<InstructionSet, const char *> table[] = { { InstructionSet::Baseline, "baseline" },
                                                                       { InstructionSet::SSE4, "sse4" },
                                                                       { InstructionSet::AVX2, "avx2" },
                                                                       { InstructionSet::AVX512, "avx512" } };
};

/** The best in this build that this processor runs. */
InstructionSet
BestInstructionSet();

/** The best, or a lower one named by the environment variable JDTI_SIMD or by LimitInstructionSet(). */
InstructionSet
ActiveInstructionSet();

/** For tests and benchmarks; not to be called while a kernel runs. */
void
LimitInstructionSet(InstructionSet highest);

} // namespace jdti::core

#endif
