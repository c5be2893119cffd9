#include "Simd/jdtiDispatch.h"

#include <hwy/detect_targets.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <stdexcept>

#ifdef _MSC_VER
#  include <intrin.h>
#elif defined(__x86_64__)
#  include <cpuid.h>
#endif

namespace jdti::core
{
namespace
{

#if defined(__x86_64__) || defined(_M_X64)

/** EAX, EBX, ECX and EDX. */
std::array<unsigned, 4>
Cpuid(int leaf)
{
  std::array<unsigned, 4> r{};
#  ifdef _MSC_VER
  __cpuidex(reinterpret_cast<int *>(r.data()), leaf, 0);
#  else
  __cpuid_count(leaf, 0, r[0], r[1], r[2], r[3]);
#  endif
  return r;
}

/** The registers that the operating system saves for each thread. */
unsigned
SavedRegisters()
{
#  ifdef __GNUC__
  unsigned low = 0;
  __asm__ volatile("xgetbv" : "=a"(low) : "c"(0) : "edx");
  return low;
#  else
  return static_cast<unsigned>(_xgetbv(0));
#  endif
}

bool
HasBits(unsigned word, std::initializer_list<unsigned> bits)
{
  return std::all_of(bits.begin(), bits.end(), [=](unsigned bit) { return (word >> bit & 1U) != 0; });
}

InstructionSet
AskProcessor()
{
  const unsigned basic = Cpuid(1)[2];
  const unsigned newer = Cpuid(0)[0] >= 7 ? Cpuid(7)[1] : 0;
  // SSSE3, SSE4.1 and SSE4.2
  if (!HasBits(basic, { 9, 19, 20 }))
  {
    return InstructionSet::Baseline;
  }
  // FMA, OSXSAVE and AVX; BMI, AVX2 and BMI2; XMM and YMM
  if (!(HasBits(basic, { 12, 27, 28 }) && HasBits(newer, { 3, 5, 8 }) && HasBits(SavedRegisters(), { 1, 2 })))
  {
    return InstructionSet::SSE4;
  }
  // F, DQ, CD, BW and VL; the masks and ZMM
  return HasBits(newer, { 16, 17, 28, 30, 31 }) && HasBits(SavedRegisters(), { 5, 6, 7 }) ? InstructionSet::AVX512
                                                                                          : InstructionSet::AVX2;
}

#else

InstructionSet
AskProcessor()
{
  return InstructionSet::Baseline;
}

#endif

InstructionSet
LimitFromEnvironment()
{
  const char * name = std::getenv("JDTI_SIMD");
  if (name == nullptr || *name == '\0')
  {
    return InstructionSet::AVX512;
  }
  for (const auto & [set, known] : Names<InstructionSet>::table)
  {
    if (std::string(known) == name)
    {
      return set;
    }
  }
  throw std::invalid_argument(std::string("JDTI_SIMD is '") + name +
                              "'; unset it, or give baseline, sse4, avx2 or avx512");
}

/** The highest that is in this build, up to a limit. */
InstructionSet
Built(InstructionSet limit)
{
  constexpr bool built[] = {
    true, (HWY_TARGETS & HWY_SSE4) != 0, (HWY_TARGETS & HWY_AVX2) != 0, (HWY_TARGETS & HWY_AVX3) != 0
  };
  auto set = static_cast<int>(limit);
  while (!built[set])
  {
    --set;
  }
  return static_cast<InstructionSet>(set);
}

InstructionSet &
Active()
{
  static InstructionSet active = Built(std::min(BestInstructionSet(), LimitFromEnvironment()));
  return active;
}

} // namespace

InstructionSet
BestInstructionSet()
{
  static const InstructionSet best = Built(AskProcessor());
  return best;
}

InstructionSet
ActiveInstructionSet()
{
  return Active();
}

void
LimitInstructionSet(InstructionSet highest)
{
  Active() = Built(std::min(BestInstructionSet(), highest));
}

} // namespace jdti::core
