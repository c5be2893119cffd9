# Also a project of its own: copy this folder, and configure it with -DCMAKE_PREFIX_PATH=<where JeffreysDTI is installed>.
cmake_minimum_required(VERSION 3.22)
project(JeffreysDTIPipeline LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL)
  find_package(JeffreysDTI REQUIRED)
endif()
# The stock reader needs a module for each format, which ITK_USE_FILE registers.
find_package(ITK REQUIRED COMPONENTS ITKIONIFTI ITKIONRRD ITKIOMeta)
include("${ITK_USE_FILE}")

add_executable(SmoothAndDownsample SmoothAndDownsample.cxx)
target_link_libraries(SmoothAndDownsample PRIVATE JeffreysDTI::Filtering JeffreysDTI::IO ${ITK_LIBRARIES})
if(NOT PROJECT_IS_TOP_LEVEL)
  jdti_optimize(0 SmoothAndDownsample.cxx)
  set_target_properties(SmoothAndDownsample PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${JeffreysDTI_BINARY_DIR}/bin")
endif()
