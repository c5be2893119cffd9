# The scene and the window of jdti-viewer. It is not installed as a library.
add_library(jdtiViewer STATIC EXCLUDE_FROM_ALL)
# X11's headers define common words as macros.
jdti_add_unit(jdtiViewer Display OPTIMIZE 1 Display.cxx)
jdti_add_unit(jdtiViewer Viewer OPTIMIZE 1 *.cxx)
target_link_libraries(jdtiViewer PUBLIC JeffreysDTI::Jobs)
jdti_warnings(jdtiViewer)
jdti_use_rendering(jdtiViewer)

if(UNIX AND NOT APPLE)
  find_package(X11)
  find_package(OpenGL COMPONENTS GLX)
  target_link_libraries(jdtiViewer PRIVATE $<TARGET_NAME_IF_EXISTS:X11::X11> $<TARGET_NAME_IF_EXISTS:OpenGL::GLX>)
endif()
