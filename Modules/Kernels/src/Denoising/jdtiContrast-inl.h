// Divergences between nearby tensors, for finding noise and edges. Included once for each instruction set.
#if defined(jdtiContrast_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiContrast_inl_h
#    undef jdtiContrast_inl_h
#  else
#    define jdtiContrast_inl_h
#  endif

#  include "Simd/jdtiSymmetric-inl.h"

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{

/** A tensor ready for divergences: itself, and its inverse with the diagonal halved, which is how the sum takes it. */
template <typename T>
struct Comparable
{
  Symmetric<T> tensor, dual;

  /** Noise does not shrink with an eigenvalue, so all are shifted up. A little of the trace keeps float in range. */
  static HWY_INLINE Comparable
  From(const Symmetric<T> & semidefinite, T shift)
  {
    const Symmetric<T> tensor = PlusIdentity(semidefinite, Trace(semidefinite) * T(0.005) + shift);
    const Symmetric<T> inverse = Invert(tensor).inverse;
    const Pack<T>      half(T(0.5));
    return { tensor, { inverse.xx * half, inverse.xy, inverse.xz, inverse.yy * half, inverse.yz, inverse.zz * half } };
  }

  static HWY_INLINE Comparable
  Load(Row<T> row, Index i)
  {
    return { Symmetric<T>::Load(row, i), Symmetric<T>::Load(row.FromChannel(6), i) };
  }

  HWY_INLINE void
  Store(Row<T> row, Index i) const
  {
    tensor.Store(row, i);
    dual.Store(row.FromChannel(6), i);
  }
};

/** tr((D - E)(E^-1 - D^-1)) / 2, in which nothing cancels as D nears E. Rounding may leave it just under zero. */
template <typename T>
HWY_INLINE Pack<T>
           Divergence(const Comparable<T> & d, const Comparable<T> & e)
{
  const Symmetric<T> &a = d.tensor, &b = e.tensor, &p = e.dual, &q = d.dual;
  return Dot(Vector<T>{ a.xx - b.xx, a.xy - b.xy, a.xz - b.xz }, { p.xx - q.xx, p.xy - q.xy, p.xz - q.xz }) +
         Dot(Vector<T>{ a.yy - b.yy, a.yz - b.yz, a.zz - b.zz }, { p.yy - q.yy, p.yz - q.yz, p.zz - q.zz });
}

/** Bit a is set for each axis a along which an image has more than one voxel. */
inline unsigned
ExtendedAxes(const Index3 & size)
{
  return (size[0] > 1 ? 1U : 0U) | (size[1] > 1 ? 2U : 0U) | (size[2] > 1 ? 4U : 0U);
}

/** A block of two voxels along each of some axes, coloured as a chequerboard. */
template <typename T>
class Chequerboard
{
public:
  /** rowAt(y, z) gives a row that holds tensors in its first six channels, for offsets of 0 and 1. */
  template <typename TRowAt>
  Chequerboard(unsigned axes, TRowAt rowAt)
  {
    for (unsigned corner = 0; corner < 8; ++corner)
    {
      if ((corner & ~axes) == 0)
      {
        const Index x = corner & 1U, y = corner >> 1U & 1U, z = corner >> 2U;
        m_Corners[(x + y + z) % 2][m_Count++ / 2] = rowAt(y, z).FromVoxel(x);
      }
    }
  }

  HWY_INLINE T
  Voxels() const
  {
    return static_cast<T>(m_Count);
  }

  HWY_INLINE Pack<T>
             Sum(Index channel, Index i) const
  {
    Pack<T> sum(0);
    for (int k = 0; k < m_Count / 2; ++k)
    {
      sum = sum + Pack<T>::Load(m_Corners[0][k][channel] + i) + Pack<T>::Load(m_Corners[1][k][channel] + i);
    }
    return sum;
  }

  /** Under noise alone, this is the level squared times a chi-squared variable with 6 degrees of freedom. */
  HWY_INLINE Pack<T>
             Contrast(Index i, T shift) const
  {
    auto black = Symmetric<T>::Load(m_Corners[0][0], i);
    auto white = Symmetric<T>::Load(m_Corners[1][0], i);
    for (int k = 1; k < m_Count / 2; ++k)
    {
      black = black + Symmetric<T>::Load(m_Corners[0][k], i);
      white = white + Symmetric<T>::Load(m_Corners[1][k], i);
    }
    const T half = Voxels() / 2;
    return Abs(Divergence(Comparable<T>::From(black, shift * half), Comparable<T>::From(white, shift * half))) * half;
  }

private:
  Row<T> m_Corners[2][4];
  int    m_Count = 0;
};

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
