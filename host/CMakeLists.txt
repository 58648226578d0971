# Each folder is one unit of compilation. Files that Highway compiles once for each instruction set
# include themselves, and so stand alone. The families' descriptors, readers and generators share a unit.
file(GLOB vectorised CONFIGURE_DEPENDS cpu/pareto_front.cpp cpu/ranked_unique.cpp common/*/*_batch.cpp families/*/*_batch.cpp)
file(GLOB reading CONFIGURE_DEPENDS common/*/*.cpp families/*/*.cpp)
list(FILTER reading INCLUDE REGEX "/(family|formats|generators|[a-z_]+_input|[a-z_]+_options)\\.cpp$")
file(GLOB subfolders LIST_DIRECTORIES TRUE RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS common/* families/*)
list(FILTER subfolders EXCLUDE REGEX "\\.")

set(hot_folders support engine cpu driver common ${subfolders})
set(units ${vectorised})
stagewise_unit(cold_units families.cpp ${reading})
foreach(folder IN LISTS hot_folders ITEMS problem io tables registry report api mpi cli)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(REMOVE_ITEM sources ${vectorised} ${reading})
  list(FILTER sources EXCLUDE REGEX "/(main|mpi_communicator)\\.cpp$")
  string(REPLACE "/" "_" name ${folder}.cpp)
  if(NOT folder IN_LIST hot_folders)
    stagewise_unit(cold_units ${name} ${sources})
  elseif(sources)
    stagewise_unit(units ${name} ${sources})
  endif()
endforeach()
# Reading and reporting gain nothing from more, and build in half the time.
set_source_files_properties(${cold_units} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

add_library(stagewise_host OBJECT ${cold_units} ${units})
# SSSE3 without SSE4 is too rare to be worth its build time.
target_compile_definitions(stagewise_host PRIVATE HWY_DISABLED_TARGETS=HWY_SSSE3)
target_link_libraries(stagewise_host PRIVATE stagewise_flags ${STAGEWISE_HOST_LIBRARIES} stagewise_clp stagewise_nanoflann
  stagewise_zip stagewise_magic stagewise_pugixml stagewise_utf8proc CLI11::CLI11 nlohmann_json::nlohmann_json)
