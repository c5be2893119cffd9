#ifndef Bindings_h
#define Bindings_h

#include "jdtiExecution.h"
#include "jdtiAdvice.h"
#include "jdtiGrid.h"
#include "jdtiNames.h"

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

// jdti._core is private to the package, whose Python code checks and converts what users give. _core.pyi lists it.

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

inline OptionalName
WordedIfAny(const std::optional<core::Advice> & advice)
{
  return advice ? OptionalName(advice->Worded(core::FrontEnd::Python)) : std::nullopt;
}

inline std::vector<std::string>
AllWorded(const std::vector<core::Advice> & all)
{
  std::vector<std::string> lines;
  lines.reserve(all.size());
  for (const core::Advice & advice : all)
  {
    lines.push_back(advice.Worded(core::FrontEnd::Python));
  }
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
