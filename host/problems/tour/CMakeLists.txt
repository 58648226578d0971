stagewise_unit(stagewise_host tour.cpp interchangeable.cpp neighbours.cpp tour_graph.cpp tour_planner.cpp
  tour_problem.cpp twin_cities.cpp formulations/cut_lanes.cpp formulations/frontier_formulation.cpp
  formulations/frontier_planner.cpp formulations/frontier_schedule.cpp formulations/node_order.cpp
  formulations/order_race.cpp formulations/reduced_graph.cpp formulations/tree_planner.cpp)
stagewise_unit(stagewise_host tour_root.cpp bound/comb_search.cpp bound/cut_pool.cpp bound/neighbour_bound.cpp
  bound/subtours.cpp bound/support_graph.cpp bound/tour_cut.cpp bound/tour_duals.cpp bound/tour_program.cpp
  bound/tour_relaxation.cpp heuristic/crossover.cpp heuristic/lin_kernighan.cpp heuristic/patching.cpp
  heuristic/tour_searcher.cpp)
stagewise_unit(stagewise_host formats.cpp formats/tour_family.cpp formats/tour_files.cpp)
target_sources(stagewise_host PRIVATE formulations/held_karp_batch.cpp)
