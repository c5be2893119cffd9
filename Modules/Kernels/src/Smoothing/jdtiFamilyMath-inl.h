// What the families of jdtiFamilies.h need of packs. Included once for each instruction set.
#if defined(jdtiFamilyMath_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiFamilyMath_inl_h
#    undef jdtiFamilyMath_inl_h
#  else
#    define jdtiFamilyMath_inl_h
#  endif

#  include "Simd/jdtiSpectrum-inl.h"

#  include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace
{

/** For a positive argument. */
HWY_INLINE Pack<double>
           Log(Pack<double> x)
{
  return hn::Log(Pack<double>::Tag(), x.lanes);
}

/** For an argument that is not negative. */
HWY_INLINE Pack<double>
           Log1p(Pack<double> x)
{
  return hn::Log1p(Pack<double>::Tag(), x.lanes);
}

HWY_INLINE Pack<Extended>
           Log1p(Pack<Extended> x)
{
  using std::log1p;
  return log1p(x.lanes);
}

/** For an argument up to 706. */
HWY_INLINE Pack<double>
           Exp(Pack<double> x)
{
  return hn::Exp(Pack<double>::Tag(), x.lanes);
}

/** Decompose() as one copy, not one for each call: the compiler's time grows steeply with the size of a function. */
template <typename T>
HWY_NOINLINE Spectrum<T>
             SpectrumOf(const Symmetric<T> & matrix)
{
  return Decompose(matrix);
}

} // namespace
} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
