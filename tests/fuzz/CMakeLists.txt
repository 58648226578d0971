add_executable(stagewise-fuzz targets.cpp)
target_link_libraries(stagewise-fuzz PRIVATE stagewise stagewise_flags ZLIB::ZLIB)
target_link_options(stagewise-fuzz PRIVATE -fsanitize=fuzzer)
