find_package(CLI11 2.1 CONFIG REQUIRED)

# What the subcommands share with each other and with the viewer.
file(GLOB shared_sources CONFIGURE_DEPENDS *.cxx)
list(FILTER shared_sources EXCLUDE REGEX "/main\\.cxx$")
add_library(jdtiCommandLine STATIC ${shared_sources})
target_include_directories(jdtiCommandLine PUBLIC .)
target_compile_definitions(jdtiCommandLine PRIVATE JDTI_VERSION="${PROJECT_VERSION}")
target_link_libraries(jdtiCommandLine PUBLIC JeffreysDTI::Jobs PRIVATE CLI11::CLI11)
jdti_warnings(jdtiCommandLine)

file(GLOB command_sources CONFIGURE_DEPENDS Commands/*.cxx)
jdti_add_program(jdti main.cxx ${command_sources})
target_link_libraries(jdti PRIVATE jdtiCommandLine)
install(TARGETS jdti)
