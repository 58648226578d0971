stagewise_unit(stagewise_host routing.cpp fleet_features.cpp fleet_planner.cpp fleet_terms.cpp fleet_variants.cpp
  load_check.cpp pause_plan.cpp route_checker.cpp routing_problem.cpp time_check.cpp bound/infeasibility.cpp
  bound/master_program.cpp bound/merged_fleet.cpp bound/pool_cuts.cpp bound/pool_duals.cpp bound/route_duals.cpp
  heuristic/customer_insertion.cpp heuristic/route_tester.cpp heuristic/ruin_recreate.cpp heuristic/working_fleet.cpp
  formulations/giant_tour_formulation.cpp formulations/pool_formulation.cpp formulations/pool_prover.cpp
  formulations/pricing.cpp formulations/route_listing.cpp)
stagewise_unit(stagewise_host formats.cpp formats/fleet_input.cpp formats/fleet_options.cpp formats/routing_family.cpp
  formats/routing_files.cpp formats/routing_generators.cpp formats/routing_json.cpp formats/routing_table.cpp
  formats/tour_fleets.cpp formats/travel_input.cpp formats/vehicle_table_input.cpp formats/vrplib_input.cpp)
