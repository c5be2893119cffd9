jdti_add_program(CentresOfSets CentresOfSets.cxx)
target_link_libraries(CentresOfSets PRIVATE JeffreysDTI::Centroids)

jdti_add_program(CentresOfImages CentresOfImages.cxx)
target_link_libraries(CentresOfImages PRIVATE JeffreysDTI::Filtering)
jdti_optimize(0 CentresOfSets.cxx CentresOfImages.cxx)
