add_library(jdtiSlicerPanel STATIC Panel.cxx)
target_compile_definitions(jdtiSlicerPanel PRIVATE JDTI_VERSION="${PROJECT_VERSION}")
target_link_libraries(jdtiSlicerPanel PUBLIC jdtiCommandLine)
jdti_warnings(jdtiSlicerPanel)

# Slicer runs every program in a folder of modules, so these have one to themselves.
add_custom_target(slicer)
foreach(module IN ITEMS JeffreysSmooth JeffreysDenoise JeffreysDownsample JeffreysResample)
  jdti_add_program(${module} ${module}.cxx)
  target_link_libraries(${module} PRIVATE jdtiSlicerPanel)
  set_target_properties(${module} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/slicer")
  install(TARGETS ${module} DESTINATION lib/JeffreysDTI/slicer)
  add_dependencies(slicer ${module})
endforeach()
