stagewise_unit(stagewise_host machines.cpp classical_rules.cpp decomposition.cpp job_values.cpp machine_terms.cpp
  no_wait.cpp one_machine_problem.cpp parallel_planner.cpp parallel_problem.cpp permutation_shop.cpp schrage.cpp
  setups.cpp shop_data.cpp shop_variants.cpp tardy_jobs.cpp twin_jobs.cpp bound/machine_walks.cpp bound/time_grid.cpp
  bound/time_relaxation.cpp heuristic/parallel_annealing.cpp heuristic/sequence_annealing.cpp)
stagewise_unit(stagewise_host formats.cpp formats/changeover_input.cpp formats/curve_input.cpp
  formats/job_table_input.cpp formats/one_machine_family.cpp formats/one_machine_files.cpp
  formats/one_machine_generators.cpp formats/parallel_family.cpp formats/pool_options.cpp formats/setup_input.cpp
  formats/shop_input.cpp formats/shop_options.cpp formats/weight_input.cpp)
