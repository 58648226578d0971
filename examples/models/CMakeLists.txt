# An outside project: cmake -S examples/models -B out -DCMAKE_PREFIX_PATH=WHERE_STAGEWISE_IS_INSTALLED
cmake_minimum_required(VERSION 3.22)
project(stagewise_examples LANGUAGES CXX)

find_package(stagewise REQUIRED)
stagewise_model_sources(knapsack.cpp assignment.cpp steiner_tree.cpp)

foreach(example knapsack assignment steiner_tree built_in pricing)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE stagewise::stagewise)
endforeach()
