#include "host/problems/routing/formats/routing_formats.hpp"

namespace stagewise::detail::families::routing {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions& options) {
  return build_fleet(instance.take<FleetData>(), options, instance.facts);
}

}  // namespace

Family describe() {
  return {.name = "vrp",
          .objectives = {"cost", "makespan", "vehicles"},
          .form = SolutionForm::kRoutes,
          .options = {kVehiclesOption, kStartOption},
          .build = build,
          .read_json = read_json,
          .telling_key = "customers",
          .usual_form =
              "a table such as `name,x,y,demand` with --capacity Q, or a "
              "CVRPLIB file",
          .tsplib = vrplib_format(),
          .table = {has_places, read_table},
          .keyword_formats = {{"a Solomon file", is_solomon, read_solomon}},
          .bare_formats = {{"a Li and Lim file", "25 200 1 / 0 40 50 0 0 1236 0 0 0 / ...",
                            read_li_lim},
                           {"a file in Cordeau's format",
                            "2 1 1 1 / 0 80 / 1 37 52 0 7 1 1 1 / 2 20 20 0 0 0 0", read_cordeau}},
          .random_kinds = random_kinds(),
          .self_tests = {{"vrp", {"vrp", 9}}, {"vrp, with trips", {"vrp-trips", 6}}}};
}

}  // namespace stagewise::detail::families::routing
