# What every library and program of the project has in common.

function(jdti_warnings target)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE -Wall -Wextra)
  endif()
endfunction()

# jdti_use_itk(<target> <PUBLIC|PRIVATE|INTERFACE> <ITK module>...)
# Takes only the modules named: each further shared library slows the start of jdti.
function(jdti_use_itk target scope)
  itk_module_config(used ${ARGN})
  foreach(directory IN LISTS used_INCLUDE_DIRS)
    target_include_directories(${target} SYSTEM ${scope} "$<BUILD_INTERFACE:${directory}>")
  endforeach()
  target_link_libraries(${target} ${scope} ${used_LIBRARIES})
  if(ITK_VERSION VERSION_LESS 5.3)
    # A packaged ITK of that age knows only the compiler that built it.
    foreach(definition IN ITEMS ITK_COMPILER_DETECTION_H ITK_NOEXCEPT=noexcept "ITK_DEPRECATED_MSG(m)=" ITK_COMPILER_CXX_STATIC_ASSERT=1)
      target_compile_options(${target} ${scope} "$<$<CXX_COMPILER_ID:Clang>:-D${definition}>")
    endforeach()
  endif()
endfunction()

function(jdti_install_headers destination)
  install(DIRECTORY include/ DESTINATION "${destination}" COMPONENT Development)
endfunction()

# The static library JeffreysDTI::<layer>, from src/ and include/ of the current folder.
function(jdti_add_layer layer)
  set(target JeffreysDTI${layer})
  file(GLOB sources CONFIGURE_DEPENDS src/*.cxx)
  add_library(${target} STATIC ${sources})
  add_library(JeffreysDTI::${layer} ALIAS ${target})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>" PRIVATE src)
  jdti_warnings(${target})
  if(COMMAND jdti_install_layer)
    jdti_install_layer(${target} ${layer})
  endif()
endfunction()

# jdti_add_program(<target> <source>...), built into bin/.
function(jdti_add_program target)
  add_executable(${target} ${ARGN})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin" INSTALL_RPATH_USE_LINK_PATH ON)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    target_link_options(${target} PRIVATE "LINKER:--as-needed")
  endif()
  jdti_warnings(${target})
endfunction()
