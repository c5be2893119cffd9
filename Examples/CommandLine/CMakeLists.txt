find_package(CLI11 2.1 CONFIG REQUIRED)

# What the subcommands share with each other and with the viewer.
file(GLOB shared_sources CONFIGURE_DEPENDS *.cxx)
list(FILTER shared_sources EXCLUDE REGEX "/main\\.cxx$")
add_library(jdtiCommandLine STATIC ${shared_sources})
target_include_directories(jdtiCommandLine PUBLIC .)
target_compile_definitions(jdtiCommandLine PRIVATE JDTI_VERSION="${PROJECT_VERSION}")
target_link_libraries(jdtiCommandLine PUBLIC JeffreysDTI::Kernels $<TARGET_NAME_IF_EXISTS:JeffreysDTI::IO> PRIVATE CLI11::CLI11)
jdti_warnings(jdtiCommandLine)

# Commands/Name.cxx defines `std::unique_ptr<Command> MakeName()`.
file(GLOB command_sources CONFIGURE_DEPENDS Commands/*.cxx)
foreach(source IN LISTS command_sources)
  get_filename_component(name "${source}" NAME_WE)
  string(APPEND declarations "std::unique_ptr<Command> Make${name}();\n")
  string(APPEND calls "commands.push_back(Make${name}());\n")
endforeach()
file(CONFIGURE OUTPUT AllCommands.h CONTENT "namespace jdti::cli {\n@declarations@\ninline std::vector<std::unique_ptr<Command>> AllCommands() { std::vector<std::unique_ptr<Command>> commands;\n@calls@ return commands; } }\n")

jdti_add_program(jdti main.cxx ${command_sources})
target_include_directories(jdti PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(jdti PRIVATE jdtiCommandLine)
install(TARGETS jdti)
