jdti_add_layer(Files)

find_package(Threads REQUIRED)
find_path(ISAL_INCLUDE_DIR isa-l/igzip_lib.h REQUIRED)
find_library(ISAL_LIBRARY isal REQUIRED)
find_path(DEFLATE_INCLUDE_DIR libdeflate.h REQUIRED)
find_library(DEFLATE_LIBRARY deflate REQUIRED)
mark_as_advanced(ISAL_INCLUDE_DIR ISAL_LIBRARY DEFLATE_INCLUDE_DIR DEFLATE_LIBRARY)

target_include_directories(JeffreysDTIFiles SYSTEM PRIVATE "${ISAL_INCLUDE_DIR}" "${DEFLATE_INCLUDE_DIR}")
target_compile_definitions(JeffreysDTIFiles PRIVATE _FILE_OFFSET_BITS=64)
target_link_libraries(JeffreysDTIFiles PUBLIC JeffreysDTIKernels
  PRIVATE Threads::Threads ${CMAKE_DL_LIBS} "${ISAL_LIBRARY}" "${DEFLATE_LIBRARY}")
