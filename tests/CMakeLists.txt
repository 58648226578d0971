if(STAGEWISE_FUZZ)
  add_subdirectory(fuzz)
  return()
endif()

stagewise_require(GTest GTest::gtest google/googletest release-1.12.1)

# The same tests are linked twice: with the emulated CUDA engine, and with the real one.
set(units "")
foreach(folder support models engine driver io)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  stagewise_unit(units tests_${folder}.cpp ${sources})
endforeach()
add_library(stagewise_test_objects OBJECT ${units})
target_link_libraries(stagewise_test_objects PUBLIC stagewise_flags GTest::gtest hwy::hwy)
target_compile_definitions(stagewise_test_objects PRIVATE STAGEWISE_INSTANCES="${STAGEWISE_INSTANCES}")
target_compile_options(stagewise_test_objects PRIVATE -O1 -Wno-dangling-else)

add_executable(stagewise-tests)
target_link_libraries(stagewise-tests PRIVATE stagewise_test_objects stagewise)
add_test(NAME gpu COMMAND stagewise-tests)
set_tests_properties(gpu PROPERTIES LABELS gpu SKIP_RETURN_CODE 77 ENVIRONMENT STAGEWISE_NEED_GPU=1)

include(GoogleTest)
find_package(Boost QUIET COMPONENTS context)
find_path(STAGEWISE_THRUST thrust/version.h HINTS ${CUDAToolkit_INCLUDE_DIRS} PATHS /usr/local/cuda/include PATH_SUFFIXES cccl)
find_path(STAGEWISE_RUNTIME_API cuda_runtime_api.h HINTS ${CUDAToolkit_INCLUDE_DIRS} PATHS /usr/local/cuda/include)
if(NOT Boost_FOUND OR NOT STAGEWISE_RUNTIME_API OR NOT STAGEWISE_THRUST OR STAGEWISE_SANITIZE MATCHES thread)
  message(STATUS "The CUDA emulator needs the toolkit's headers and Boost.Context, and no ThreadSanitizer: testing the CPU engine alone")
  gtest_discover_tests(stagewise-tests DISCOVERY_MODE PRE_TEST)
  return()
endif()

# The CUDA engine's own source, compiled as C++.
list(FILTER STAGEWISE_ENGINE_SOURCES EXCLUDE REGEX "/radix_sort\\.cu$")
set(units emulator/fibers.cpp emulator/runtime.cpp)
stagewise_unit(units emulated_engine.cpp ${STAGEWISE_ENGINE_SOURCES} ${CMAKE_CURRENT_SOURCE_DIR}/emulator/radix_sort.cpp)
stagewise_unit(units emulated_models.cpp ${STAGEWISE_MODEL_SOURCES})
add_library(stagewise_emulated STATIC ${units} $<TARGET_OBJECTS:stagewise_host>)
target_link_libraries(stagewise_emulated PUBLIC stagewise_flags Boost::context ${STAGEWISE_HOST_LIBRARIES})
target_include_directories(stagewise_emulated SYSTEM PUBLIC ${STAGEWISE_THRUST} ${STAGEWISE_RUNTIME_API})
target_compile_definitions(stagewise_emulated PUBLIC
  STAGEWISE_EMULATOR="tests/emulator/emulator.hpp" THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_compile_options(stagewise_emulated PUBLIC -O1)

add_executable(stagewise-emulated ../host/cli/main.cpp)
target_link_libraries(stagewise-emulated PRIVATE stagewise_emulated)

add_executable(stagewise-emulated-tests emulator/emulator_test.cpp)
target_link_libraries(stagewise-emulated-tests PRIVATE stagewise_test_objects stagewise_emulated)
gtest_discover_tests(stagewise-emulated-tests DISCOVERY_MODE PRE_TEST)
