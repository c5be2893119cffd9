add_subdirectory(CommandLine)
add_subdirectory(Slicer)
if(JDTI_USE_ITK)
  add_subdirectory(Centres)
  add_subdirectory(Pipeline)
  add_custom_target(quickstart)
  add_dependencies(quickstart jdti SmoothAndDownsample)
endif()

# What a user of the command line needs, without the examples.
add_custom_target(programs)
add_dependencies(programs jdti slicer)

if(JDTI_HAS_VTK)
  add_subdirectory(Glyphs)
  add_dependencies(programs jdti-viewer)
  add_dependencies(quickstart jdti-viewer)
endif()
