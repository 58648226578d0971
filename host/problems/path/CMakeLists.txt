stagewise_unit(stagewise_host path.cpp network.cpp path_planner.cpp path_problem.cpp path_variants.cpp
  bound/ordered_walks.cpp bound/tracking.cpp bound/walk_graph.cpp bound/walk_table.cpp heuristic/path_annealing.cpp)
stagewise_unit(stagewise_host formats.cpp formats/precedences_family.cpp formats/windows_family.cpp
  formats/windows_files.cpp)
target_sources(stagewise_host PRIVATE bound/least_sums_batch.cpp)
