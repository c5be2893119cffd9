find_package(GTest REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS Support/*.cxx)
add_library(jdtiTestSupport STATIC ${support_sources})
target_include_directories(jdtiTestSupport PUBLIC Support)
target_link_libraries(jdtiTestSupport PUBLIC JeffreysDTI::Kernels)
jdti_warnings(jdtiTestSupport)

# The tests take one header from ITKTestKernel. As a module, it would have an ITK build tree compile every image IO.
if(EXISTS "${ITK_CMAKE_DIR}/../Modules/Core/TestKernel/include")
  target_include_directories(jdtiTestSupport SYSTEM INTERFACE "${ITK_CMAKE_DIR}/../Modules/Core/TestKernel/include")
endif()

# One GoogleTest program for a layer, from the sources of the current folder.
function(jdti_add_tests layer)
  file(GLOB sources CONFIGURE_DEPENDS *.cxx)
  jdti_add_program(${layer}Tests ${sources})
  target_link_libraries(${layer}Tests PRIVATE JeffreysDTI::${layer} jdtiTestSupport GTest::gtest_main)
  # The code under test is in the libraries; optimising the tests harder only slows the build.
  target_compile_options(${layer}Tests PRIVATE -O1)
  add_test(NAME ${layer} COMMAND ${layer}Tests)
  # glibc then fills new memory, so that a voxel left unwritten does not pass for background.
  set_tests_properties(${layer} PROPERTIES ENVIRONMENT MALLOC_PERTURB_=190)
endfunction()

foreach(folder IN ITEMS Centroids Kernels Files)
  add_subdirectory(${folder})
endforeach()
if(JDTI_USE_ITK)
  foreach(folder IN ITEMS Filtering IO Benchmarks)
    add_subdirectory(${folder})
  endforeach()
endif()
if(JDTI_HAS_VTK)
  add_subdirectory(Visualization)
endif()
