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

/** For the name of a program or of its frame, given as an order: "FSL uses the order 'upper'". Empty for any other. */
std::string
OrderOfProgram(const std::string & name);

/** The signs in a header of how its components are meant, and what follows from them. */
struct Layout
{
  /** 3 for vectors. */
  int                       components = 6;
  std::optional<LayoutMark> mark;

  /** Or MRtrix's own format, whose files mean what their NIfTI twins do. */
  bool nifti = false;
  // Of NIfTI.
  bool        onFifthAxis = false;
  int         intent = 0;
  std::string description;
  /** An extension of the header labels the components as 3dDWItoDT does. */
  bool labelledByAFNI = false;
  /** The file's name ends as those of TORTOISE do. */
  bool namedByTORTOISE = false;
  /** Set by SettleDiagonalOrder(). */
  bool fromTORTOISE = false;

  /** Notes the signs in a file's name, and in an extension of its header. */
  void
  SeeName(std::string_view path);
  void
  SeeExtension(int code, std::string_view contents);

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
