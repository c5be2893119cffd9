#include "Bindings.h"
#include "jdtiAdvice.h"
#include "jdtiStopping.h"
#include "jdtiFile.h"

#include <chrono>
#include <memory>

namespace jdti::python
{

core::Execution
Interruptible(unsigned threads)
{
  const nb::module_ threading = nb::module_::import_("threading");
  if (!threading.attr("current_thread")().is(threading.attr("main_thread")()))
  {
    return { threads, {} };
  }
  using Clock = std::chrono::steady_clock;
  return { threads, [last = std::make_shared<Clock::time_point>(Clock::now())](double fraction) {
            // Taking the GIL from a busy thread costs 5 ms, so it is done seldom.
            if (Clock::now() - *last > std::chrono::milliseconds(50))
            {
              const nb::gil_scoped_acquire held;
              if (PyErr_CheckSignals() != 0)
              {
                throw nb::python_error();
              }
              nb::module_::import_("jdti._progress").attr("show")(fraction);
              *last = Clock::now();
            }
          } };
}

} // namespace jdti::python

NB_MODULE(_core, module)
{
  // Daemon threads, such as Dask's, may rightly hold our objects at exit.
  nanobind::set_leak_warnings(false);
  module.attr("VERSION") = JDTI_VERSION;
  const nanobind::exception<jdti::ConvergenceError> failure(module, "ConvergenceError", PyExc_RuntimeError);
  failure.attr("__doc__") = "An iteration did not reach its tolerance.";
  nanobind::register_exception_translator([](const std::exception_ptr & thrown, void *) {
    try
    {
      std::rethrow_exception(thrown);
    }
    catch (const jdti::core::Refusal & error)
    {
      PyErr_SetString(PyExc_ValueError, error.advice.Worded(jdti::core::FrontEnd::Python).c_str());
    }
    catch (const jdti::core::FileError & error)
    {
      PyErr_SetObject(PyExc_OSError, nanobind::steal(PyUnicode_DecodeFSDefault(error.what())).ptr());
    }
  });
  jdti::python::BindSets(module);
  jdti::python::BindVolumes(module);
  jdti::python::BindSurveys(module);
  jdti::python::BindDenoise(module);
  jdti::python::BindFiles(module);
  jdti::python::BindJobs(module);
  jdti::python::BindResampling(module);
}
