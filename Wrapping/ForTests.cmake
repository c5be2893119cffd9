# Sets JDTI_PYTHON_PACKAGE_DIR where the package can be built into python/ of the build folder, on the libraries that
# the other tests use: pip would compile them again.

set(venv "$ENV{JDTI_VENV}")
if(NOT venv)
  set(venv build/venv)
endif()
cmake_path(ABSOLUTE_PATH venv BASE_DIRECTORY "${PROJECT_SOURCE_DIR}")
set(Python_EXECUTABLE "${venv}/bin/python")
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)

if(CMAKE_CROSSCOMPILING)
  message(STATUS "The Python package is left out of a cross build")
elseif(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  message(STATUS "The Python package is left out: an ordinary interpreter cannot load sanitized code")
elseif(NOT nanobind_ROOT)
  message(STATUS "The Python package is left out: ${venv} has no nanobind; run Utilities/bootstrap.sh test")
else()
  set(JDTI_PYTHON_PACKAGE_DIR "${PROJECT_BINARY_DIR}/python/jdti")
endif()
