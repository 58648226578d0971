# The system's packages come first. A library that is missing, or older than the version that the
# tests use, is built from source. The sources are Debian 13's, whose bytes never change.
# Each needs an entry in THIRD_PARTY_NOTICES.md.
include(FetchContent)
if(POLICY CMP0135)
  cmake_policy(SET CMP0135 NEW)
endif()

# These are tried in turn. The first drops a version once no supported release has it. The second is
# slower, but keeps the archive as it stood just after Debian 13 came out; a newer pin needs a later date.
if(NOT STAGEWISE_SOURCE_MIRRORS)
  set(STAGEWISE_SOURCE_MIRRORS https://deb.debian.org/debian https://snapshot.debian.org/archive/debian/20250811T000000Z)
endif()

function(stagewise_fetch package archive sha256)
  message(STATUS "${package} is missing or too old: building it from source")
  list(TRANSFORM STAGEWISE_SOURCE_MIRRORS APPEND /pool/main/${archive} OUTPUT_VARIABLE addresses)
  # Naming a folder that is not there keeps the library's own build from being added.
  FetchContent_Declare(${package} SOURCE_SUBDIR none URL_HASH SHA256=${sha256} URL ${addresses})
  FetchContent_MakeAvailable(${package})
  FetchContent_GetProperties(${package} SOURCE_DIR source BINARY_DIR binary)
  set(fetched_source ${source} PARENT_SCOPE)
  set(fetched_binary ${binary} PARENT_SCOPE)
endfunction()

# The fetched library is static, installs nothing, and its warnings are not ours.
function(stagewise_build_fetched)
  foreach(extra BUILD_SHARED_LIBS CMAKE_EXPORT_COMPILE_COMMANDS HWY_ENABLE_TESTS
      HWY_ENABLE_EXAMPLES BENCHMARK_ENABLE_TESTING BENCHMARK_ENABLE_WERROR)
    set(${extra} OFF)
  endforeach()
  set(CMAKE_MESSAGE_LOG_LEVEL ERROR)
  set(CMAKE_POLICY_VERSION_MINIMUM 3.10)
  set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)
  set(CMAKE_POLICY_DEFAULT_CMP0126 NEW)
  string(APPEND CMAKE_CXX_FLAGS " -w")
  add_subdirectory(${fetched_source} ${fetched_binary} EXCLUDE_FROM_ALL)
  foreach(target IN LISTS ARGN)
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    set_target_properties(${target} PROPERTIES INTERFACE_SYSTEM_INCLUDE_DIRECTORIES "${folders}")
  endforeach()
endfunction()

# stagewise_require(PACKAGE LEAST_VERSION ARCHIVE SHA256 TARGET...), with the targets' names in its own build.
macro(stagewise_require package version archive sha256)
  find_package(${package} ${version} CONFIG QUIET)
  if(NOT ${package}_FOUND)
    stagewise_fetch(${package} ${archive} ${sha256})
    stagewise_build_fetched(${ARGN})
  endif()
endmacro()

find_package(Threads REQUIRED)
stagewise_require(fmt 9.1 f/fmtlib/fmtlib_10.1.1+ds1.orig.tar.gz
  7000f214d2628f04174822f8048c573f1608194408d7931121595a03f1c18a17 fmt)
stagewise_require(CLI11 2.1 c/cli11/cli11_2.4.1+ds.orig.tar.xz
  0b8fbf2398875f15f30a675c7f412123a2aaa38df2863e991de72004fd5f1292 CLI11)
stagewise_require(nlohmann_json 3.11 n/nlohmann-json3/nlohmann-json3_3.11.3.orig.tar.gz
  0d8ef5af7f9794e3263480193c491549b2ba6cc74bb018906202ada498a79406 nlohmann_json)
stagewise_require(hwy 1.0.3 h/highway/highway_1.2.0.orig.tar.gz
  7e0be78b8318e8bdbf6fa545d2ecb4c90f947df03f7aadc42c1967f019e63343 hwy hwy_contrib)
if(NOT hwy_FOUND)
  add_library(hwy::hwy ALIAS hwy)
  add_library(hwy::hwy_contrib ALIAS hwy_contrib)
endif()

find_path(NANOFLANN_INCLUDE_DIR nanoflann.hpp)
set(nanoflann_folder ${NANOFLANN_INCLUDE_DIR})
if(NOT nanoflann_folder)
  stagewise_fetch(nanoflann n/nanoflann/nanoflann_1.7.1+ds.orig.tar.xz
    97114f86c2afd9f4fea0c32a926b09904228491cd8a701ab5346f3656e8bb16c)
  set(nanoflann_folder ${fetched_source}/include)
endif()
add_library(stagewise_nanoflann INTERFACE)
target_include_directories(stagewise_nanoflann SYSTEM INTERFACE ${nanoflann_folder})

find_package(ZLIB 1.2.11 QUIET)
if(NOT ZLIB_FOUND)
  # zlib's own build needs a Windows file that Debian leaves out.
  stagewise_fetch(ZLIB z/zlib/zlib_1.3.dfsg+really1.3.1.orig.tar.gz
    60dd315c07f616887caa029408308a018ace66e3d142726a97db164b3b8f69fb)
  enable_language(C)
  file(GLOB sources ${fetched_source}/*.c)
  add_library(zlib STATIC EXCLUDE_FROM_ALL ${sources})
  target_compile_definitions(zlib PRIVATE HAVE_UNISTD_H)
  target_include_directories(zlib SYSTEM PUBLIC ${fetched_source})
  add_library(ZLIB::ZLIB ALIAS zlib)
endif()

# The installed library holds the objects of what was fetched, and asks its users for the rest.
set(STAGEWISE_HOST_LIBRARIES Threads::Threads ${CMAKE_DL_LIBS})
set(STAGEWISE_SYSTEM_PACKAGES Threads)
set(STAGEWISE_FETCHED_OBJECTS "")
foreach(library hwy::hwy_contrib hwy::hwy fmt::fmt ZLIB::ZLIB)
  get_target_property(imported ${library} IMPORTED)
  if(imported)
    string(REGEX REPLACE "::.*" "" package ${library})
    list(APPEND STAGEWISE_SYSTEM_PACKAGES ${package})
    list(APPEND STAGEWISE_HOST_LIBRARIES ${library})
  else()
    list(APPEND STAGEWISE_FETCHED_OBJECTS $<TARGET_OBJECTS:${library}>)
    list(APPEND STAGEWISE_HOST_LIBRARIES $<BUILD_INTERFACE:${library}>)
  endif()
endforeach()
list(REMOVE_DUPLICATES STAGEWISE_SYSTEM_PACKAGES)
include(${CMAKE_CURRENT_LIST_DIR}/Clp.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Readers.cmake)

if(STAGEWISE_MPI)
  set(MPI_CXX_SKIP_MPICXX TRUE)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
