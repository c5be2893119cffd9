#ifndef jdtiOrder_h
#define jdtiOrder_h

#include "jdtiAdvice.h"
#include "jdtiConventions.h"
#include "jdtiVolumeView.h"

#include <optional>
#include <string>

namespace jdti::core
{

/** Those that single voxels can tell apart. Only anatomy tells VTK's from the diagonal one. */
constexpr std::array<Order, 3> AllOrders{ Order::Upper, Order::Lower, Order::Diagonal };

/** Where xx xy xz yy yz zz lie among six stored components; for SelectComponents. */
std::vector<int>
ComponentPlaces(Order order);

/** How many foreground voxels of a sample are positive definite in each order. */
struct OrderEvidence
{
  std::int64_t                voxels = 0;
  std::array<std::int64_t, 3> positiveDefinite{};
  /** Blocks of tissue in each order, where the voxels leave it open. */
  std::array<std::int64_t, 3> tissue{};
  /** Of whole matrices, which read the same in every order. */
  std::int64_t asymmetric = 0;
  /** Those of them whose rows are of unit length. */
  std::int64_t rotations = 0;

  /** Six components as they are stored. Background is left out. */
  void
  Add(const std::array<double, 6> & stored);

  /** Adds about `wanted` voxels of a view, or all where it has fewer. */
  void
  Add(const ConstVolumeView & stored, Index wanted);

  double
  Fraction(Order order) const;

  /** The order with over half of the voxels and three times as many as the next; or else that with five times as
   * much tissue as the next. A margin above 1 asks for so many times more voxels. */
  std::optional<Order>
  Winner(double margin = 1) const;

  /** "upper 98.9%, lower 0.1%, diagonal 0.0% of 5120 voxels" */
  std::string
  Describe() const;
};

/** How an order or a frame is known. */
enum class Basis
{
  Given,
  Stated,
  Detected,
  Assumed
};

template <>
struct Names<Basis>
{
  static constexpr std::pair<Basis, const char *> table[] = { { Basis::Given, "given" },
                                                              { Basis::Stated, "stated" },
                                                              { Basis::Detected, "detected" },
                                                              { Basis::Assumed, "assumed" } };
};

/** What is said of the order before the values are seen. */
struct OrderClaims
{
  /** By the user. */
  std::optional<Order> given;
  /** By the header. */
  std::optional<Order> stated;
  /** The custom of such files. */
  std::optional<Order> usual;
  bool                 wholeMatrices = false;
};

struct OrderVerdict
{
  Order order = Order::Upper;
  Basis basis = Basis::Assumed;
  /** Why the order must not be relied on, if it must not. */
  std::optional<Advice> objection = std::nullopt;
};

OrderVerdict
DecideOrder(const OrderClaims & claims, const OrderEvidence & evidence);

} // namespace jdti::core

#endif
