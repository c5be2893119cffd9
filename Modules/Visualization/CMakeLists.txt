jdti_add_layer(Visualization)
jdti_add_unit(JeffreysDTIVisualization Glyphs OPTIMIZE 2 src/*.cxx)

list(TRANSFORM JDTI_VTK_COMPONENTS PREPEND VTK:: OUTPUT_VARIABLE vtk_modules)
target_link_libraries(JeffreysDTIVisualization PUBLIC JeffreysDTIFiltering ${vtk_modules})

add_subdirectory(Viewer)
