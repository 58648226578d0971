# The system's packages come first. Each library that it lacks is fetched at a pinned version.
include(FetchContent)

macro(stagewise_require package target repository tag)
  find_package(${package} QUIET)
  if(NOT TARGET ${target})
    message(STATUS "${package} is not installed: fetching ${repository} ${tag}")
    set(STAGEWISE_FETCHED TRUE)
    FetchContent_Declare(${package} SYSTEM
      URL https://github.com/${repository}/archive/refs/tags/${tag}.tar.gz
      DOWNLOAD_EXTRACT_TIMESTAMP TRUE)
    FetchContent_MakeAvailable(${package})
  endif()
endmacro()

foreach(extra TBB_TEST TBB_STRICT HWY_ENABLE_TESTS HWY_ENABLE_EXAMPLES BENCHMARK_ENABLE_TESTING INSTALL_GTEST)
  set(${extra} OFF)
endforeach()
set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)

find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
stagewise_require(TBB TBB::tbb uxlfoundation/oneTBB v2021.8.0)
stagewise_require(fmt fmt::fmt fmtlib/fmt 9.1.0)
stagewise_require(CLI11 CLI11::CLI11 CLIUtils/CLI11 v2.1.2)
stagewise_require(nlohmann_json nlohmann_json::nlohmann_json nlohmann/json v3.11.2)
stagewise_require(hwy hwy::hwy_contrib google/highway 1.0.3)
if(NOT TARGET hwy::hwy_contrib)
  add_library(hwy::hwy ALIAS hwy)
  add_library(hwy::hwy_contrib ALIAS hwy_contrib)
endif()

if(STAGEWISE_MPI)
  set(MPI_CXX_SKIP_MPICXX TRUE)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
