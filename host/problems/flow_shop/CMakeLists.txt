stagewise_unit(stagewise_host flow_shop.cpp coupled_problem.cpp flow_shop_problem.cpp general_problem.cpp
  makespan_planner.cpp makespan_problem.cpp bound/bands.cpp bound/lag_relaxation.cpp bound/machine_pairs.cpp
  bound/position_flow.cpp bound/position_relaxation.cpp heuristic/guides.cpp heuristic/iterated_greedy.cpp
  formulations/insertion_planner.cpp)
stagewise_unit(stagewise_host formats.cpp formats/flow_shop_family.cpp formats/flow_shop_files.cpp
  formats/flow_shop_generators.cpp formats/flow_shop_table.cpp)
target_sources(stagewise_host PRIVATE heuristic/guide_batch.cpp formulations/makespan_batch.cpp)
