add_library(stagewise_host OBJECT)
# SSSE3 without SSE4 is too rare to be worth its build time.
target_compile_definitions(stagewise_host PRIVATE HWY_DISABLED_TARGETS=HWY_SSSE3)
target_link_libraries(stagewise_host PRIVATE stagewise_flags ${STAGEWISE_HOST_LIBRARIES} stagewise_clp stagewise_nanoflann
  stagewise_zip stagewise_magic stagewise_pugixml stagewise_utf8proc CLI11::CLI11 nlohmann_json::nlohmann_json)

foreach(problem routing flow_shop job_shop machines tour path qap ordering)
  add_subdirectory(problems/${problem})
endforeach()

stagewise_unit(stagewise_host support.cpp support/decimal.cpp support/files.cpp support/machine.cpp support/memory.cpp
  support/spare_blocks.cpp support/threads.cpp support/timeline.cpp)
stagewise_unit(stagewise_host engine.cpp engine/communicator.cpp engine/streaming_engine.cpp
  engine/shards/distributed_engine.cpp engine/shards/shard_exchange.cpp engine/shards/spread_stage.cpp
  engine/mpi/launch.cpp)
stagewise_unit(stagewise_host cpu_engine.cpp engine/cpu/bucket_filter.cpp engine/cpu/cpu_engine.cpp
  engine/cpu/host_picks.cpp engine/cpu/host_stage.cpp engine/cpu/pages.cpp engine/cpu/sort_words.cpp)
# A file that Highway compiles once for each instruction set includes itself, and so is in no unit.
target_sources(stagewise_host PRIVATE engine/cpu/pareto_front.cpp engine/cpu/ranked_unique.cpp)
stagewise_unit(stagewise_host search.cpp search/ancestry.cpp search/depth_first_gpus.cpp search/depth_first_ranks.cpp
  search/depth_first_search.cpp search/device_set.cpp search/dive.cpp search/engine_set.cpp search/gpu.cpp
  search/hardware.cpp search/open_labels.cpp search/scheduler.cpp search/search.cpp search/staged_search.cpp
  search/worker.cpp)
stagewise_unit(stagewise_host portfolio.cpp portfolio/beam_series.cpp portfolio/checkpoint.cpp
  portfolio/guided_beams.cpp portfolio/heuristic_task.cpp portfolio/incumbent.cpp portfolio/parts.cpp
  portfolio/planner.cpp portfolio/portfolio.cpp portfolio/proof.cpp portfolio/race.cpp portfolio/relaxed_proof.cpp
  portfolio/rescaled.cpp portfolio/serving.cpp portfolio/strategy.cpp portfolio/target_schedule.cpp
  portfolio/users_beam.cpp)
stagewise_unit(stagewise_host methods.cpp methods/linear_program.cpp methods/multipliers.cpp methods/population.cpp problems/arcs.cpp
  problems/distances.cpp problems/features.cpp problems/groups_in_turn.cpp problems/options.cpp
  problems/precedences.cpp problems/problem.cpp problems/time_style.cpp)
stagewise_unit(stagewise_host text.cpp input/opening.cpp input/text/decode.cpp input/text/distance_input.cpp
  input/text/float_input.cpp input/text/forbidden_arcs.cpp input/text/generator.cpp input/text/json_form.cpp
  input/text/json_input.cpp input/text/matrix_input.cpp input/text/moments.cpp input/text/nested_list.cpp
  input/text/questions.cpp input/text/text.cpp input/text/time_input.cpp input/text/time_text.cpp
  input/text/tsplib_distances.cpp input/text/tsplib_file.cpp input/text/unicode.cpp input/workbooks/cell_format.cpp
  input/workbooks/sheet_choice.cpp input/workbooks/workbook.cpp input/workbooks/worksheet.cpp
  input/workbooks/zip_archive.cpp)
stagewise_unit(stagewise_host tables.cpp input/tables/column.cpp input/tables/column_roles.cpp
  input/tables/columns_option.cpp input/tables/depots.cpp input/tables/edge_list.cpp input/tables/heading.cpp
  input/tables/label_column.cpp input/tables/labels.cpp input/tables/orientation.cpp input/tables/place_columns.cpp
  input/tables/places.cpp input/tables/records.cpp input/tables/road_table.cpp input/tables/sheet.cpp
  input/tables/sheet_questions.cpp input/tables/sheet_values.cpp input/tables/sheet_words.cpp input/tables/square.cpp
  input/tables/table.cpp input/tables/totals.cpp input/tables/unnamed_columns.cpp)
stagewise_unit(stagewise_host registry.cpp registry/bare_files.cpp registry/common_formats.cpp registry/generate.cpp
  registry/read.cpp registry/registry.cpp)
stagewise_unit(stagewise_host report.cpp report/canvas.cpp report/claims.cpp report/json.cpp report/report.cpp
  report/search_svg.cpp report/solution_svg.cpp report/text.cpp)
stagewise_unit(stagewise_host api.cpp api/check_model.cpp api/earlier_readings.cpp api/field.cpp
  api/loaded_instance.cpp api/route_pricer.cpp api/selftest.cpp api/solve.cpp api/user_model.cpp
  api/user_settings.cpp)
stagewise_unit(stagewise_host cli.cpp cli/agreement.cpp cli/command_line.cpp cli/commands.cpp cli/solve_command.cpp)

# Reading and reporting gain nothing from more, and build in half the time.
foreach(unit formats text tables registry report api cli)
  set_source_files_properties(${PROJECT_BINARY_DIR}/units/${unit}.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
endforeach()
