#ifndef jdtiVectorised_h
#define jdtiVectorised_h

#include "Simd/jdtiExtended.h"
#include "jdtiInstructionSet.h"

namespace jdti::core
{

template <typename TSignature>
struct Vectorised;

/** A function that is built for each instruction set. jdtiDispatch.h has the macros that define one. */
template <typename TResult, typename... TArguments>
struct Vectorised<TResult(TArguments...)>
{
  /** In the order of InstructionSet. The baseline stands in for any that is null. */
  TResult (*builds[4])(TArguments...);

  TResult
  operator()(TArguments... arguments) const
  {
    const auto chosen = builds[static_cast<int>(ActiveInstructionSet())];
    return (chosen != nullptr ? chosen : builds[0])(arguments...);
  }
};

/** The same for a template on the precision. */
template <template <typename> typename TSignature>
struct InEachPrecision
  : Vectorised<TSignature<float>>
  , Vectorised<TSignature<double>>
  , Vectorised<TSignature<Extended>>
{
  using Vectorised<TSignature<float>>::   operator();
  using Vectorised<TSignature<double>>::  operator();
  using Vectorised<TSignature<Extended>>::operator();
};

} // namespace jdti::core

#endif
