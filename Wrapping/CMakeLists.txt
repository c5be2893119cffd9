# On a disk that ignores case, ITK takes this folder for a SWIG wrapping.
if(NOT SKBUILD AND NOT JDTI_PYTHON_PACKAGE_DIR)
  return()
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB bindings CONFIGURE_DEPENDS src/*.cxx)
nanobind_add_module(jdtiPython NB_DOMAIN jdti NB_SUPPRESS_WARNINGS ${bindings})
set_target_properties(jdtiPython PROPERTIES OUTPUT_NAME _core)
target_link_libraries(jdtiPython PRIVATE JeffreysDTI::Jobs)
target_compile_definitions(jdtiPython PRIVATE JDTI_VERSION="${PROJECT_VERSION}")
jdti_warnings(jdtiPython)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Our Eigen must not meet that of another extension, such as ITK's.
  target_link_options(jdtiPython PRIVATE "LINKER:--exclude-libs,ALL" "LINKER:--as-needed")
endif()

if(SKBUILD)
  install(TARGETS jdtiPython LIBRARY DESTINATION jdti)
else()
  set_target_properties(jdtiPython PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${JDTI_PYTHON_PACKAGE_DIR}")
  file(MAKE_DIRECTORY "${JDTI_PYTHON_PACKAGE_DIR}")
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/jdti" jdti/*.py)
  foreach(source IN LISTS sources)
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/jdti/${source}" "${JDTI_PYTHON_PACKAGE_DIR}/${source}" SYMBOLIC)
  endforeach()
endif()
