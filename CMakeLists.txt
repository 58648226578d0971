cmake_minimum_required(VERSION 3.22)
project(stagewise VERSION 0.2.0 DESCRIPTION "An exact solver for sequencing problems" LANGUAGES CXX)

option(STAGEWISE_CUDA "Build the CUDA engine if there is a toolkit" ON)
option(STAGEWISE_MPI "Build the MPI module if there is an MPI library" ON)
option(STAGEWISE_TESTS "Build the tests" OFF)
option(STAGEWISE_SIMULATOR "Build the GPU simulator, as the tests also do" OFF)
option(STAGEWISE_BENCH "Build the benchmarks" OFF)
option(STAGEWISE_PYTHON "Build the Python module" OFF)
option(STAGEWISE_PORTABLE "Link no MPI library, but look for one under a launcher" OFF)
option(STAGEWISE_OWN_GPUS "Build code only for the GPUs of this machine, which is quicker" OFF)
option(STAGEWISE_FUZZ "Build the libFuzzer targets; needs Clang" OFF)
option(STAGEWISE_WERROR "Treat warnings, and register spills, as errors" OFF)
set(STAGEWISE_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")
set(STAGEWISE_INSTANCES "" CACHE PATH "A folder of public instances, for the tests that read them")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Cuda.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Units.cmake)

# What all of the project's own code is compiled with. Fused multiply-adds would round distances
# differently from one processor to the next.
add_library(stagewise_flags INTERFACE)
target_include_directories(stagewise_flags INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/host/include)
target_compile_definitions(stagewise_flags INTERFACE STAGEWISE_VERSION="${PROJECT_VERSION}")
target_compile_options(stagewise_flags INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wno-missing-field-initializers;-ffp-contract=off>"
  "$<$<COMPILE_LANGUAGE:CUDA>:--expt-relaxed-constexpr;--threads=0;${STAGEWISE_NEWEST_CODE}>")
# GCC 12 reports an overlap that is not there whenever a literal is put in front of a std::string.
target_compile_options(stagewise_flags INTERFACE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-restrict>)
if(STAGEWISE_WERROR)
  target_compile_options(stagewise_flags INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-Werror>" "$<$<COMPILE_LANGUAGE:CUDA>:-Xptxas=-warn-spills;-Werror=all-warnings>")
endif()
if(STAGEWISE_SANITIZE)
  set(sanitize -fsanitize=${STAGEWISE_SANITIZE} -fno-sanitize-recover=all)
  target_compile_options(stagewise_flags INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${sanitize}>")
  target_link_options(stagewise_flags INTERFACE ${sanitize})
endif()

add_subdirectory(host)
add_subdirectory(cuda)

# The host code with the CUDA engine, or with none.
add_library(stagewise STATIC $<TARGET_OBJECTS:stagewise_host> $<TARGET_OBJECTS:stagewise_device>
  ${STAGEWISE_FETCHED_OBJECTS})
add_library(stagewise::stagewise ALIAS stagewise)
target_link_libraries(stagewise PRIVATE ${STAGEWISE_HOST_LIBRARIES} $<TARGET_NAME_IF_EXISTS:CUDA::cudart_static>)
target_compile_features(stagewise PUBLIC cxx_std_20)
target_compile_options(stagewise INTERFACE "$<$<COMPILE_LANGUAGE:CUDA>:--expt-relaxed-constexpr>")

# Other projects see the headers as they are installed. This one's own include paths come before those.
add_custom_command(OUTPUT headers.stamp
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DDESTINATION=${PROJECT_BINARY_DIR}/include -P ${PROJECT_SOURCE_DIR}/cmake/StageHeaders.cmake
  COMMAND ${CMAKE_COMMAND} -E touch headers.stamp
  DEPENDS cmake/StageHeaders.cmake DEPFILE ${PROJECT_BINARY_DIR}/include/headers.d
  COMMENT "Staging the public headers")
add_custom_target(stagewise_headers DEPENDS headers.stamp)
add_dependencies(stagewise stagewise_headers)
target_include_directories(stagewise SYSTEM INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include> $<INSTALL_INTERFACE:include>)
set_target_properties(stagewise PROPERTIES LINKER_LANGUAGE CXX)

add_executable(stagewise_command host/cli/main.cpp)
target_link_libraries(stagewise_command PRIVATE stagewise stagewise_flags)
set_target_properties(stagewise_command PROPERTIES OUTPUT_NAME stagewise)

if(MPI_CXX_FOUND)
  add_library(stagewise_mpi MODULE host/engine/mpi/mpi_communicator.cpp)
  target_link_libraries(stagewise_mpi PRIVATE stagewise_flags)
  if(STAGEWISE_PORTABLE)
    # A wheel must not bring an MPI of its own, which would not know the site's launcher and network.
    list(GET MPI_CXX_LIBRARIES 0 library)
    file(REAL_PATH ${library} library)
    string(REGEX MATCH "lib[^/]+\\.so\\.[0-9]+" library ${library})
    target_compile_definitions(stagewise_host PRIVATE STAGEWISE_MPI_LIBRARY="${library}")
    target_compile_definitions(stagewise_mpi PRIVATE ${MPI_CXX_COMPILE_DEFINITIONS})
    target_include_directories(stagewise_mpi SYSTEM PRIVATE ${MPI_CXX_INCLUDE_DIRS})
  else()
    target_link_libraries(stagewise_mpi PRIVATE MPI::MPI_CXX)
  endif()
  add_dependencies(stagewise_command stagewise_mpi)
endif()

if(NOT SKBUILD)
  include(cmake/Install.cmake)
endif()
if(STAGEWISE_TESTS OR STAGEWISE_SIMULATOR OR STAGEWISE_FUZZ)
  enable_testing()
  add_subdirectory(tests)
endif()
if(STAGEWISE_PYTHON)
  add_subdirectory(host/python)
endif()
if(STAGEWISE_BENCH)
  add_subdirectory(bench)
endif()
