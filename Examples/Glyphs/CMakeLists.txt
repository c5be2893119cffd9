jdti_add_program(ShowGlyphs ShowGlyphs.cxx)
target_link_libraries(ShowGlyphs PRIVATE JeffreysDTI::IO)
jdti_use_rendering(ShowGlyphs)

# jdti looks for it in its own folder.
set(viewer "${PROJECT_SOURCE_DIR}/Modules/Visualization/Viewer")
file(GLOB viewer_sources CONFIGURE_DEPENDS "${viewer}/*.cxx")
jdti_add_program(jdti-viewer Viewer.cxx ${viewer_sources})
target_include_directories(jdti-viewer PRIVATE "${viewer}")
target_link_libraries(jdti-viewer PRIVATE jdtiCommandLine)
jdti_use_rendering(jdti-viewer)
install(TARGETS jdti-viewer)

if(UNIX AND NOT APPLE)
  find_package(X11)
  find_package(OpenGL COMPONENTS GLX)
  target_link_libraries(jdti-viewer PRIVATE $<TARGET_NAME_IF_EXISTS:X11::X11> $<TARGET_NAME_IF_EXISTS:OpenGL::GLX>)
endif()
