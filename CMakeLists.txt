cmake_minimum_required(VERSION 3.22)
# ITK's look-up of HDF5 needs C.
project(JeffreysDTI VERSION 1.0.0 LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

option(JDTI_BUILD_PROGRAMS "Build jdti and the examples" ${PROJECT_IS_TOP_LEVEL})
option(JDTI_BUILD_TESTS "Build the tests and benchmarks" OFF)
option(JDTI_USE_VTK "Build the glyph views, if VTK is found" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(CMake/Targets.cmake)

if(SKBUILD)
  # The Python wheel holds no ITK, so that it can share a process with the one from PyPI.
  include(Wrapping/Prerequisites.cmake)
  add_subdirectory(Modules/Centroids)
  add_subdirectory(Modules/Kernels)
  add_subdirectory(Wrapping)
  return()
endif()

include(CMake/ITKModule.cmake)
if(JDTI_USE_VTK)
  include(CMake/VTK.cmake)
endif()

foreach(layer IN ITEMS Centroids Kernels Files Filtering IO)
  add_subdirectory(Modules/${layer})
endforeach()
if(JDTI_HAS_VTK)
  add_subdirectory(Modules/Visualization)
endif()

if(JDTI_PACKAGE_DIR)
  include(CMake/Package.cmake)
endif()

if(JDTI_BUILD_PROGRAMS OR JDTI_BUILD_TESTS)
  add_subdirectory(Examples)
endif()
if(JDTI_BUILD_TESTS)
  enable_testing()
  add_subdirectory(Testing)
endif()
