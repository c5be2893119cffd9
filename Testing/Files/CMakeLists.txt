jdti_add_tests(Files)

# Testing/Fuzz/run.sh builds the fuzzer itself; this keeps its source compiling, and linted.
add_library(HeaderFuzzer OBJECT ../Fuzz/HeaderFuzzer.cxx)
target_include_directories(HeaderFuzzer PRIVATE "${PROJECT_SOURCE_DIR}/Modules/Files/src")
target_link_libraries(HeaderFuzzer PRIVATE JeffreysDTI::Files)
