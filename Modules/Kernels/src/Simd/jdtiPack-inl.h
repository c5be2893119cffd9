// Numbers in SIMD lanes, with operators, so that a formula is written once for every precision and instruction set.
// Included once for each instruction set.
#if defined(jdtiPack_inl_h) == defined(HWY_TARGET_TOGGLE)
#  ifdef jdtiPack_inl_h
#    undef jdtiPack_inl_h
#  else
#    define jdtiPack_inl_h
#  endif

#  include "Simd/jdtiRows.h"

#  include <hwy/highway.h>

#  include <cmath>

HWY_BEFORE_NAMESPACE();
namespace jdti::core::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/** One truth value a lane. */
template <typename T>
struct Flags
{
  using Tag = hn::ScalableTag<T>;

  hn::Mask<Tag> mask;

  HWY_INLINE Flags
  operator&(Flags b) const
  {
    return { hn::And(mask, b.mask) };
  }
  HWY_INLINE Flags
  operator|(Flags b) const
  {
    return { hn::Or(mask, b.mask) };
  }
  HWY_INLINE Flags
  operator!() const
  {
    return { hn::Not(mask) };
  }
  HWY_INLINE bool
  Any() const
  {
    return !hn::AllFalse(Tag(), mask);
  }
  HWY_INLINE bool
  All() const
  {
    return hn::AllTrue(Tag(), mask);
  }

  /** Bit i is lane i. */
  HWY_INLINE unsigned
  Bits() const
  {
    std::uint8_t bytes[8] = {};
    hn::StoreMaskBits(Tag(), mask, bytes);
    return bytes[0] | static_cast<unsigned>(bytes[1]) << 8U;
  }
};

template <typename T>
struct Pack;

/** A scalar converts to a pack on the right of an operator only. Comparisons with NaN are false. */
template <typename T, typename TLanes>
struct PackOperators
{
  TLanes lanes;

  HWY_INLINE Pack<T>
             operator+(Pack<T> b) const
  {
    return lanes + b.lanes;
  }
  HWY_INLINE Pack<T>
             operator-(Pack<T> b) const
  {
    return lanes - b.lanes;
  }
  HWY_INLINE Pack<T>
             operator*(Pack<T> b) const
  {
    return lanes * b.lanes;
  }
  HWY_INLINE Pack<T>
             operator/(Pack<T> b) const
  {
    return lanes / b.lanes;
  }
  HWY_INLINE Flags<T>
             operator<(Pack<T> b) const
  {
    return { lanes < b.lanes };
  }
  HWY_INLINE Flags<T>
             operator>(Pack<T> b) const
  {
    return { lanes > b.lanes };
  }
  HWY_INLINE Flags<T>
             operator==(Pack<T> b) const
  {
    return { lanes == b.lanes };
  }
};

template <typename T>
struct Pack : PackOperators<T, hn::Vec<hn::ScalableTag<T>>>
{
  using Tag = hn::ScalableTag<T>;
  using Base = PackOperators<T, hn::Vec<Tag>>;
  static constexpr Index Lanes = hn::MaxLanes(Tag());

  Pack() = default;
  HWY_INLINE
  Pack(T value)
    : Base{ hn::Set(Tag(), value) }
  {}
  HWY_INLINE
  Pack(hn::Vec<Tag> vector)
    : Base{ vector }
  {}

  static HWY_INLINE Pack
  Load(const T * from)
  {
    return hn::LoadU(Tag(), from);
  }
  HWY_INLINE void
  Store(T * to) const
  {
    hn::StoreU(this->lanes, Tag(), to);
  }
};

template <typename T>
HWY_INLINE Pack<T>
           operator-(Pack<T> a)
{
  return hn::Neg(a.lanes);
}

/** a b + c */
template <typename T>
HWY_INLINE Pack<T>
           MulAdd(Pack<T> a, Pack<T> b, Pack<T> c)
{
  return hn::MulAdd(a.lanes, b.lanes, c.lanes);
}

/** c - a b */
template <typename T>
HWY_INLINE Pack<T>
           NegMulAdd(Pack<T> a, Pack<T> b, Pack<T> c)
{
  return hn::NegMulAdd(a.lanes, b.lanes, c.lanes);
}

