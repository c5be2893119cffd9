#ifndef Bindings_h
#define Bindings_h

#include "jdtiExecution.h"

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

/** Call it with the GIL. On Python's main thread, its progress runs the signal handlers and throws what they raise. */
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
