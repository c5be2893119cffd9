#ifndef jdtiLayout_h
#define jdtiLayout_h

#include "jdtiOrder.h"

#include <string_view>

namespace jdti::core
{

/** What we write into a header whose order or frame would otherwise be mistaken. */
struct LayoutMark
{
  Order order = Order::Upper;
  Frame frame = Frame::Voxel;

  /** "jdti upper ras"; at most 15 characters. */
  std::string
  Text() const;

  static std::optional<LayoutMark>
  FromText(std::string_view text);
};

/** The signs in a header of how its components are meant, and what follows from them. */
struct Layout
{
  /** 3 for vectors. */
  int                       components = 6;
  std::optional<LayoutMark> mark;

  bool nifti = false;
  // Of NIfTI.
  bool        onFifthAxis = false;
  int         intent = 0;
  std::string description;

  bool
  FromMRtrix() const;

  OrderClaims
  Claims() const;

  /** The frame that the mark states, or else the custom of the programs that write such files. */
  std::pair<Frame, Basis>
  FrameFor(Order order) const;

  /** The mark that a NIfTI header with these signs needs for such values; nothing where a reader would find both. */
  std::optional<LayoutMark>
  MarkFor(Order order, Frame frame, const OrderEvidence & values) const;
};

} // namespace jdti::core

#endif
