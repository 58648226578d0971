stagewise_require(benchmark 1.7 b/benchmark/benchmark_1.9.1.orig.tar.gz
  32131c08ee31eeff2c8968d7e874f3cb648034377dfc32a4c377fa8796d84981 benchmark)

add_executable(stagewise-baseline baselines.cpp)
target_link_libraries(stagewise-baseline PRIVATE stagewise stagewise_flags)

add_executable(stagewise-decisions decisions.cpp)
target_link_libraries(stagewise-decisions PRIVATE stagewise stagewise_flags)

add_executable(stagewise-steps steps.cpp)
target_link_libraries(stagewise-steps PRIVATE stagewise stagewise_flags benchmark::benchmark)
if(STAGEWISE_HAS_CUDA)
  target_sources(stagewise-steps PRIVATE device_steps.cu)
  target_compile_definitions(stagewise-steps PRIVATE STAGEWISE_DEVICE_STEPS)
  target_link_libraries(stagewise-steps PRIVATE CUDA::cudart_static)
endif()

# A Python model is compiled for the processor at hand, so its rival in C++ is too.
add_executable(stagewise-models models.cpp)
target_link_libraries(stagewise-models PRIVATE stagewise stagewise_flags nlohmann_json::nlohmann_json)
target_compile_options(stagewise-models PRIVATE $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},x86_64>:-march=native>)