template <typename T>
HWY_INLINE Pack<T>
           Sqrt(Pack<T> a)
{
  return hn::Sqrt(a.lanes);
}

template <typename T>
HWY_INLINE Pack<T>
           Abs(Pack<T> a)
{
  return hn::Abs(a.lanes);
}

/** With a NaN, Min and Max give either argument. */
template <typename T>
HWY_INLINE Pack<T>
           Min(Pack<T> a, Pack<T> b)
{
  return hn::Min(a.lanes, b.lanes);
}

template <typename T>
HWY_INLINE Pack<T>
           Max(Pack<T> a, Pack<T> b)
{
  return hn::Max(a.lanes, b.lanes);
}

template <typename T>
HWY_INLINE Pack<T>
           Select(Flags<T> where, Pack<T> yes, Pack<T> no)
{
  return hn::IfThenElse(where.mask, yes.lanes, no.lanes);
}

/** The value where the flag is set, and zero elsewhere. */
template <typename T>
HWY_INLINE Pack<T>
           Keep(Flags<T> where, Pack<T> value)
{
  return hn::IfThenElseZero(where.mask, value.lanes);
}

// Extended precision has one lane, and the same interface.

template <>
struct Flags<Extended>
{
  bool mask;

  Flags
  operator&(Flags b) const
  {
    return { mask && b.mask };
  }
  Flags
  operator|(Flags b) const
  {
    return { mask || b.mask };
  }
  Flags
  operator!() const
  {
    return { !mask };
  }
  bool
  Any() const
  {
    return mask;
  }
  bool
  All() const
  {
    return mask;
  }
  unsigned
  Bits() const
  {
    return mask ? 1 : 0;
  }
};

template <>
struct Pack<Extended> : PackOperators<Extended, Extended>
{
  static constexpr Index Lanes = 1;

  Pack() = default;
  template <typename TNumber, typename = std::enable_if_t<std::is_convertible_v<TNumber, Extended>>>
  Pack(TNumber value)
    : PackOperators{ static_cast<Extended>(value) }
  {}

  static Pack
  Load(const Extended * from)
  {
    return *from;
  }
  void
  Store(Extended * to) const
  {
    *to = lanes;
  }
};

using ExtendedPack = Pack<Extended>;

inline ExtendedPack
operator-(ExtendedPack a)
{
  return -a.lanes;
}

inline ExtendedPack
MulAdd(ExtendedPack a, ExtendedPack b, ExtendedPack c)
{
  return a * b + c;
}

inline ExtendedPack
NegMulAdd(ExtendedPack a, ExtendedPack b, ExtendedPack c)
{
  return c - a * b;
}

inline ExtendedPack
Sqrt(ExtendedPack a)
{
  using std::sqrt;
  return sqrt(a.lanes);
}

inline ExtendedPack
Abs(ExtendedPack a)
{
  using std::abs;
  return abs(a.lanes);
}

inline ExtendedPack
Min(ExtendedPack a, ExtendedPack b)
{
  return a.lanes < b.lanes ? a : b;
}

inline ExtendedPack
Max(ExtendedPack a, ExtendedPack b)
{
  return a.lanes > b.lanes ? a : b;
}

inline ExtendedPack
Select(Flags<Extended> where, ExtendedPack yes, ExtendedPack no)
{
  return where.mask ? yes : no;
}

inline ExtendedPack
Keep(Flags<Extended> where, ExtendedPack value)
{
  return where.mask ? value : ExtendedPack(0);
}

/** How many of the flagged voxels, of the pack that starts at voxel `first`, lie in the span. */
template <typename T>
HWY_INLINE std::int64_t
           CountWithin(Flags<T> flags, Index first, Span span)
{
  std::int64_t count = 0;
  for (unsigned lanes = flags.Bits(); lanes != 0; lanes &= lanes - 1)
  {
    count += span.Contains(first + static_cast<Index>(hwy::Num0BitsBelowLS1Bit_Nonzero32(lanes))) ? 1 : 0;
  }
  return count;
}

} // namespace jdti::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
