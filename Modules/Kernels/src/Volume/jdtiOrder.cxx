#include "jdtiOrder.h"
#include "jdtiTensor.h"
#include "jdtiWords.h"

#include <cmath>
#include <numeric>

namespace jdti::core
{
namespace
{

constexpr int Places[4][6] = { { 0, 1, 2, 3, 4, 5 }, { 0, 1, 3, 2, 4, 5 }, { 0, 3, 4, 1, 5, 2 }, { 0, 3, 5, 1, 4, 2 } };

} // namespace

std::vector<int>
ComponentPlaces(Order order)
{
  const int * places = Places[static_cast<int>(order)];
  return { places, places + 6 };
}

void
OrderEvidence::Add(const Six & stored)
{
  if (stored == Six{} || !std::all_of(stored.begin(), stored.end(), [](double value) { return std::isfinite(value); }))
  {
    return;
  }
  ++voxels;
  for (int order = 0; order < 3; ++order)
  {
    Six tensor{};
    std::transform(Places[order], Places[order] + 6, tensor.begin(), [&](int place) { return stored[place]; });
    positiveDefinite[order] += IsPositiveDefinite(tensor) ? 1 : 0;
  }
}

void
OrderEvidence::Add(const ConstVolumeView & stored, Index wanted)
{
  CheckView(stored, 6, stored.box, "a volume that has an order");
  const Index3 size = SizeOf(stored.box);
  const Index  count = VoxelCount(stored.box);
  Index        step = std::max<Index>(count / wanted, 1);
  // A step that shared a factor with the row would visit only some columns.
  while (count > 0 && std::gcd(step, size[0] * size[1]) != 1)
  {
    ++step;
  }
  for (Index i = 0; i < count; i += step)
  {
    const Index3 index{ stored.box[0].begin + i % size[0],
                        stored.box[1].begin + i / size[0] % size[1],
                        stored.box[2].begin + i / size[0] / size[1] };
    Add(SixAt(stored, index));
  }
}

double
OrderEvidence::Fraction(Order order) const
{
  return voxels == 0 ? 0 : static_cast<double>(positiveDefinite[static_cast<int>(order)]) / static_cast<double>(voxels);
}

std::optional<Order>
OrderEvidence::Winner(double margin) const
{
  std::array<Order, 3> ranked = AllOrders;
  std::sort(ranked.begin(), ranked.end(), [this](Order a, Order b) { return Fraction(a) > Fraction(b); });
  const double best = Fraction(ranked[0]) / margin;
  if ((best > 0.5 && best >= 3 * Fraction(ranked[1])) || (best > 0.98 && Fraction(ranked[1]) < 0.7 && voxels >= 100))
  {
    return ranked[0];
  }
  // Air is positive definite in no order, and muscle in two.
  const auto blocks = [this](Order order) { return tissue[static_cast<int>(order)]; };
  std::sort(ranked.begin(), ranked.end(), [&](Order a, Order b) { return blocks(a) > blocks(b); });
  return blocks(ranked[0]) >= std::max<std::int64_t>(5 * blocks(ranked[1]), 16) ? std::optional(ranked[0])
                                                                                : std::nullopt;
}

std::string
OrderEvidence::Describe() const
{
  std::string text;
  for (const Order order : AllOrders)
  {
    const long permille = std::lround(1000 * Fraction(order));
    text += (text.empty() ? "" : ", ") + NameOf(order) + " " + std::to_string(permille / 10) + "." +
            std::to_string(permille % 10) + "%";
  }
  text += " of " + std::to_string(voxels) + (voxels == 1 ? " voxel" : " voxels");
  return tissue == decltype(tissue){} ? text : text + ", with " + Joined(tissue, ", ") + " solid blocks";
}

OrderVerdict
DecideOrder(const OrderClaims & claims, const OrderEvidence & evidence)
{
  if (claims.wholeMatrices)
  {
    OrderVerdict verdict{ Order::Upper,
                          claims.stated ? Basis::Stated : (claims.given ? Basis::Given : Basis::Detected) };
    if (10 * evidence.rotations > evidence.voxels)
    {
      verdict.objection = { "order",
                            "holds eigenvectors or rotations, and not tensors",
                            "give the tensors, such as the quadratic_form of DIPY's fit" };
    }
    else if (verdict.basis == Basis::Detected && 2 * evidence.asymmetric > evidence.voxels)
    {
      verdict.objection = { "order",
                            "has 9 values a voxel that are not symmetric matrices",
                            "if they are tensors, give {order upper}" };
    }
    return verdict;
  }
  if (claims.given)
  {
    return { *claims.given, Basis::Given };
  }
  const std::optional<Order> winner = evidence.Winner();
  const auto                 shown = [&] { return " (positive definite: " + evidence.Describe() + ")"; };
  if (claims.stated)
  {
    OrderVerdict verdict{ *claims.stated, Basis::Stated };
    // Headers get copied on to data in another order. A few voxels, though, can suit a wrong order by chance.
    if (winner && winner != (claims.stated == Order::VTK ? Order::Diagonal : *claims.stated) && evidence.voxels >= 100)
    {
      verdict.objection = { "order",
                            "its header says " + NameOf(verdict.order) + " order, but its values say " +
                              NameOf(*winner) + shown(),
                            "give {order} to settle it" };
    }
    return verdict;
  }
  if (winner)
  {
    return { *winner, Basis::Detected };
  }
  OrderVerdict verdict{ claims.usual.value_or(Order::Upper), Basis::Assumed };
  // Nothing but background reads the same in every order.
  if (evidence.voxels > 0 && !(claims.usual && evidence.Fraction(*claims.usual) > 0.5))
  {
    verdict.order = *std::max_element(AllOrders.begin(), AllOrders.end(), [&](Order a, Order b) {
      return evidence.Fraction(a) < evidence.Fraction(b);
    });
    verdict.objection = { "order",
                          "cannot tell the order of the components" + shown(),
                          "if they are tensors, give {order upper}, lower or diagonal" };
  }
  return verdict;
}

} // namespace jdti::core
