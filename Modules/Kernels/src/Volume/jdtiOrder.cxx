#include "jdtiOrder.h"

#include <cmath>
#include <numeric>
#include <stdexcept>

namespace jdti::core
{
namespace
{

using Six = std::array<double, 6>;

constexpr int Places[3][6] = { { 0, 1, 2, 3, 4, 5 }, { 0, 1, 3, 2, 4, 5 }, { 0, 3, 4, 1, 5, 2 } };

void
AddVoxel(const std::array<double, 9> & m, bool matrix, OrderEvidence & evidence)
{
  if (m == decltype(m){} || !std::all_of(m.begin(), m.end(), [](double value) { return std::isfinite(value); }))
  {
    return;
  }
  ++evidence.voxels;
  const Six stored = matrix ? Six{ m[0], m[1], m[2], m[4], m[5], m[8] } : Six{ m[0], m[1], m[2], m[3], m[4], m[5] };
  for (int order = 0; order < 3; ++order)
  {
    Six tensor{};
    std::transform(Places[order], Places[order] + 6, tensor.begin(), [&](int place) { return stored[place]; });
    evidence.positiveDefinite[order] += IsPositiveDefinite(tensor) ? 1 : 0;
  }
  const double gap = std::abs(m[1] - m[3]) + std::abs(m[2] - m[6]) + std::abs(m[5] - m[7]);
  evidence.asymmetric += matrix && gap > 1e-3 * (std::abs(m[0]) + std::abs(m[4]) + std::abs(m[8])) ? 1 : 0;
}

} // namespace

bool
IsPositiveDefinite(Six tensor)
{
  const double scale = 1 / (tensor[0] + tensor[3] + tensor[5]);
  for (double & value : tensor)
  {
    value *= scale;
  }
  const auto [xx, xy, xz, yy, yz, zz] = tensor;
  const double minor = xx * yy - xy * xy;
  return scale > 0 && xx > 0 && minor > 0 && zz * minor - xx * yz * yz + 2 * xy * xz * yz - yy * xz * xz > 0;
}

std::vector<int>
ComponentPlaces(Order order)
{
  const int * places = Places[static_cast<int>(order)];
  return { places, places + 6 };
}

void
OrderEvidence::Add(const ConstVolumeView & stored, Index wanted)
{
  const int components = stored.Components();
  if ((components != 6 && components != 9) || stored.type == ScalarType::UInt8)
  {
    throw std::invalid_argument("only six or nine real components have an order");
  }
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
    const Index3          index{ stored.box[0].begin + i % size[0],
                        stored.box[1].begin + i / size[0] % size[1],
                        stored.box[2].begin + i / size[0] / size[1] };
    std::array<double, 9> voxel{};
    for (int c = 0; c < components; ++c)
    {
      const Index offset = stored.componentOffset[c];
      voxel[c] =
        stored.type == ScalarType::Float32 ? stored.At<float>(index)[offset] : stored.At<double>(index)[offset];
    }
    AddVoxel(voxel, components == 9, *this);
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
  return best > 0.5 && best >= 3 * Fraction(ranked[1]) ? std::optional(ranked[0]) : std::nullopt;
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
  return text + " of " + std::to_string(voxels) + (voxels == 1 ? " voxel" : " voxels");
}

OrderEvidence
SampleOrders(Span slices, const std::function<ConstVolumeView(Span)> & read, bool thorough)
{
  const auto sample = [&](Index count, Index voxelsPerSlice) {
    OrderEvidence evidence;
    for (Index k = 0; k < count; ++k)
    {
      const Index z = slices.begin + (2 * k + 1) * slices.Size() / (2 * count);
      evidence.Add(read({ z, z + 1 }), voxelsPerSlice);
    }
    return evidence;
  };
  constexpr Index enough = 500;
  constexpr Index perSlice = 1024;

  OrderEvidence evidence = sample(std::min<Index>(slices.Size(), 7), perSlice);
  if (thorough && (evidence.voxels < enough || !evidence.Winner(1.1)))
  {
    evidence = sample(slices.Size(), 4 * perSlice);
  }
  if (thorough && evidence.voxels < enough)
  {
    evidence = sample(slices.Size(), PTRDIFF_MAX);
  }
  return evidence;
}

OrderEvidence
SampleOrders(const ConstVolumeView & stored)
{
  return SampleOrders(stored.box[2], [&](Span slices) { return SlabOf(stored, slices); });
}

OrderVerdict
DecideOrder(const OrderClaims & claims, const OrderEvidence & evidence)
{
  if (claims.wholeMatrices)
  {
    OrderVerdict verdict{ Order::Upper,
                          claims.stated ? Basis::Stated : (claims.given ? Basis::Given : Basis::Detected) };
    if (verdict.basis == Basis::Detected && 2 * evidence.asymmetric > evidence.voxels)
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
    if (winner && winner != claims.stated && evidence.voxels >= 100)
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
    verdict.objection = { "order",
                          "cannot tell the order of the components" + shown(),
                          "if they are tensors, give {order upper}, lower or diagonal" };
  }
  return verdict;
}

} // namespace jdti::core
