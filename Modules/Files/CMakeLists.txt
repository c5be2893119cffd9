jdti_add_layer(Files)
jdti_add_unit(JeffreysDTIFiles System OPTIMIZE 1 src/System/*.cxx)
jdti_add_unit(JeffreysDTIFiles Values src/Bytes/*.cxx src/Volumes/jdtiAssembly.cxx src/Volumes/jdtiTensorLayout.cxx)
jdti_add_unit(JeffreysDTIFiles Transforms OPTIMIZE 1 src/Transforms/*.cxx)
jdti_add_unit(JeffreysDTIFiles Headers OPTIMIZE 1 src/*.cxx)

find_package(Threads REQUIRED)
target_compile_definitions(JeffreysDTIFiles PRIVATE _FILE_OFFSET_BITS=64)
target_link_libraries(JeffreysDTIFiles PUBLIC JeffreysDTIKernels PRIVATE Threads::Threads ${CMAKE_DL_LIBS})

include("${PROJECT_SOURCE_DIR}/CMake/Codecs.cmake")
jdti_use_codecs(JeffreysDTIFiles)

# Nothing links to it: it is loaded when a transform in .h5 is first read.
find_library(JDTI_HDF5_LIBRARY NAMES hdf5_serial hdf5)
mark_as_advanced(JDTI_HDF5_LIBRARY)
if(NOT JDTI_HDF5_LIBRARY)
  message(STATUS "HDF5 was not found: transforms in .h5 files will need its shared library, 1.10 or later, at run time")
endif()
