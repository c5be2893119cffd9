#include "jdtiInstructionSet.h"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

namespace jdti::core
{
namespace
{

InstructionSet
LimitFromEnvironment()
{
  const char * name = std::getenv("JDTI_SIMD");
  if (name == nullptr || *name == '\0')
  {
    return InstructionSet::AVX512;
  }
  for (const auto set :
       { InstructionSet::Baseline, InstructionSet::SSE4, InstructionSet::AVX2, InstructionSet::AVX512 })
  {
    if (NameOf(set) == name)
    {
      return set;
    }
  }
  throw std::invalid_argument(std::string("JDTI_SIMD is '") + name +
                              "'; unset it, or give baseline, sse4, avx2 or avx512");
}

InstructionSet &
Active()
{
  static InstructionSet active = std::min(BestInstructionSet(), LimitFromEnvironment());
  return active;
}

} // namespace

InstructionSet
BestInstructionSet()
{
#if defined(__x86_64__) && defined(__GNUC__)
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("sse4.2"))
  {
    return InstructionSet::Baseline;
  }
  if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2")))
  {
    return InstructionSet::SSE4;
  }
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512cd");
  return avx512 ? InstructionSet::AVX512 : InstructionSet::AVX2;
#else
  return InstructionSet::Baseline;
#endif
}

InstructionSet
ActiveInstructionSet()
{
  return Active();
}

void
LimitInstructionSet(InstructionSet highest)
{
  Active() = std::min(BestInstructionSet(), highest);
}

std::string
NameOf(InstructionSet set)
{
  constexpr const char * names[] = { "baseline", "sse4", "avx2", "avx512" };
  return names[static_cast<int>(set)];
}

} // namespace jdti::core
