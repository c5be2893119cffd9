jdti_add_program(ShowGlyphs ShowGlyphs.cxx)
target_link_libraries(ShowGlyphs PRIVATE JeffreysDTI::IO)
jdti_use_rendering(ShowGlyphs)

# jdti looks for it in its own folder.
jdti_add_program(jdti-viewer Viewer.cxx)
target_link_libraries(jdti-viewer PRIVATE jdtiCommandLine jdtiViewer)
install(TARGETS jdti-viewer)
jdti_optimize(0 ShowGlyphs.cxx Viewer.cxx)
