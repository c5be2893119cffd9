jdti_add_layer(Centroids)

if(NOT JDTI_USE_ITK)
  find_package(Eigen3 3.3 REQUIRED CONFIG)
  target_link_libraries(JeffreysDTICentroids PUBLIC Eigen3::Eigen)
  target_compile_definitions(JeffreysDTICentroids PUBLIC JDTI_WITHOUT_ITK)
else()
  jdti_use_itk(JeffreysDTICentroids PUBLIC ITKEigen3)
endif()

# One header of Boost.Math, while building only: users of the library need no Boost.
find_path(JDTI_BOOST_INCLUDE_DIR boost/math/special_functions/lambert_w.hpp DOC "Folder that holds boost/, 1.69 or later")
if(NOT JDTI_BOOST_INCLUDE_DIR)
  message(FATAL_ERROR "The headers of Boost 1.69 or later were not found: install libboost-dev, or set JDTI_BOOST_INCLUDE_DIR.")
endif()
target_include_directories(JeffreysDTICentroids SYSTEM PRIVATE "${JDTI_BOOST_INCLUDE_DIR}")
