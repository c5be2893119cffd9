# ITK enables a module's TEST_DEPENDS, and comes here after them, only if a folder has this name. The tests are in Testing/.
if(NOT JDTI_BUILD_TESTS)
  set(PROJECT_SOURCE_DIR "${JeffreysDTI_SOURCE_DIR}")
  set(PROJECT_BINARY_DIR "${JeffreysDTI_BINARY_DIR}")
  set(CMAKE_CXX_EXTENSIONS OFF)
  add_subdirectory(../Testing Testing)
endif()

# ITK's own checks of a module's headers look in one include/, and each of our layers has its own.
function(jdti_check_headers)
  list(TRANSFORM JDTI_LAYERS REPLACE ".+" "${JeffreysDTI_SOURCE_DIR}/Modules/\\0/include" OUTPUT_VARIABLE folders)
  itk_add_test(NAME JeffreysDTIInDoxygenGroup
               COMMAND "${Python3_EXECUTABLE}" "${ITK_CMAKE_DIR}/../Utilities/Doxygen/mcdoc.py" check JeffreysDTI ${folders})

  # The header test takes only the names from this folder.
  list(TRANSFORM folders APPEND "/*.h")
  file(GLOB headers CONFIGURE_DEPENDS ${folders})
  set(JeffreysDTI_SOURCE_DIR "${CMAKE_CURRENT_BINARY_DIR}/Headers")
  file(REMOVE_RECURSE "${JeffreysDTI_SOURCE_DIR}")
  file(COPY ${headers} DESTINATION "${JeffreysDTI_SOURCE_DIR}/include")
  list(TRANSFORM JDTI_LAYERS PREPEND JeffreysDTI:: OUTPUT_VARIABLE JeffreysDTI_LIBRARIES)
  itk_module_headertest(JeffreysDTI)
  set(number 1)
  while(TARGET JeffreysDTIHeaderTest${number})
    itk_add_test(NAME JeffreysDTIHeaderTest${number} COMMAND JeffreysDTIHeaderTest${number})
    math(EXPR number "${number} + 1")
  endwhile()
endfunction()

if(Python3_EXECUTABLE)
  set(itk-module JeffreysDTI)
  jdti_check_headers()
endif()
