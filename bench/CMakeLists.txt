stagewise_require(benchmark benchmark::benchmark google/benchmark v1.7.1)

add_executable(stagewise-baseline baselines.cpp)
target_link_libraries(stagewise-baseline PRIVATE stagewise stagewise_flags)

add_executable(stagewise-steps steps.cpp)
target_link_libraries(stagewise-steps PRIVATE stagewise stagewise_flags benchmark::benchmark)
if(STAGEWISE_HAS_CUDA)
  target_sources(stagewise-steps PRIVATE device_steps.cu)
  target_compile_definitions(stagewise-steps PRIVATE STAGEWISE_DEVICE_STEPS)
  target_link_libraries(stagewise-steps PRIVATE CUDA::cudart_static)
endif()
