# COIN-OR's LP solver, as the target stagewise_clp. The system's copy brings LAPACK and a Fortran runtime
# with it, which a portable build does without.
if(NOT STAGEWISE_PORTABLE)
  find_path(CLP_INCLUDE_DIR ClpSimplex.hpp PATH_SUFFIXES coin coin-or clp/coin)
  find_path(COINUTILS_INCLUDE_DIR CoinFactorization.hpp PATH_SUFFIXES coin coin-or coinutils/coin)
  find_library(CLP_LIBRARY Clp)
  find_library(COINUTILS_LIBRARY CoinUtils)
endif()
if(CLP_INCLUDE_DIR AND COINUTILS_INCLUDE_DIR AND CLP_LIBRARY AND COINUTILS_LIBRARY)
  add_library(stagewise_clp INTERFACE)
  target_include_directories(stagewise_clp SYSTEM INTERFACE ${CLP_INCLUDE_DIR} ${COINUTILS_INCLUDE_DIR})
  list(APPEND STAGEWISE_HOST_LIBRARIES ${CLP_LIBRARY} ${COINUTILS_LIBRARY})
  return()
endif()

# Clp's own build needs Autotools.
stagewise_fetch(CoinUtils c/coinutils/coinutils_2.11.11+ds.orig.tar.xz
  00a50ec6c0e0fa0f703e9e68e0b696ed156aee30d6ff6db56b88256b3accc4f7)
set(utilities ${fetched_source}/CoinUtils/src)
stagewise_fetch(Clp c/clp/clp_1.17.10+ds.orig.tar.xz
  990aafd3bf08a9211160509342661a5e0700fcaa4a8a7541d03de1feca29dc81)
set(solver ${fetched_source}/Clp/src)
file(GLOB sources ${utilities}/Coin*.cpp ${solver}/Clp*.cpp ${solver}/Idi*.cpp)
list(FILTER sources EXCLUDE REGEX
  "/(ClpCholesky(Mumps|Pardiso|Taucs|Ufl|Wssmp|WssmpKKT)|ClpMain|ClpSolver|Clp_[A-Za-z_]+|CoinParam(Utils)?)\\.cpp$")
add_library(stagewise_clp STATIC EXCLUDE_FROM_ALL ${sources})
set_target_properties(stagewise_clp PROPERTIES CXX_STANDARD 14 EXPORT_COMPILE_COMMANDS OFF)
target_include_directories(stagewise_clp SYSTEM PUBLIC ${utilities} ${solver})
target_compile_definitions(stagewise_clp PRIVATE NDEBUG HAVE_CMATH HAVE_CFLOAT
  COIN_C_FINITE=std::isfinite COIN_C_ISNAN=std::isnan)
target_compile_options(stagewise_clp PRIVATE -w -O1 -ffp-contract=off)
list(APPEND STAGEWISE_FETCHED_OBJECTS $<TARGET_OBJECTS:stagewise_clp>)
list(APPEND STAGEWISE_HOST_LIBRARIES $<BUILD_INTERFACE:stagewise_clp>)
