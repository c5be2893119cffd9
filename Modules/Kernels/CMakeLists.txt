jdti_add_layer(Kernels)

find_package(Threads REQUIRED)
target_link_libraries(JeffreysDTIKernels PUBLIC JeffreysDTICentroids PRIVATE Threads::Threads)

# Highway's headers only: src/Simd/jdtiDispatch.h says why.
find_package(hwy 1.0 CONFIG REQUIRED)
target_include_directories(JeffreysDTIKernels SYSTEM PRIVATE $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES>)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # A compiler that fused operations at will could round an unrolled loop and its tail differently, and the result
  # would depend on how a region is split.
  target_compile_options(JeffreysDTIKernels PRIVATE -ffp-contract=off -fno-math-errno -Wno-psabi)
endif()
