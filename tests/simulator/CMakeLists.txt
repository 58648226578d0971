# The simulator stands in for the CUDA runtime library. The tests link its objects, and
# scripts/simulate links the shared library, which has the runtime's own name.
add_library(ptxsim_objects OBJECT
  fatbin.cpp parser.cpp lowering.cpp layout.cpp
  integer_ops.cpp float_ops.cpp memory_ops.cpp warp_ops.cpp builtins.cpp
  interpreter.cpp memory.cpp races.cpp
  runtime.cpp settings.cpp devices.cpp streams.cpp transfers.cpp launch.cpp
  model.cpp clocks.cpp report.cpp ranges.cpp)
target_link_libraries(ptxsim_objects PRIVATE stagewise_flags PUBLIC ${CMAKE_DL_LIBS})
target_include_directories(ptxsim_objects SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
set_target_properties(ptxsim_objects PROPERTIES CXX_VISIBILITY_PRESET default)
# The simulator is never installed, so it may use every instruction of the machine that builds it.
target_compile_options(ptxsim_objects PRIVATE -O1 -march=native -fno-semantic-interposition -fno-strict-aliasing
  -Wno-unknown-pragmas)
set_source_files_properties(interpreter.cpp integer_ops.cpp memory_ops.cpp warp_ops.cpp memory.cpp races.cpp
  PROPERTIES COMPILE_OPTIONS -O3)
set_source_files_properties(float_ops.cpp PROPERTIES COMPILE_OPTIONS "-O3;-frounding-math")

add_library(ptxsim SHARED)
target_link_libraries(ptxsim PRIVATE ptxsim_objects)
configure_file(symbols.map.in symbols.map @ONLY)
target_link_options(ptxsim PRIVATE LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/symbols.map,-Bsymbolic)
set_target_properties(ptxsim PROPERTIES OUTPUT_NAME cudart SOVERSION ${CUDAToolkit_VERSION_MAJOR})
