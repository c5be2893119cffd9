jdti_add_layer(Jobs)
jdti_add_unit(JeffreysDTIJobs Jobs OPTIMIZE 1 src/*.cxx)

target_link_libraries(JeffreysDTIJobs PUBLIC JeffreysDTIFiles)
target_compile_definitions(JeffreysDTIJobs PRIVATE JDTI_VERSION="${PROJECT_VERSION}")

# Its headers only, while building: users of the library need none.
find_package(nlohmann_json 3 CONFIG REQUIRED)
target_include_directories(JeffreysDTIJobs SYSTEM PRIVATE $<TARGET_PROPERTY:nlohmann_json::nlohmann_json,INTERFACE_INCLUDE_DIRECTORIES>)
