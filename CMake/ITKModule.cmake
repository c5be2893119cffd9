# Declares the ITK module, in one of three modes, and defines how a layer is installed in each:
#   inside ITK's source tree, under Modules/External;
#   against an ITK build tree, as an external module;
#   against an installed ITK, which cannot take new modules, as a CMake package of its own.

if(NOT ITK_SOURCE_DIR)
  find_package(ITK REQUIRED COMPONENTS ITKCommon)
  if(ITK_VERSION VERSION_LESS 5.2)
    message(FATAL_ERROR "JeffreysDTI needs ITK 5.2 or later; ${ITK_DIR} has ${ITK_VERSION}.")
  endif()
endif()

if(ITK_SOURCE_DIR OR EXISTS "${ITK_CMAKE_DIR}/ITKModuleExternal.cmake")
  set(JeffreysDTI_LIBRARIES JeffreysDTI::Filtering JeffreysDTI::IO)
  foreach(layer IN LISTS JDTI_LAYERS)
    list(APPEND JeffreysDTI_INCLUDE_DIRS "${PROJECT_SOURCE_DIR}/Modules/${layer}/include")
  endforeach()
  set(JeffreysDTI_EXPORT_CODE_BUILD "find_package(Threads REQUIRED)")
  set(JeffreysDTI_EXPORT_CODE_INSTALL "${JeffreysDTI_EXPORT_CODE_BUILD}")

  if(ITK_SOURCE_DIR)
    set(itk-module JeffreysDTI)
    itk_module_impl()
    set_property(GLOBAL APPEND PROPERTY ITKTargets_MODULES JeffreysDTI)
  else()
    set(ITK_USE_KWSTYLE OFF CACHE BOOL "Check the style with KWStyle")
    set(ITK_USE_CLANG_FORMAT OFF CACHE BOOL "Install ITK's clang-format hook")
    # On a disk that ignores case, ITK would take our Wrapping/ for a SWIG wrapping.
    set(ITK_WRAPPING OFF)
    list(APPEND CMAKE_MODULE_PATH "${ITK_CMAKE_DIR}")
    include(ITKModuleExternal)
    install(EXPORT ${JeffreysDTI-targets} DESTINATION "${ITK_INSTALL_PACKAGE_DIR}/Modules/Targets" COMPONENT Development)
  endif()

  function(jdti_install_layer target layer)
    # ITK's module file cannot carry an optional need for VTK.
    if(NOT layer STREQUAL "Visualization")
      set_target_properties(${target} PROPERTIES EXPORT_NAME JeffreysDTI::${layer})
      export(TARGETS ${target} APPEND FILE "${JeffreysDTI-targets-build}")
      install(TARGETS ${target} EXPORT ${JeffreysDTI-targets} DESTINATION "${ITK_INSTALL_ARCHIVE_DIR}" COMPONENT Development)
      jdti_install_headers("${ITK_INSTALL_INCLUDE_DIR}")
    endif()
  endfunction()
else()
  macro(itk_module name)
    cmake_parse_arguments(${name} "EXCLUDE_FROM_DEFAULT" "DESCRIPTION" "DEPENDS;TEST_DEPENDS" ${ARGN})
  endmacro()
  include("${PROJECT_SOURCE_DIR}/itk-module.cmake")
  itk_module_config(JeffreysDTI_ITK ${JeffreysDTI_DEPENDS})

  set(JDTI_PACKAGE_DIR "${CMAKE_INSTALL_LIBDIR}/cmake/JeffreysDTI")
  function(jdti_install_layer target layer)
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${layer})
    install(TARGETS ${target} EXPORT ${target} INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/JeffreysDTI")
    install(EXPORT ${target} NAMESPACE JeffreysDTI:: DESTINATION "${JDTI_PACKAGE_DIR}")
    jdti_install_headers("${CMAKE_INSTALL_INCLUDEDIR}/JeffreysDTI")
  endfunction()
endif()
