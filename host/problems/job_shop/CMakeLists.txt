stagewise_unit(stagewise_host job_shop.cpp flat_shop.cpp flexible_problem.cpp job_shop_data.cpp job_shop_problem.cpp
  mode_shop.cpp schedule_checker.cpp bound/load_cuts.cpp bound/maintenance_tables.cpp bound/shaving.cpp
  heuristic/breeding.cpp heuristic/maintenance_annealing.cpp heuristic/mode_annealing.cpp heuristic/mode_tabu.cpp
  heuristic/path_relinking.cpp heuristic/schedule_graph.cpp heuristic/tabu_search.cpp
  formulations/append_formulation.cpp formulations/decision_formulation.cpp formulations/pair_formulation.cpp
  formulations/sequence_formulations.cpp)
stagewise_unit(stagewise_host formats.cpp formats/job_shop_family.cpp formats/job_shop_files.cpp
  formats/job_shop_generators.cpp formats/job_shop_table.cpp formats/machine_input.cpp formats/operations_input.cpp
  formats/route_input.cpp)
target_sources(stagewise_host PRIVATE bound/disjunctive_batch.cpp)
