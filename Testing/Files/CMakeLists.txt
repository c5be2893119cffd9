jdti_add_tests(Files)

# Testing/Fuzz/run.sh builds the fuzzers itself; this gives clang-tidy their compile commands.
add_library(Fuzzers OBJECT EXCLUDE_FROM_ALL ../Fuzz/HeaderFuzzer.cxx ../Fuzz/TableFuzzer.cxx ../Fuzz/TransformFuzzer.cxx)
target_include_directories(Fuzzers PRIVATE "${PROJECT_SOURCE_DIR}/Modules/Files/src")
target_link_libraries(Fuzzers PRIVATE JeffreysDTI::Files)
