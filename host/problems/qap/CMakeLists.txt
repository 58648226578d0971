stagewise_unit(stagewise_host orderings.cpp qap_problem.cpp)
stagewise_unit(stagewise_host formats.cpp formats/qap_family.cpp)
