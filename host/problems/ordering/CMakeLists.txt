stagewise_unit(stagewise_host orderings.cpp clustering_problem.cpp components.cpp cycle_packing.cpp
  ordering_problem.cpp)
stagewise_unit(stagewise_host formats.cpp formats/clustering_family.cpp formats/ordering_family.cpp)
