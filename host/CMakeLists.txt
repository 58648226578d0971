# Each folder is one unit of compilation. Files that Highway compiles once for each instruction set
# include themselves, and so stand alone.
file(GLOB vectorised CONFIGURE_DEPENDS cpu/pareto_front.cpp cpu/ranked_unique.cpp problems/*/*_batch.cpp)
set(units ${vectorised})
file(GLOB problem_folders LIST_DIRECTORIES TRUE RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS problems/*)
list(FILTER problem_folders EXCLUDE REGEX "\\.")
set(hot_folders support engine cpu driver ${problem_folders})
foreach(folder IN LISTS hot_folders ITEMS problems io io/formats report generate api mpi cli)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(REMOVE_ITEM sources ${vectorised})
  list(FILTER sources EXCLUDE REGEX "/(main|mpi_cluster)\\.cpp$")
  string(REPLACE "/" "_" name ${folder}.cpp)
  stagewise_unit(units ${name} ${sources})
  if(NOT folder IN_LIST hot_folders)
    # Reading and reporting gain nothing from more, and build in half the time.
    set_source_files_properties(${PROJECT_BINARY_DIR}/units/${name} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
  endif()
endforeach()

set(STAGEWISE_HOST_LIBRARIES TBB::tbb hwy::hwy_contrib hwy::hwy fmt::fmt ZLIB::ZLIB Threads::Threads ${CMAKE_DL_LIBS})
set(STAGEWISE_HOST_LIBRARIES ${STAGEWISE_HOST_LIBRARIES} PARENT_SCOPE)
add_library(stagewise_host OBJECT ${units})
# SSSE3 without SSE4 is too rare to be worth its build time.
target_compile_definitions(stagewise_host PRIVATE HWY_DISABLED_TARGETS=HWY_SSSE3)
target_link_libraries(stagewise_host PRIVATE stagewise_flags ${STAGEWISE_HOST_LIBRARIES} CLI11::CLI11 nlohmann_json::nlohmann_json)
