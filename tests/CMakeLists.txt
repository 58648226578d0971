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

# The tests are linked twice: with the CUDA runtime, and with the simulator in its place.
add_library(stagewise_test_objects OBJECT)
stagewise_unit(stagewise_test_objects tests_support.cpp support/fleets.cpp support/main.cpp support/oracle.cpp
  support/stand_in.cpp support/thread_ranks.cpp)
stagewise_unit(stagewise_test_objects tests_models.cpp models/disjunctive_test.cpp models/factory_shops_test.cpp
  models/features_test.cpp models/fleet_rules_test.cpp models/fleet_test.cpp models/flow_shop_guides_test.cpp
  models/frontier_tour_test.cpp models/job_shop_test.cpp models/ordering_test.cpp models/pair_orders_test.cpp
  models/permutation_shops_test.cpp models/shop_bounds_test.cpp models/tours_test.cpp models/user_model_test.cpp)
stagewise_unit(stagewise_test_objects tests_engine.cpp engine/beam_cut_test.cpp engine/depth_first_test.cpp
  engine/engines_test.cpp engine/filter_test.cpp engine/host_stage_test.cpp engine/ranks_test.cpp)
stagewise_unit(stagewise_test_objects tests_portfolio.cpp portfolio/ancestry_test.cpp portfolio/incumbent_test.cpp
  portfolio/machine_test.cpp portfolio/portfolio_test.cpp portfolio/scheduler_test.cpp portfolio/strategy_test.cpp
  portfolio/target_schedule_test.cpp)
stagewise_unit(stagewise_test_objects tests_interface.cpp interface/interface_test.cpp
  interface/public_instances_test.cpp)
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

add_executable(stagewise-emulated-tests)
stagewise_unit(stagewise-emulated-tests tests_device.cpp device/counts_test.cpp device/faults_test.cpp
  device/several_devices_test.cpp)
stagewise_unit(stagewise-emulated-tests tests_device.cu device/simulator_test.cu device/user_model_test.cu)
target_compile_options(stagewise-emulated-tests PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:-O1;-Wno-dangling-else>")
target_link_libraries(stagewise-emulated-tests PRIVATE stagewise_test_objects stagewise_simulated)
gtest_discover_tests(stagewise-emulated-tests DISCOVERY_MODE PRE_TEST)
