#include "jdtiLayout.h"

namespace jdti::core
{
namespace
{

// NIfTI's intent codes.
constexpr int SymmetricMatrix = 1005;
constexpr int Displacement = 1006;

/** The standard has the intent only on the fifth axis. On the fourth it says nothing sure of the order. */
std::optional<Order>
StandardOrder(const Layout & layout)
{
  const bool stated = layout.components == 6 && layout.intent == SymmetricMatrix && layout.onFifthAxis;
  return stated ? std::optional(Order::Lower) : std::nullopt;
}

Frame
CustomaryFrame(const Layout & layout, Order order)
{
  if (layout.components == 3)
  {
    // ITK's displacement fields are in LPS, and NIfTI's own in RAS.
    if (!layout.nifti || (layout.onFifthAxis && layout.intent != Displacement))
    {
      return Frame::LPS;
    }
    return layout.FromMRtrix() || layout.intent == Displacement ? Frame::RAS : Frame::FSL;
  }
  if (!layout.nifti || layout.components != 6)
  {
    return Frame::Voxel;
  }
  if (order == Order::Diagonal)
  {
    return Frame::RAS;
  }
  return order == Order::Upper && !layout.onFifthAxis ? Frame::FSL : Frame::Voxel;
}

} // namespace

std::string
LayoutMark::Text() const
{
  return "jdti " + (order == Order::Diagonal ? "diag" : NameOf(order)) + " " + NameOf(frame).substr(0, 3);
}

std::optional<LayoutMark>
LayoutMark::FromText(std::string_view text)
{
  for (const auto & order : Names<Order>::table)
  {
    for (const auto & frame : Names<Frame>::table)
    {
      if (const LayoutMark mark{ order.first, frame.first }; mark.Text() == text)
      {
        return mark;
      }
    }
  }
  return std::nullopt;
}

bool
Layout::FromMRtrix() const
{
  return description.rfind("MRtrix version", 0) == 0;
}

OrderClaims
Layout::Claims() const
{
  OrderClaims claims;
  claims.wholeMatrices = components == 9;
  claims.stated = mark ? std::optional(mark->order) : StandardOrder(*this);
  if (components > 6 || !nifti)
  {
    claims.usual = Order::Upper;
  }
  else if (FromMRtrix())
  {
    claims.usual = Order::Diagonal;
  }
  return claims;
}

std::pair<Frame, Basis>
Layout::FrameFor(Order order) const
{
  if (mark && mark->order == order)
  {
    return { mark->frame, Basis::Stated };
  }
  return { CustomaryFrame(*this, order), Basis::Assumed };
}

std::optional<LayoutMark>
Layout::MarkFor(Order order, Frame frame, const OrderEvidence & values) const
{
  // The margin allows for a reader's sample being another. Release 1.0 tries only the upper order on 8 components.
  const bool detectable = values.Winner(1.1) == order && (components == 6 || order == Order::Upper);
  const bool orderClear =
    components == 3 || components == 9 || (StandardOrder(*this) ? order == Order::Lower : detectable);
  return orderClear && frame == CustomaryFrame(*this, order) ? std::nullopt : std::optional(LayoutMark{ order, frame });
}

} // namespace jdti::core
