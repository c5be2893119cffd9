#ifndef jdtiOrder_h
#define jdtiOrder_h

#include "jdtiConventions.h"
#include "jdtiVolumeView.h"

#include <functional>
#include <optional>
#include <string>

namespace jdti::core
{

constexpr std::array<Order, 3> AllOrders{ Order::Upper, Order::Lower, Order::Diagonal };

/** upper, lower or diagonal. */
std::string
NameOf(Order order);

/** Where xx xy xz yy yz zz lie among six stored components; for SelectComponents. */
std::vector<int>
ComponentPlaces(Order order);

/** By the leading minors of xx xy xz yy yz zz, at any scale. */
bool
IsPositiveDefinite(std::array<double, 6> tensor);

/** How many foreground voxels of a sample are positive definite in each order. */
struct OrderEvidence
{
  std::int64_t                voxels = 0;
  std::array<std::int64_t, 3> positiveDefinite{};

  /** Adds about `wanted` voxels of a view of six components as they are stored, or all where it has fewer. */
  void
  Add(const ConstVolumeView & stored, Index wanted);

  double
  Fraction(Order order) const;

  /** The order with over half of the voxels and three times as many as the next, if there is one. A margin above 1
   * asks for so many times more. */
  std::optional<Order>
  Winner(double margin = 1) const;

  /** "upper 98.9%, lower 0.1%, diagonal 0.0% of 5120 voxels" */
  std::string
  Describe() const;
};

/** Evidence from a fixed sample of a few slices, which `read` gives with six components as they are stored. Where
 * `thorough`, and that sample is thin or close, it takes in every slice. */
OrderEvidence
SampleOrders(Span slices, const std::function<ConstVolumeView(Span)> & read, bool thorough = true);

/** The same, for a volume in memory. */
OrderEvidence
SampleOrders(const ConstVolumeView & stored);

} // namespace jdti::core

#endif
