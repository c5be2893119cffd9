find_package(benchmark REQUIRED)

# One program a source file. They are built by `--target benchmarks` only.
add_custom_target(benchmarks)
file(GLOB sources CONFIGURE_DEPENDS *Benchmark.cxx)
foreach(source IN LISTS sources)
  get_filename_component(name "${source}" NAME_WE)
  jdti_add_program(${name} EXCLUDE_FROM_ALL "${source}")
  target_link_libraries(${name} PRIVATE JeffreysDTI::Filtering JeffreysDTI::IO jdtiTestSupport benchmark::benchmark)
  jdti_use_itk(${name} PRIVATE ITKDenoising ITKSmoothing)
  add_dependencies(benchmarks ${name})
endforeach()
