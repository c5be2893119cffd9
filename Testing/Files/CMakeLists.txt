jdti_add_tests(Files)

# Testing/Fuzz/run.sh builds the fuzzers itself; this keeps their sources compiling, and linted.
add_library(Fuzzers OBJECT ../Fuzz/HeaderFuzzer.cxx ../Fuzz/TransformFuzzer.cxx)
target_include_directories(Fuzzers PRIVATE "${PROJECT_SOURCE_DIR}/Modules/Files/src")
target_link_libraries(Fuzzers PRIVATE JeffreysDTI::Files)
