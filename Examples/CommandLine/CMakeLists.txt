find_package(CLI11 2.1 CONFIG REQUIRED)

# What the subcommands share with each other and with the viewer.
add_library(jdtiCommandLine STATIC)
jdti_add_unit(jdtiCommandLine Parsing OPTIMIZE 1 Command.cxx GlyphCommands.cxx Manual.cxx Options.cxx Commands/*.cxx)
target_include_directories(jdtiCommandLine PUBLIC .)
target_compile_definitions(jdtiCommandLine PRIVATE JDTI_VERSION="${PROJECT_VERSION}")
target_link_libraries(jdtiCommandLine PUBLIC JeffreysDTI::Jobs PRIVATE CLI11::CLI11)
jdti_warnings(jdtiCommandLine)

jdti_add_program(jdti main.cxx)
target_link_libraries(jdti PRIVATE jdtiCommandLine)
install(TARGETS jdti)

# Only a program that runs here can write its own manual.
if(NOT CMAKE_CROSSCOMPILING OR SKBUILD)
  add_custom_command(TARGET jdti POST_BUILD VERBATIM
    COMMAND "$<TARGET_FILE:jdti>" manual > jdti.1
    COMMAND "$<TARGET_FILE:jdti>" completion bash > jdti.bash)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/jdti.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/jdti.bash" DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" RENAME jdti)
endif()
