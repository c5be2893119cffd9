# The files through which find_package(JeffreysDTI) finds an installation.
include(CMakePackageConfigHelpers)

configure_file(CMake/JeffreysDTIConfig.cmake.in package/JeffreysDTIConfig.cmake @ONLY)
write_basic_package_version_file(package/JeffreysDTIConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY "${PROJECT_BINARY_DIR}/package/" DESTINATION "${JDTI_PACKAGE_DIR}")
