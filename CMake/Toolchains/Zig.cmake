# Compiles with zig, which brings Clang, a static libc++, and the system libraries of macOS and of each glibc.
#   JDTI_ZIG_TARGET  such as aarch64-macos.13.3 or x86_64-linux-gnu.2.28
#   JDTI_ZIG         the program, if it is not on the PATH; PyPI's ziglang has it in its own folder
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES JDTI_ZIG JDTI_ZIG_TARGET)
find_program(JDTI_ZIG zig REQUIRED)
if(NOT JDTI_ZIG_TARGET MATCHES "^([a-z0-9_]+)-(linux|macos)")
  message(FATAL_ERROR "Set JDTI_ZIG_TARGET, to aarch64-macos.13.3 or x86_64-linux-gnu.2.28, for example.")
endif()
set(CMAKE_SYSTEM_PROCESSOR ${CMAKE_MATCH_1})
if(CMAKE_MATCH_2 STREQUAL "macos")
  set(CMAKE_SYSTEM_NAME Darwin)
  # CMake insists on one, but only shared libraries need it.
  set(CMAKE_INSTALL_NAME_TOOL false)
else()
  set(CMAKE_SYSTEM_NAME Linux)
endif()

# CMake wants each tool to be one program.
function(jdti_zig_tool variable tool)
  set(script "${CMAKE_BINARY_DIR}/zig/${JDTI_ZIG_TARGET}-${tool}")
  if(NOT ${variable})
    file(WRITE "${script}" "#!/bin/sh\nexec '${JDTI_ZIG}' ${tool} ${ARGN} \"$@\"\n")
    file(CHMOD "${script}" PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
    set(${variable} "${script}" CACHE FILEPATH "zig ${tool}" FORCE)
  endif()
endfunction()
# Unasked, zig adds debug information, and a sanitizer to what is compiled with -O0.
set(jdti_zig_flags "-target ${JDTI_ZIG_TARGET} -g0 -fno-sanitize=undefined")
jdti_zig_tool(CMAKE_C_COMPILER cc "${jdti_zig_flags}")
jdti_zig_tool(CMAKE_CXX_COMPILER c++ "${jdti_zig_flags}")
jdti_zig_tool(CMAKE_AR ar)
jdti_zig_tool(CMAKE_RANLIB ranlib)
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES CMAKE_C_COMPILER CMAKE_CXX_COMPILER CMAKE_AR CMAKE_RANLIB)

include("${CMAKE_CURRENT_LIST_DIR}/HostHeaders.cmake")
