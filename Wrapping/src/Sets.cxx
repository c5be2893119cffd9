// Centres and divergences of sets. The first axis of each array runs over the members.
#include "Bindings.h"
#include "jdtiCategorical.h"
#include "jdtiMatrixCentroid.h"
#include "jdtiNeighborhoodCenters.h"
#include "jdtiNormal.h"

namespace jdti::python
{
namespace
{

using Vectors = nb::ndarray<const double, nb::ndim<2>, nb::device::cpu>;
using Matrices = nb::ndarray<const double, nb::ndim<3>, nb::device::cpu>;
using Normals = std::pair<Vectors, Matrices>;
using Numbers = std::vector<double>;
/** The centre, and the tolerance and the rounds at which to stop. */
using Method = std::tuple<std::string, std::optional<double>, std::optional<unsigned>>;

Eigen::VectorXd
VectorAt(const Vectors & set, std::size_t member)
{
  return Eigen::VectorXd::NullaryExpr(set.shape(1), [&](Eigen::Index i) { return set(member, i); });
}

Categorical
MemberAt(const Vectors & set, std::size_t member)
{
  return { VectorAt(set, member) };
}

Eigen::MatrixXd
MemberAt(const Matrices & set, std::size_t member)
{
  return Eigen::MatrixXd::NullaryExpr(
    set.shape(1), set.shape(2), [&](Eigen::Index i, Eigen::Index j) { return set(member, i, j); });
}

Normal
MemberAt(const Normals & set, std::size_t member)
{
  return { VectorAt(set.first, member), MemberAt(set.second, member) };
}

template <typename TSet>
std::size_t
CountOf(const TSet & set)
{
  return set.shape(0);
}

std::size_t
CountOf(const Normals & set)
{
  return std::min(set.first.shape(0), set.second.shape(0));
}

template <typename TSet>
auto
MembersOf(const TSet & set)
{
  std::vector<decltype(MemberAt(set, 0))> members;
  members.reserve(CountOf(set));
  for (std::size_t i = 0; i < CountOf(set); ++i)
  {
    members.push_back(MemberAt(set, i));
  }
  return members;
}

/** The matrices are symmetric, so their storage order does not matter. */
template <typename TDense>
Numbers
Flat(const TDense & values)
{
  return { values.data(), values.data() + values.size() };
}

Stopping
StoppingOf(const Method & method)
{
  const auto & [center, tolerance, rounds] = method;
  if (tolerance)
  {
    return rounds ? Stopping::AtTolerance(*tolerance, *rounds) : Stopping::AtTolerance(*tolerance);
  }
  return rounds ? Stopping::AfterRounds(*rounds) : Stopping();
}

Normal
CenterOfNormals(const std::vector<Normal> & set, const Numbers & weights, const Method & method)
{
  const Center   center = CenterFromName(std::get<0>(method));
  const Stopping stopping = StoppingOf(method);
  core::CheckNormalCenter(center);
  switch (center)
  {
    case Center::JeffreysFisherRao:
      return JeffreysFisherRaoCenter(set, weights, stopping);
    case Center::GaussBregman:
      return GaussBregmanCenter(set, weights, stopping);
    case Center::CalvoOller:
      return CalvoOllerCenter(set, weights);
    default:
      return JeffreysCentroid(set, weights, stopping);
  }
}

Categorical
CenterOfCategoricals(const std::vector<Categorical> & set, const Numbers & weights, const Method & method)
{
  const Center   center = CenterFromName(std::get<0>(method));
  const Stopping stopping = StoppingOf(method);
  core::CheckProbabilityCenter(center);
  if (center == Center::JeffreysFisherRao)
  {
    return JeffreysFisherRaoCenter(set, weights);
  }
  return center == Center::GaussBregman ? GaussBregmanCenter(set, weights, stopping)
                                        : JeffreysCentroid(set, weights, stopping);
}

template <typename TSet>
void
Divergences(const TSet & a, const TSet & b, const nb::ndarray<double, nb::ndim<1>, nb::device::cpu> & output)
{
  constexpr std::size_t batch = 256;
  const std::size_t     count = std::min({ CountOf(a), CountOf(b), output.shape(0) });
  Released(0, [&](const core::Execution & execution) {
    core::ParallelFor(
      static_cast<core::Index>((count + batch - 1) / batch), execution, [&](core::Index task, unsigned) {
        const std::size_t first = static_cast<std::size_t>(task) * batch;
        for (std::size_t i = first; i < std::min(first + batch, count); ++i)
        {
          try
          {
            output(i) = JeffreysDivergence(MemberAt(a, i), MemberAt(b, i));
          }
          catch (const std::invalid_argument & error)
          {
            throw std::invalid_argument((count > 1 ? "pair " + std::to_string(i) + ": " : "") + error.what());
          }
        }
      });
  });
}

} // namespace

void
BindSets(nb::module_ & module)
{

  const auto released = nb::call_guard<nb::gil_scoped_release>();

  module.attr("CENTERS") = CenterNames();
  module.def("normalize_weights", &core::NormalizeWeights);
  module.def(
    "matrix_center",
    [](const Matrices & set, const Numbers & weights) { return Flat(JeffreysCentroid(MembersOf(set), weights)); },
    released);
  module.def(
    "normal_center",
    [](const Normals & set, const Numbers & weights, const Method & method) {
      const Normal found = CenterOfNormals(MembersOf(set), weights, method);
      return std::pair(Flat(found.mean), Flat(found.covariance));
    },

    released);
  module.def(
    "categorical_center",
    [](const Vectors & set, const Numbers & weights, const Method & method) {
      return Flat(CenterOfCategoricals(MembersOf(set), weights, method).probabilities);
    },

    released);
  module.def("matrix_divergences", &Divergences<Matrices>);
  module.def("normal_divergences", &Divergences<Normals>);
  module.def("categorical_divergences", &Divergences<Vectors>);
}

} // namespace jdti::python
