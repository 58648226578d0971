find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS module.cpp)
target_link_libraries(_core PRIVATE stagewise stagewise_flags)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/stagewise)

# With this, PYTHONPATH=build/python imports the module without installing it.
file(GLOB files CONFIGURE_DEPENDS stagewise/*.py stagewise/*.pyi stagewise/py.typed)
foreach(file IN LISTS files)
  cmake_path(GET file FILENAME name)
  configure_file(${file} ${PROJECT_BINARY_DIR}/python/stagewise/${name} COPYONLY)
endforeach()

if(SKBUILD)
  install(TARGETS _core DESTINATION stagewise COMPONENT python)
  if(MPI_CXX_FOUND)
    install(TARGETS stagewise_mpi DESTINATION stagewise COMPONENT python)
  endif()
endif()
