jdti_add_layer(Centroids)

if(NOT JDTI_USE_ITK)
  find_package(Eigen3 3.3 REQUIRED CONFIG)
  target_link_libraries(JeffreysDTICentroids PUBLIC Eigen3::Eigen)
  target_compile_definitions(JeffreysDTICentroids PUBLIC JDTI_WITHOUT_ITK)
else()
  jdti_use_itk(JeffreysDTICentroids PUBLIC ITKEigen3)
endif()
