jdti_add_layer(Kernels)

find_package(Threads REQUIRED)
target_link_libraries(JeffreysDTIKernels PUBLIC JeffreysDTICentroids PRIVATE Threads::Threads)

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
