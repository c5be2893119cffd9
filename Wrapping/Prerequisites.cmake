# Names everything that pip's build lacks in one message, where find_package would stop at the first.

find_package(Eigen3 3.3 QUIET CONFIG)
find_package(hwy 1.0 QUIET CONFIG)
find_package(CLI11 2.1 QUIET CONFIG)
find_package(nlohmann_json 3 QUIET CONFIG)
find_path(ZLIB_INCLUDE_DIR zlib.h)
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)

set(missing "")
macro(jdti_need found name debian)
  if(NOT ${found})
    string(APPEND missing "  ${name} (Debian and Ubuntu: ${debian})\n")
  endif()
endmacro()
jdti_need(Eigen3_FOUND "Eigen 3.3 or later" libeigen3-dev)
jdti_need(hwy_FOUND "Highway 1.0 or later" libhwy-dev)
jdti_need(CLI11_FOUND "CLI11 2.1 or later" libcli11-dev)
jdti_need(nlohmann_json_FOUND "nlohmann-json 3" nlohmann-json3-dev)
jdti_need(ZLIB_INCLUDE_DIR "zlib" zlib1g-dev)
jdti_need(Python_FOUND "Python" python3-dev)

if(missing)
  message(FATAL_ERROR "Building jdti needs the headers of:\n${missing}"
                      "Install them and run pip again. If they are in an unusual place, name it in the environment "
                      "variable CMAKE_PREFIX_PATH. None is needed once jdti is built.")
endif()
