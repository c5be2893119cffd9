jdti_add_layer(Kernels)

jdti_add_unit(JeffreysDTIKernels Rows VECTORISED src/Simd/*.cxx src/Tensors/*.cxx src/Smoothing/*.cxx)
jdti_add_unit(JeffreysDTIKernels Tiles VECTORISED src/*.cxx)
jdti_add_unit(JeffreysDTIKernels Filters src/Fitting/*.cxx src/Mean/*.cxx src/Resampling/*.cxx src/Smoothing/*.cxx)
jdti_add_unit(JeffreysDTIKernels Surveys src/*.cxx)

if(JDTI_THIS_MACHINE_ONLY)
  execute_process(COMMAND "${CMAKE_CXX_COMPILER}" -march=native -dM -E -x c++ /dev/null OUTPUT_VARIABLE macros ERROR_QUIET)
  foreach(feature_and_set IN ITEMS "__AVX512VL__;HWY_AVX3" "__AVX2__;HWY_AVX2" "__SSE4_2__;HWY_SSE4")
    list(POP_FRONT feature_and_set feature)
    if(macros MATCHES "${feature}")
      target_compile_definitions(JeffreysDTIKernels PRIVATE JDTI_BUILT_SETS=${feature_and_set})
      break()
    endif()
  endforeach()
endif()

# It takes only headers from Centroids, so the command need not wait for that library.
find_package(Threads REQUIRED)
target_link_libraries(JeffreysDTIKernels PRIVATE Threads::Threads INTERFACE $<INSTALL_INTERFACE:JeffreysDTI::Centroids>)
target_include_directories(JeffreysDTIKernels PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/../Centroids/include>)
jdti_use_eigen(JeffreysDTIKernels PRIVATE)

# Highway's headers only: src/Simd/jdtiDispatch.h says why.
find_path(JDTI_HIGHWAY_INCLUDE_DIR hwy/highway.h HINTS "${hwy_DIR}/../../../include" DOC "Folder that holds hwy/")
if(NOT JDTI_HIGHWAY_INCLUDE_DIR)
  message(FATAL_ERROR "The headers of Highway 1.0 or later were not found: install libhwy-dev, or set JDTI_HIGHWAY_INCLUDE_DIR.")
endif()
target_include_directories(JeffreysDTIKernels SYSTEM PRIVATE "${JDTI_HIGHWAY_INCLUDE_DIR}")

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # A compiler that fused operations at will could round an unrolled loop and its tail differently, and the result
  # would depend on how a region is split.
  target_compile_options(JeffreysDTIKernels PRIVATE -ffp-contract=off -fno-math-errno -Wno-psabi)
endif()
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC spills AVX registers to a stack that Windows aligns to 16 bytes only.
  target_compile_options(JeffreysDTIKernels PRIVATE -Wa,-muse-unaligned-vector-move)
endif()
