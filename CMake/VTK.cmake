# Sets JDTI_HAS_VTK where VTK is found. Without it, all but the glyph views is built.

# Only these: asking for all of a packaged VTK needs Qt, and each library slows the viewer's start.
set(JDTI_VTK_COMPONENTS CommonCore CommonDataModel RenderingCore)
set(JDTI_VTK_RENDERING_COMPONENTS InteractionStyle RenderingFreeType RenderingOpenGL2 RenderingUI)
find_package(VTK QUIET COMPONENTS ${JDTI_VTK_COMPONENTS} ${JDTI_VTK_RENDERING_COMPONENTS} IOImage IOXML)

if(VTK_FOUND AND VTK_VERSION VERSION_GREATER_EQUAL 9)
  set(JDTI_HAS_VTK ON)
else()
  message(STATUS "VTK 9 was not found: building without jdti view and jdti glyphs")
endif()

# A program that opens a VTK window or writes VTK's files.
function(jdti_use_rendering target)
  list(TRANSFORM JDTI_VTK_RENDERING_COMPONENTS PREPEND VTK:: OUTPUT_VARIABLE modules)
  target_link_libraries(${target} PRIVATE JeffreysDTI::Visualization VTK::IOImage VTK::IOXML ${modules})
  vtk_module_autoinit(TARGETS ${target} MODULES ${modules})
endfunction()
