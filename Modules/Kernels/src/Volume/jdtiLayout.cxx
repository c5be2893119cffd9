#include "jdtiLayout.h"
#include "jdtiWords.h"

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
    return layout.fromTORTOISE ? Frame::Voxel : Frame::RAS;
  }
  if (order == Order::Lower && layout.labelledByAFNI && layout.intent != SymmetricMatrix)
  {
    return Frame::AFNI;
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

std::string
OrderOfProgram(const std::string & name)
{

  for (const auto & [program, order] : { std::pair{ "FSL", Order::Upper },
                                         { "ITK", Order::Upper },
                                         { "Slicer", Order::Upper },
                                         { "Teem", Order::Upper },
                                         { "Camino", Order::Upper },
                                         { "ANTs", Order::Lower },
                                         { "DIPY", Order::Lower },
                                         { "AFNI", Order::Lower },
                                         { "NIfTI", Order::Lower },
                                         { "MRtrix", Order::Diagonal },
                                         { "TORTOISE", Order::Diagonal } })
  {
    if (Lowercase(name).rfind(Lowercase(program), 0) == 0)
    {
      return std::string(program) + " uses the order '" + NameOf(order) + "'";
    }
  }
  return "";
}

void
Layout::SeeName(std::string_view path)
{
  for (const std::string_view ending : { "_DT.nii", "_DT.nii.gz" })
  {
    namedByTORTOISE |= path.size() >= ending.size() && path.substr(path.size() - ending.size()) == ending;
  }
}

void
Layout::SeeExtension(int code, std::string_view contents)
{
  constexpr int afni = 4;
  labelledByAFNI |= code == afni && contents.find("Dxx~Dxy~Dyy~Dxz~Dyz~Dzz") != std::string_view::npos;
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
  else if (labelledByAFNI)
  {
    claims.usual = Order::Lower;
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
  const bool frameClear = frame == CustomaryFrame(*this, order) && !(order == Order::Diagonal && namedByTORTOISE);
  return orderClear && frameClear ? std::nullopt : std::optional(LayoutMark{ order, frame });
}

} // namespace jdti::core
