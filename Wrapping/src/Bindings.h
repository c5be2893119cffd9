#ifndef Bindings_h
#define Bindings_h

#include "jdtiExecution.h"
#include "jdtiAdvice.h"
#include "jdtiGrid.h"
#include "jdtiOrder.h"
#include "jdtiScreening.h"

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

// jdti._core is private to the package, whose Python code checks and converts what users give.

namespace jdti::python
{
/** A string that may hold a file's name, which need not be UTF-8. */
struct Text : std::string
{};
} // namespace jdti::python

template <>
struct nanobind::detail::type_caster<jdti::python::Text>
{
  NB_TYPE_CASTER(jdti::python::Text, const_name("str"))

  bool
  from_python(handle source, std::uint32_t, cleanup_list *) noexcept
  {
    const object encoded = steal(PyUnicode_EncodeFSDefault(source.ptr()));
    PyErr_Clear();
    value.assign(encoded.is_valid() ? PyBytes_AsString(encoded.ptr()) : "",
                 encoded.is_valid() ? PyBytes_Size(encoded.ptr()) : 0);
    return encoded.is_valid();
  }

  static handle
  from_cpp(const jdti::python::Text & text, rv_policy, cleanup_list *) noexcept
  {
    return PyUnicode_DecodeFSDefault(text.c_str());
  }
};

namespace jdti::python
{
namespace nb = nanobind;

/** Call it with the GIL. On Python's main thread, its progress is shown, and runs the signal handlers and throws what
 * they raise. */
core::Execution
Interruptible(unsigned threads);

/** Returns work(execution), run without the GIL. */
template <typename TWork>
auto
Released(unsigned threads, const TWork & work)
{
  const core::Execution        execution = Interruptible(threads);
  const nb::gil_scoped_release released;
  return work(execution);
}

using Affine = std::array<std::array<double, 4>, 4>;

inline core::Grid
GridOf(const Affine & affine, const core::Index3 & size = { 1, 1, 1 })
{
  core::Grid grid{ size };
  for (int row = 0; row < 3; ++row)
  {
    grid.axes[row] = { affine[row][0], affine[row][1], affine[row][2] };
    grid.origin[row] = affine[row][3];
  }
  return grid;
}

inline Affine
AffineOf(const core::Grid & grid)
{
  Affine affine{};
  for (int row = 0; row < 3; ++row)
  {
    affine[row] = { grid.axes[row][0], grid.axes[row][1], grid.axes[row][2], grid.origin[row] };
  }
  affine[3][3] = 1;
  return affine;
}

/** Plain structs go between the processes of one cluster as their bytes. */
template <typename T>
nb::bytes
BytesOf(const std::vector<T> & values)
{
  static_assert(std::is_trivially_copyable_v<T>);
  return nb::bytes(values.data(), values.size() * sizeof(T));
}

template <typename T>
std::vector<T>
FromBytes(const nb::bytes & bytes)
{
  std::vector<T> values(bytes.size() / sizeof(T));
  std::copy_n(bytes.c_str(), values.size() * sizeof(T), reinterpret_cast<char *>(values.data()));
  return values;
}

using OptionalName = std::optional<std::string>;

template <typename TEnum>
std::optional<TEnum>
IfNamed(const OptionalName & name)
{
  return name ? std::optional(core::FromName<TEnum>(*name)) : std::nullopt;
}

template <typename TEnum>
OptionalName
NameIfAny(const std::optional<TEnum> & value)
{
  return value ? OptionalName(core::NameOf(*value)) : std::nullopt;
}

/** The floor, what is negligible, and the ceiling. */
using Sizes = std::array<double, 3>;

inline Sizes
SizesOf(const core::Limits & limits)
{
  return { limits.floor, limits.negligible, limits.ceiling };
}

inline core::Limits
LimitsOf(const Sizes & sizes)
{
  core::Limits limits(sizes[0]);
  limits.negligible = sizes[1];
  limits.ceiling = sizes[2];
  return limits;
}

/** The order that is given, stated and usual. */
using Claims = std::array<OptionalName, 3>;

inline core::OrderClaims
ClaimsOf(const Claims & claims, bool wholeMatrices = false)
{
  return { IfNamed<Order>(claims[0]), IfNamed<Order>(claims[1]), IfNamed<Order>(claims[2]), wholeMatrices };
}

inline std::optional<Text>
WordedIfAny(const std::optional<core::Advice> & advice)
{
  return advice ? std::optional(Text{ advice->Worded(core::FrontEnd::Python) }) : std::nullopt;
}

inline std::vector<Text>
AllWorded(const std::vector<core::Advice> & all)
{
  std::vector<Text> lines(all.size());
  std::transform(all.begin(), all.end(), lines.begin(), [](const auto & advice) { return *WordedIfAny(advice); });
  return lines;
}

void
BindFiles(nb::module_ & module);

void
BindJobs(nb::module_ & module);

void
BindResampling(nb::module_ & module);

void
BindSets(nb::module_ & module);

void
BindVolumes(nb::module_ & module);

void
BindSurveys(nb::module_ & module);

void
BindDenoise(nb::module_ & module);

} // namespace jdti::python

#endif
