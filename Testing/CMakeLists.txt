set(JDTI_GOOGLETEST_SOURCE_DIR "" CACHE PATH "GoogleTest's source, where no built one suits the compiler")
if(JDTI_GOOGLETEST_SOURCE_DIR)
  set(BUILD_GMOCK OFF CACHE BOOL "")
  set(INSTALL_GTEST OFF CACHE BOOL "")
  add_subdirectory("${JDTI_GOOGLETEST_SOURCE_DIR}" GoogleTest EXCLUDE_FROM_ALL)
  set(googletest gtest_main)
elseif(TARGET gtest_main AND TARGET gtest)
  # ITK's.
  set(googletest gtest_main gtest)
else()
  find_package(GTest REQUIRED)
  set(googletest GTest::gtest_main)
endif()

add_library(jdtiTestSupport STATIC)
jdti_add_unit(jdtiTestSupport Support OPTIMIZE 2 Support/*.cxx)
target_include_directories(jdtiTestSupport PUBLIC Support)
target_link_libraries(jdtiTestSupport PUBLIC JeffreysDTI::Centroids JeffreysDTI::Kernels)
if(WIN32)
  target_compile_definitions(jdtiTestSupport PUBLIC _USE_MATH_DEFINES)
endif()
jdti_warnings(jdtiTestSupport)

# The tests take one header from ITKTestKernel. As a module, it would have an ITK build tree compile every image IO.
if(EXISTS "${ITK_CMAKE_DIR}/../Modules/Core/TestKernel/include")
  target_include_directories(jdtiTestSupport SYSTEM INTERFACE "${ITK_CMAKE_DIR}/../Modules/Core/TestKernel/include")
endif()

if(JDTI_BUILD_TESTS AND "IO" IN_LIST JDTI_LAYERS)
  # It leaves out the programs that only heavy tests run.
  add_custom_target(light-tests)
  add_dependencies(light-tests programs quickstart)
endif()

# One GoogleTest program for a layer, from the sources of the current folder.
function(jdti_add_tests layer)
  jdti_add_program(${layer}Tests)
  # The code under test is in the libraries; optimising the tests only slows the build.
  jdti_add_unit(${layer}Tests ${layer}Tests OPTIMIZE g *.cxx)
  target_link_libraries(${layer}Tests PRIVATE JeffreysDTI::${layer} jdtiTestSupport ${googletest})
  foreach(group IN ITEMS JeffreysDTI-all light-tests)
    if(TARGET ${group})
      add_dependencies(${group} ${layer}Tests)
    endif()
  endforeach()
  add_test(NAME JeffreysDTI${layer} COMMAND ${layer}Tests)
  # glibc then fills new memory, so that a voxel left unwritten does not pass for background.
  set_tests_properties(JeffreysDTI${layer} PROPERTIES ENVIRONMENT MALLOC_PERTURB_=190 LABELS JeffreysDTI)
endfunction()

foreach(layer IN LISTS JDTI_LAYERS)
  if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${layer}/CMakeLists.txt")
    add_subdirectory(${layer})
  endif()
endforeach()
if(JDTI_BUILD_TESTS AND "IO" IN_LIST JDTI_LAYERS)
  add_subdirectory(Benchmarks)
  # Its test builds it against the installed package. This target only gives clang-tidy its compile command.
  add_library(ReleaseClient OBJECT EXCLUDE_FROM_ALL Release/1.0/Client.cxx)
  target_link_libraries(ReleaseClient PRIVATE JeffreysDTI::Centroids JeffreysDTI::Filtering JeffreysDTI::IO)
endif()
if(JDTI_HAS_VTK)
  add_subdirectory(Visualization)
endif()
