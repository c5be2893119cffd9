# Eigen, Highway, CLI11 and nlohmann-json are headers alone, so a cross build can take this machine's. They come last,
# after the target's own.
string(APPEND CMAKE_C_FLAGS_INIT " -idirafter /usr/include")
string(APPEND CMAKE_CXX_FLAGS_INIT " -idirafter /usr/include")
set(JDTI_HIGHWAY_INCLUDE_DIR /usr/include CACHE PATH "Folder that holds hwy/")
set(CMAKE_SYSTEM_PREFIX_PATH /usr)
