if(STAGEWISE_FUZZ)
  add_subdirectory(fuzz)
endif()

# The simulator reads x86-64 programs, and reserves address space where the sanitizers keep theirs.
if(STAGEWISE_HAS_CUDA AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64" AND NOT STAGEWISE_SANITIZE)
  add_subdirectory(simulator)
  add_library(stagewise_simulated STATIC
    $<TARGET_OBJECTS:stagewise_host> $<TARGET_OBJECTS:stagewise_device>)
  target_sources(stagewise_simulated INTERFACE
    $<TARGET_OBJECTS:ptxsim_objects> ${CMAKE_CURRENT_SOURCE_DIR}/device/engine_name.cpp)
  target_link_libraries(stagewise_simulated PUBLIC stagewise_flags ptxsim_objects ${STAGEWISE_HOST_LIBRARIES})
  set_target_properties(stagewise_simulated PROPERTIES LINKER_LANGUAGE CXX)

  add_executable(stagewise-emulated ../host/cli/main.cpp)
  target_link_libraries(stagewise-emulated PRIVATE stagewise_simulated)
endif()
if(NOT STAGEWISE_TESTS)
  return()
endif()

stagewise_require(GTest 1.12 g/googletest/googletest_1.16.0.orig.tar.gz
  2f54382b5d13d6cd0be2afc524f1e510d37f8ba78c2d439c5bea64ef37e30d01 gtest)

# The same tests are linked twice: with the CUDA runtime, and with the simulator in its place.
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
if(NOT TARGET stagewise_simulated)
  message(STATUS "This build has no GPU simulator: testing the CPU engine alone")
  gtest_discover_tests(stagewise-tests DISCOVERY_MODE PRE_TEST)
  return()
endif()

set(units "")
set(here ${CMAKE_CURRENT_SOURCE_DIR}/device)
stagewise_unit(units tests_device.cpp ${here}/counts_test.cpp ${here}/faults_test.cpp ${here}/several_devices_test.cpp)
stagewise_unit(units tests_device.cu ${here}/simulator_test.cu ${here}/user_model_test.cu)
add_executable(stagewise-emulated-tests ${units})
target_compile_options(stagewise-emulated-tests PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:-O1;-Wno-dangling-else>")
target_link_libraries(stagewise-emulated-tests PRIVATE stagewise_test_objects stagewise_simulated)
gtest_discover_tests(stagewise-emulated-tests DISCOVERY_MODE PRE_TEST)
