// The positive definite X with X B X = A, that is A # B^-1, with no eigenvectors and no branch.
// Included once for each instruction set.
//
// Let the square root of A B have the invariants i1, i2 and i3. By Cayley-Hamilton,
//   X = A / i1 + (i2 - i3 / i1) (i1 B + i3 A^-1)^-1,
// a sum of positive definite terms, in which nothing cancels. The invariants are scaled to tr(A B) = 1.
#if defined(jdtiRiccati_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiRiccati_inl_h
#    undef jdtiRiccati_inl_h
#  else
#    define jdtiRiccati_inl_h
#  endif

#  include "Simd/jdtiSymmetric-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** tr(A B), and the second and third invariants of A B / tr(A B). */
template <typename T>
struct ProductInvariants
{
  Pack<T> trace, second, third;
};

template <typename T>
HWY_INLINE ProductInvariants<T>
InvariantsOfProduct(const Symmetric<T> & a, const Symmetric<T> & b, const Inversion<T> & ofA, const Inversion<T> & ofB)
{
  const Pack<T> trace = Dot(a, b);
  const Pack<T> scale = Pack<T>(1) / trace;
  const Pack<T> third = (ofA.pivots.x * ofB.pivots.x * scale) * (ofA.pivots.y * ofB.pivots.y * scale) *
                        (ofA.pivots.z * ofB.pivots.z * scale);
  return { trace, third * (Dot(ofA.inverse, ofB.inverse) * trace), third };
}

/** X = ofA A + ofInverse (B + inside A^-1)^-1 */
template <typename T>
struct RiccatiCoefficients
{
  Pack<T> ofA, ofInverse, inside;
};

template <typename T>
HWY_INLINE RiccatiCoefficients<T>
           CoefficientsFrom(const ProductInvariants<T> & product)
{
  // i1^2 = 1 + 2 i2 and i2^2 = I2 + 2 i1 i3. One pass through the two, from a line in I2, puts i1 within 0.7%; Newton's
  // steps then give 3e-5, 3e-10 and 2e-19, for any spectrum.
  constexpr int steps = sizeof(T) == sizeof(float) ? 2 : 3;
  const Pack<T> one(1);
  const Pack<T> two(2);
  const Pack<T> i3 = Sqrt(product.third);
  const Pack<T> twiceI3 = i3 + i3;
  Pack<T>       i2 = Sqrt(MulAdd(MulAdd(product.second, Pack<T>(T(1.836)), Pack<T>(T(1.12))), twiceI3, product.second));
  Pack<T>       i1 = Sqrt(MulAdd(i2, two, one));
  for (int step = 0; step < steps; ++step)
  {
    i2 = Sqrt(MulAdd(i1, twiceI3, product.second));
    const Pack<T> change = NegMulAdd(i1, i1, MulAdd(i2, two, one)) / MulAdd(i1 + i1, i2, -twiceI3);
    i1 = MulAdd(change, i2, i1);
    i2 = MulAdd(change, i3, i2);
  }
  const Pack<T> overI1 = one / i1;
  const Pack<T> root = Sqrt(product.trace);
  const Pack<T> ratio = i3 * overI1;
  return { overI1 / root, (i2 - ratio) * overI1 * root, ratio * product.trace };
}

template <typename T>
HWY_INLINE Symmetric<T>
           Combine(const RiccatiCoefficients<T> & c,
                   const Symmetric<T> &           a,
                   const Symmetric<T> &           b,
                   const Symmetric<T> &           inverseOfA)
{
  return MulAdd(Invert(MulAdd(inverseOfA, c.inside, b)).inverse, c.ofInverse, a * c.ofA);
}

/** The relative error is about the unit roundoff times the larger condition number of A and B. */
template <typename T>
HWY_INLINE Symmetric<T>
           SolveRiccati(const Symmetric<T> & a, const Symmetric<T> & b)
{
  const Inversion<T> ofA = Invert(a);
  return Combine(CoefficientsFrom(InvariantsOfProduct(a, b, ofA, Invert(b))), a, b, ofA.inverse);
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
